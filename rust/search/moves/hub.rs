//! Opens a hub, closes one, or lets one take the place of another.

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
    let hubs = state.network.lane_count..state.network.arcs.len();
    state.work += hubs.len() as u64;
    let changes: &[f64] = match mover.rng.random_range(0..6) {
        0 => &[1.0],
        1 => &[-1.0],
        _ => &[-1.0, 1.0],
    };
    for &change in changes {
        let suits = |&a: &usize| {
            state.network.arcs[a].fixed_cost > 0.0
                && state.haulage.lanes[a].is_closed() == (change > 0.0)
        };
        let hub = hubs.clone().filter(suits).choose(&mut mover.rng)?;
        mover.step(state, hub as u32, change)?;
    }
    mover.resize(state, allowance)
}
