//! Adds a departure to a leg of a commodity's route, drops one, or shifts one from leg to leg.

use rand::prelude::*;

use super::Mover;
use crate::search::options::Options;
use crate::search::state::State;

pub fn propose<O: Options>(
    mover: &mut Mover<O>,
    state: &mut State<O>,
    allowance: f64,
) -> Option<f64> {
    mover.steps.clear();
    let k = mover.draw_commodity(state);
    let changes: &[f64] = [&[1.0][..], &[-1.0], &[-1.0, 1.0]][mover.rng.random_range(0..3)];
    for &change in changes {
        let a = *state.arcs_of(k).choose(&mut mover.rng)?;
        state.has_wait(a as usize).then_some(())?;
        mover.step(state, a, change)?;
    }
    mover.resize(state, allowance)
}
