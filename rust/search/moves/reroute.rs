//! Sends one commodity a random other way. In a chain, others then make room or take up its own.

use rand::prelude::*;

use super::Mover;
use crate::search::options::Options;
use crate::search::state::State;

#[inline(always)]
pub fn propose<O: Options>(
    mover: &mut Mover<O>,
    state: &mut State<O>,
    allowance: f64,
    chain: bool,
) -> Option<f64> {
    let k = mover.draw_commodity(state);
    let way = state.options.draw(k, &state.choices.ways[k], false, &mut mover.rng)?;
    let is_empty = |&a: &u32| state.haulage.lanes[a as usize].load == 0.0;
    if state.options.arcs(&way).iter().any(is_empty) && !mover.rng.random_ratio(1, 8) {
        return None;
    }
    let change = state.change_for(k, &way);
    if change < allowance {
        state.assign(k, way);
        return Some(change);
    }
    (chain && change.is_finite()).then(|| {
        state.assign(k, way);
        mover.repair(state, allowance, k);
        mover.trim_touched(state, allowance);
        state.change()
    })
}
