//! Gives a commodity its cheapest way.

use super::Mover;
use crate::search::options::Options;
use crate::search::state::State;

#[inline]
pub fn propose<O: Options>(mover: &mut Mover<O>, state: &mut State<O>) -> Option<f64> {
    let k = mover.draw_commodity(state);
    respond(state, k)
}

fn respond<O: Options>(state: &mut State<O>, k: usize) -> Option<f64> {
    let (change, way) = state.best_move(k)?;
    state.assign(k, way);
    Some(change)
}

/// Lets every commodity respond once, and drops the departures that are then not needed.
pub fn sweep<O: Options>(mover: &mut Mover<O>, state: &mut State<O>) {
    for k in 0..state.demands.len() {
        if respond(state, k).is_some() {
            state.keep();
        }
    }
    for a in 0..state.haulage.waits.len() {
        mover.trim(state, a);
        state.keep();
    }
}
