//! Gives a commodity its cheapest route.

use super::mover::Mover;
use super::promises::trim;
use crate::search::cost::Model;
use crate::search::routes::RouteSource;
use crate::search::state::State;

#[inline]
pub fn propose(mover: &mut Mover, state: &mut State<impl RouteSource, impl Model>) -> Option<f64> {
    let k = mover.draw_commodity(state);
    improve(state, k)
}

fn improve(state: &mut State<impl RouteSource, impl Model>, k: usize) -> Option<f64> {
    let (change, route) = state.best_move(k)?;
    state.assign(k, route);
    Some(change)
}

/// Gives every commodity its cheapest route, and drops the departures that are then not needed.
pub fn sweep(mover: &mut Mover, state: &mut State<impl RouteSource, impl Model>) {
    for k in 0..state.demands.len() {
        if improve(state, k).is_some() {
            state.keep();
        }
    }
    for a in 0..state.lanes.waits.len() {
        trim(mover, state, a);
        state.keep();
    }
}
