//! Closes a unit, appraises many lanes that might serve its riders, and opens a unit on the best.
//! Without the closing, it looks for a lane that pays by itself.

use rand::prelude::*;

use super::Mover;
use super::resize::Step;
use crate::search::options::Options;
use crate::search::state::State;
use crate::search::tuning::TUNING;

pub fn propose<O: Options>(
    mover: &mut Mover<O>,
    state: &mut State<O>,
    allowance: f64,
    closes: bool,
) -> Option<f64> {
    mover.steps.clear();
    if closes {
        let k = mover.draw_commodity(state);
        let a = state.network.lanes(state.arcs_of(k)).choose(&mut mover.rng)?;
        mover.step_down(state, a)?;
        if mover.leaves_envelope() || mover.is_hopeless(true, allowance) {
            return None;
        }
        mover.take_steps(state, 0)?;
    }
    let signature = mover.signature(true);
    // The displaced now pay more than the options last heard.
    let moved = state.choices.moved.iter().map(|&(k, _)| k as usize);
    let paid: Vec<(usize, f64)> = moved.map(|k| (k, state.rate(k))).collect();
    let heard: Vec<(usize, f64)> =
        paid.iter().map(|&(k, rate)| (k, state.options.note_rate(k, rate))).collect();
    if let Some((change, step)) = best_opening(mover, state)
        && state.change() + change < allowance
        && (change < 0.0 || !closes)
    {
        mover.steps.push(step);
        mover.take_steps(state, mover.steps.len() - 1);
    }
    heard.into_iter().for_each(|(k, rate)| _ = state.options.note_rate(k, rate));
    mover.conclude(state, allowance, signature)
}

/// The most promising unit to open, and the change in cost that is expected of it.
fn best_opening<O: Options>(mover: &mut Mover<O>, state: &mut State<O>) -> Option<(f64, Step)> {
    let (mut best, mut tried): (Option<(f64, Step)>, _) = (None, Vec::new());
    for _ in 0..TUNING.mesh.draws[mover.steps.len()] {
        state.work += 4;
        let displaced = (0..2).filter_map(|_| state.choices.moved.choose(&mut mover.rng));
        let larger = displaced
            .map(|&(k, _)| k as usize)
            .max_by(|&a, &b| state.demands[a].total_cmp(&state.demands[b]));
        let k = larger.unwrap_or_else(|| mover.draw_commodity(state));
        let Some(way) = state.options.draw(k, &state.choices.ways[k], true, &mut mover.rng) else {
            continue;
        };
        let lanes = state.network.lanes(state.options.arcs(&way));
        let closed = lanes.clone().find(|&a| state.haulage.lanes[a as usize].is_closed());
        let Some(a) = closed.or_else(|| lanes.choose(&mut mover.rng)) else { continue };
        if tried.contains(&a) || mover.step(state, a, 1.0).is_none() {
            continue;
        }
        tried.push(a);
        let is_allowed = !mover.leaves_envelope();
        let step = mover.steps.pop()?;
        if is_allowed {
            let change = state.options.appraise(step.arc, step.to, &state.haulage, &mut state.work);
            if best.is_none_or(|(least, _)| change < least) {
                best = Some((change, step));
            }
        }
    }
    best
}
