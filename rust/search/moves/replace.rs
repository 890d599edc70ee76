//! Closes a unit, appraises many lanes that might serve its riders, and opens a unit on the best.
//! Without the closing, it looks for a lane that pays by itself.

use rand::prelude::*;

use super::mover::{Mover, UnitChange};
use super::resize::{apply, conclude};
use crate::search::cost::Model;
use crate::search::params::PARAMS;
use crate::search::routes::RouteSource;
use crate::search::state::State;

pub fn propose(
    mover: &mut Mover,
    state: &mut State<impl RouteSource, impl Model>,
    allowance: f64,
    closes: bool,
) -> Option<f64> {
    mover.changes.clear();
    if closes {
        let k = mover.draw_commodity(state);
        let a = state.network.lanes(state.arcs_of(k)).choose(&mut mover.rng)?;
        mover.close_unit(state, a)?;
        if mover.is_hopeless(true, allowance) {
            return None;
        }
        apply(mover, state, 0)?;
    }
    let signature = mover.signature(true);
    // The displaced now pay more than the source last heard.
    let moved = state.assignment.moved.iter().map(|&(k, _)| k as usize);
    let paid: Vec<(usize, f64)> = moved.map(|k| (k, state.rate(k))).collect();
    let heard: Vec<(usize, f64)> =
        paid.iter().map(|&(k, rate)| (k, state.source.note_rate(k, rate))).collect();
    if let Some((change, opening)) = best_opening(mover, state)
        && state.change() + change < allowance
        && (change < 0.0 || !closes)
    {
        mover.changes.push(opening);
        apply(mover, state, mover.changes.len() - 1);
    }
    heard.into_iter().for_each(|(k, rate)| _ = state.source.note_rate(k, rate));
    conclude(mover, state, allowance, signature)
}

/// The most promising unit to open, and the change in cost that is expected of it.
fn best_opening(
    mover: &mut Mover,
    state: &mut State<impl RouteSource, impl Model>,
) -> Option<(f64, UnitChange)> {
    let (mut best, mut tried): (Option<(f64, UnitChange)>, _) = (None, Vec::new());
    let sizes = &state.sizes.commodities;
    for _ in 0..PARAMS.on_demand.draws[mover.changes.len()] {
        state.work += 4;
        let displaced = (0..2).filter_map(|_| state.assignment.moved.choose(&mut mover.rng));
        let larger =
            displaced.map(|&(k, _)| k as usize).max_by(|&a, &b| sizes[a].total_cmp(&sizes[b]));
        let k = larger.unwrap_or_else(|| mover.draw_commodity(state));
        let Some(route) = state.source.draw(k, &state.assignment.routes[k], true, &mut mover.rng)
        else {
            continue;
        };
        let lanes = state.network.lanes(state.source.arcs(&route));
        let closed = lanes.clone().find(|&a| state.lanes[a as usize].is_closed());
        let Some(a) = closed.or_else(|| lanes.choose(&mut mover.rng)) else { continue };
        if tried.contains(&a) || mover.change_units(state, a, 1.0).is_none() {
            continue;
        }
        tried.push(a);
        let opening = mover.changes.pop()?;
        let change = state.source.appraise(opening.arc, opening.to, &state.lanes, &mut state.work);
        if best.is_none_or(|(least, _)| change < least) {
            best = Some((change, opening));
        }
    }
    best
}
