//! Closes units on a commodity's route, opens units on another of its routes, or both. Such arcs
//! can stand in for each other on any network.

use rand::prelude::*;

use super::mover::Mover;
use super::promises::hasten;
use super::resize::resize;
use crate::search::cost::Model;
use crate::search::params::PARAMS;
use crate::search::routes::RouteSource;
use crate::search::state::State;

#[inline]
pub fn propose(
    mover: &mut Mover,
    state: &mut State<impl RouteSource, impl Model>,
    allowance: f64,
) -> Option<f64> {
    state.work += 1;
    let kind = mover.rng.random_range(0..8);
    let closings = if kind == 0 { 0 } else { 1 + usize::from(mover.rng.random_ratio(1, 5)) };
    draw(mover, state, closings, kind != 1)?;
    resize(mover, state, allowance)
}

/// Draws the changes: up to `closings` that close, and then those that open, if it `opens`.
#[inline]
fn draw(
    mover: &mut Mover,
    state: &State<impl RouteSource, impl Model>,
    closings: usize,
    opens: bool,
) -> Option<()> {
    mover.changes.clear();
    let k = mover.draw_commodity(state);
    let route = state.source.draw(k, &state.assignment.routes[k], true, &mut mover.rng)?;
    let (old, new) = (state.arcs_of(k), state.source.arcs(&route));
    for &a in old.iter().filter(|a| closings > 0 && !new.contains(a)) {
        mover.close_unit(state, a);
    }
    if mover.changes.len() > closings {
        mover.changes.shuffle(&mut mover.rng);
        mover.changes.truncate(closings);
    }
    if !opens {
        return Some(());
    }
    let mut counts = [0; 16];
    let counts = counts.get_mut(..new.len().min(16))?;
    for (leg, &a) in new.iter().enumerate() {
        let lane = &state.lanes[a as usize];
        let (units, is_new) = (lane.units(), !old.contains(&a));
        if is_new
            && units == 0.0
            && let Some(usage) = mover.bias.usage.get(a as usize)
            && mover.rng.random::<f64>() > usage + PARAMS.resize.least_usage
        {
            return None;
        }
        let grows =
            is_new && (units == 0.0 || (units < lane.max_units && mover.rng.random_ratio(1, 4)));
        match counts.get_mut(leg) {
            Some(count) => *count = units as i64 + i64::from(grows),
            None if grows => _ = mover.change_units(state, a, 1.0),
            None => (),
        }
    }
    if state.lanes.is_timed() && counts.len() == new.len() {
        hasten(state, &route, counts, PARAMS.repair.most_departures)?;
    }
    for (&a, &count) in new.iter().zip(&*counts) {
        let more = count as f64 - state.lanes[a as usize].units();
        if more > 0.0 && state.network.arcs[a as usize].fixed_cost > 0.0 {
            mover.change_units(state, a, more)?;
        }
    }
    Some(())
}
