//! Takes over the changes that other threads have kept.

use super::Mover;
use crate::search::options::Options;
use crate::search::state::State;
use crate::search::team::News;

/// Keeps the news as one trial. Where it clashes with this thread's own changes, some may be late
/// and are rescued; if that fails, the changes are dropped.
pub fn adopt<O: Options>(mover: &mut Mover<O>, state: &mut State<O>, news: &[News<O::Way>]) {
    let mut doubtful = Vec::new();
    for &item in news {
        match item {
            News::Way(k, way) if state.choices.ways[k as usize] == way => (),
            News::Way(k, way) => state.assign(k as usize, way),
            News::Worth(..) | News::Toll(_) => (),
            News::Departures(a, units) => {
                let lane = state.haulage.lanes[a as usize];
                doubtful.extend((units < lane.min_units).then_some(a));
                state.hold(a as usize, units, lane.max_units);
            }
        }
    }
    let late = state.choices.moved.iter().map(|&(k, _)| k as usize).filter(|&k| state.is_late(k));
    doubtful.extend(late.flat_map(|k| state.arcs_of(k).first()));
    match doubtful.into_iter().try_for_each(|a| mover.rescue(state, a as usize)) {
        Some(()) => state.keep(),
        None => state.undo(),
    }
    for &item in news {
        match item {
            News::Worth(a, worth) => state.haulage.lanes[a as usize].worth = worth,
            News::Toll(toll) => state.reprice(toll),
            _ => (),
        }
    }
}
