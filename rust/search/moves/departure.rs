//! Adds a departure to a leg of a commodity's route, drops one, or shifts one from leg to leg.

use rand::prelude::*;

use super::mover::Mover;
use super::resize::resize;
use crate::search::cost::Model;
use crate::search::routes::RouteSource;
use crate::search::state::State;

pub fn propose(
    mover: &mut Mover,
    state: &mut State<impl RouteSource, impl Model>,
    allowance: f64,
) -> Option<f64> {
    mover.changes.clear();
    let k = mover.draw_commodity(state);
    let changes: &[f64] = [&[1.0][..], &[-1.0], &[-1.0, 1.0]][mover.rng.random_range(0..3)];
    for &change in changes {
        let a = *state.arcs_of(k).choose(&mut mover.rng)?;
        state.has_wait(a as usize).then_some(())?;
        mover.change_units(state, a, change)?;
    }
    resize(mover, state, allowance)
}
