//! Gives a commodity its cheapest route.

use super::mover::Mover;
use super::promises::trim;
use crate::search::cost::Model;
use crate::search::routes::RouteSource;
use crate::search::state::State;

#[inline]
pub fn propose<R: RouteSource>(
    mover: &mut Mover,
    state: &mut State<R, impl Model>,
    allowance: f64,
) -> Option<f64> {
    let k = mover.draw_commodity(state);
    // With followers, a random route takes as long to price as the best other one takes to find.
    improve(state, k, if R::HAS_FOLLOWERS { allowance } else { 0.0 })
}

fn improve(state: &mut State<impl RouteSource, impl Model>, k: usize, most: f64) -> Option<f64> {
    let (change, route) = state.best_within(k, most)?;
    state.assign(k, route);
    Some(change)
}

/// Gives every commodity its cheapest route, and drops the departures that are then not needed.
pub fn sweep(mover: &mut Mover, state: &mut State<impl RouteSource, impl Model>) {
    for k in 0..state.demands.len() {
        if improve(state, k, 0.0).is_some() {
            state.keep();
        }
    }
    for a in 0..state.lanes.waits.len() {
        trim(mover, state, a);
        state.keep();
    }
}
