//! Closes units on a commodity's route, opens units on another of its routes, or both. Such arcs
//! can stand in for each other on any network.

use rand::prelude::*;

use super::Mover;
use super::promises::hasten;
use crate::search::options::Options;
use crate::search::state::State;
use crate::search::tuning::TUNING;

#[inline]
pub fn propose<O: Options>(
    mover: &mut Mover<O>,
    state: &mut State<O>,
    allowance: f64,
) -> Option<f64> {
    state.work += 1;
    let kind = mover.rng.random_range(0..8);
    let closings = if kind == 0 { 0 } else { 1 + usize::from(mover.rng.random_ratio(1, 5)) };
    draw(mover, state, closings, kind != 1)?;
    mover.resize(state, allowance)
}

/// Draws the steps: up to `closings` that close, and then those that open, if it `opens`.
#[inline]
fn draw<O: Options>(
    mover: &mut Mover<O>,
    state: &State<O>,
    closings: usize,
    opens: bool,
) -> Option<()> {
    mover.steps.clear();
    let k = mover.draw_commodity(state);
    let way = state.options.draw(k, &state.choices.ways[k], true, &mut mover.rng)?;
    let (old, new) = (state.arcs_of(k), state.options.arcs(&way));
    for &a in old.iter().filter(|a| closings > 0 && !new.contains(a)) {
        mover.step_down(state, a);
    }
    if mover.steps.len() > closings {
        mover.steps.shuffle(&mut mover.rng);
        mover.steps.truncate(closings);
    }
    if !opens {
        return Some(());
    }
    let mut counts = [0.0; 16];
    let counts = counts.get_mut(..new.len().min(16))?;
    for (leg, &a) in new.iter().enumerate() {
        let lane = &state.haulage.lanes[a as usize];
        let (units, is_new) = (lane.units(), !old.contains(&a));
        if is_new
            && units == 0.0
            && mover.bias.envelope.is_empty()
            && let Some(promise) = mover.bias.promise.get(a as usize)
            && mover.rng.random::<f64>() > promise + TUNING.resize.least_promise
        {
            return None;
        }
        let grows =
            is_new && (units == 0.0 || (units < lane.max_units && mover.rng.random_ratio(1, 4)));
        match counts.get_mut(leg) {
            Some(count) => *count = units + f64::from(grows),
            None if grows => _ = mover.step(state, a, 1.0),
            None => (),
        }
    }
    if state.haulage.is_timed() && counts.len() == new.len() {
        hasten(state, &way, counts)?;
    }
    for (&a, &count) in new.iter().zip(&*counts) {
        let more = count - state.haulage.lanes[a as usize].units();
        if more > 0.0 && state.network.arcs[a as usize].fixed_cost > 0.0 {
            mover.step(state, a, more)?;
        }
    }
    Some(())
}
