//! Sends one commodity a random other route. Others then make room or take up its own.

use rand::prelude::*;

use super::mover::Mover;
use super::promises::trim_touched;
use super::repair::repair;
use crate::search::cost::Model;
use crate::search::routes::RouteSource;
use crate::search::state::State;

#[inline(always)]
pub fn propose(
    mover: &mut Mover,
    state: &mut State<impl RouteSource, impl Model>,
    allowance: f64,
) -> Option<f64> {
    let k = mover.draw_commodity(state);
    let route = state.source.draw(k, &state.assignment.routes[k], false, &mut mover.rng)?;
    let is_empty = |&a: &u32| state.lanes[a as usize].is_empty();
    if state.source.arcs(&route).iter().any(is_empty) && !mover.rng.random_ratio(1, 8) {
        return None;
    }
    let change = state.change_for(k, &route);
    if change < allowance {
        state.assign(k, route);
        return Some(change);
    }
    (change.is_finite() && mover.chain_length > 0).then(|| {
        state.assign(k, route);
        repair(mover, state, allowance, k);
        trim_touched(mover, state, allowance);
        state.change()
    })
}
