//! Takes over the changes that other threads have kept.

use super::mover::Mover;
use super::promises::rescue;
use crate::search::cost::Model;
use crate::search::routes::RouteSource;
use crate::search::state::{Change, State};

/// Keeps the news as one trial. Where it clashes with this thread's own changes, some may be late
/// and are rescued; if that fails, the changes are dropped.
pub fn adopt<R: RouteSource>(
    mover: &mut Mover,
    state: &mut State<R, impl Model>,
    news: &[Change<R::Route>],
) {
    let mut doubtful = Vec::new();
    for &item in news {
        match item {
            Change::Route(k, route) if state.assignment.routes[k as usize] == route => (),
            Change::Route(k, route) => state.assign(k as usize, route),
            Change::PenaltyWeight(..) | Change::Penalty(_) => (),
            Change::Departures(a, units) => {
                let lane = state.lanes[a as usize];
                doubtful.extend((units < lane.min_units).then_some(a));
                state.hold(a as usize, units, lane.max_units);
            }
        }
    }
    let late =
        state.assignment.moved.iter().map(|&(k, _)| k as usize).filter(|&k| state.is_late(k));
    doubtful.extend(late.flat_map(|k| state.arcs_of(k).first()));
    match doubtful.into_iter().try_for_each(|a| rescue(mover, state, a as usize)) {
        Some(()) => state.keep(),
        None => state.undo(),
    }
    for &item in news {
        match item {
            Change::PenaltyWeight(a, weight) => state.lanes[a as usize].penalty_weight = weight,
            Change::Penalty(penalty) => state.reprice(penalty),
            _ => (),
        }
    }
}
