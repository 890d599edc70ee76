//! Opens a hub, closes one, or lets one take the place of another.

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
    let hubs = state.network.lane_count..state.network.arcs.len();
    state.work += hubs.len() as u64;
    let changes: &[f64] = match mover.rng.random_range(0..6) {
        0 => &[1.0],
        1 => &[-1.0],
        _ => &[-1.0, 1.0],
    };
    for &change in changes {
        let suits = |&a: &usize| {
            state.network.arcs[a].fixed_cost > 0.0 && state.lanes[a].is_closed() == (change > 0.0)
        };
        let hub = hubs.clone().filter(suits).choose(&mut mover.rng)?;
        mover.change_units(state, hub as u32, change)?;
    }
    resize(mover, state, allowance)
}
