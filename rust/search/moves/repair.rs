//! The repair after a move: ejections from the arcs that it overfilled, refills of those it freed.

use super::mover::Mover;
use crate::search::cost::Model;
use crate::search::params::PARAMS;
use crate::search::routes::RouteSource;
use crate::search::state::State;

pub const NOBODY: usize = usize::MAX;

/// Moves commodities off arc `a` while that saves anything.
fn eject<R: RouteSource>(
    mover: &mut Mover,
    state: &mut State<R, impl Model>,
    a: usize,
    pinned: usize,
) {
    let lane = &state.lanes[a];
    let excess = (lane.overload() + state.lanes.penalty.softness) / lane.per_size();
    let is_closed = lane.max_units == 0.0;
    state.riders(a, &mut mover.riders);
    mover.ranking.clear();
    // Where many ride, the small ones cost most of the time and free little room.
    let is_crowded = R::APPRAISES && mover.riders.len() > PARAMS.on_demand.crowd;
    let least = if is_crowded {
        PARAMS.on_demand.small * state.lanes[a].size_of(state.lanes[a].load)
            / mover.riders.len() as f64
    } else {
        0.0
    };
    for &k in mover.riders.iter().filter(|&&k| k as usize != pinned) {
        let size = state.moving_size(k as usize);
        if is_closed {
            mover.ranking.push((-size as f32, k));
        } else if size >= least.min(excess)
            && let Some((change, _)) = state.best_move(k as usize)
        {
            mover.ranking.push(((change / size.min(excess)) as f32, k));
        }
    }
    mover.rank();
    for &(_, k) in &mover.ranking {
        if let Some((_, route)) = state.best_move(k as usize) {
            state.assign(k as usize, route);
            if state.lanes[a].overload() <= -state.lanes.penalty.softness {
                break;
            }
        }
    }
}

/// Moves commodities on to arc `a` while that saves anything.
fn refill(
    mover: &mut Mover,
    state: &mut State<impl RouteSource, impl Model>,
    a: usize,
    pinned: usize,
) {
    state.find_newcomers(a);
    mover.ranking.clear();
    for at in 0..state.newcomers.len() {
        let (k, route) = state.newcomers[at];
        let change = state.change_for(k as usize, &route);
        if change < 0.0 && k as usize != pinned {
            mover.ranking.push(((change / state.moving_size(k as usize)) as f32, at as u32));
        }
    }
    mover.rank();
    for &(_, at) in &mover.ranking {
        let (k, route) = state.newcomers[at as usize];
        if state.change_for(k as usize, &route) < 0.0 {
            state.assign(k as usize, route);
        }
    }
}

/// Deals with the arc at position `at` among those touched.
#[inline]
pub fn settle(
    mover: &mut Mover,
    state: &mut State<impl RouteSource, impl Model>,
    at: usize,
    ejecting: bool,
    pinned: usize,
) {
    let a = state.touched[at].arc as usize;
    if ejecting {
        eject(mover, state, a, pinned)
    } else {
        refill(mover, state, a, pinned)
    }
    state.touched[at].settled = state.lanes[a].overload();
}

/// Deals with the disturbed arcs, the most hopeful first, until none is left or the trial
/// has no prospect of coming within `allowance`. Commodity `pinned` stays where it is.
pub fn repair(
    mover: &mut Mover,
    state: &mut State<impl RouteSource, impl Model>,
    allowance: f64,
    pinned: usize,
) {
    let (params, penalty) = (&PARAMS.repair, state.lanes.penalty);
    for _ in 0..mover.chain_length {
        let (mut total, mut most, mut next) = (0.0, 0.0, None);
        for (at, touched) in state.touched.iter().enumerate() {
            let lane = &state.lanes[touched.arc as usize];
            let overload = lane.overload();
            let hope = if overload > touched.settled {
                params.ejection_hope * (penalty.at(overload) - penalty.at(touched.settled))
            } else if touched.settled > -params.nearly_full {
                params.refill_hope * (touched.settled - overload)
            } else {
                0.0
            };
            total += lane.penalty_weight * hope;
            if lane.penalty_weight * hope > most && hope > params.least_hope * penalty.softness {
                (most, next) = (lane.penalty_weight * hope, Some((at, overload > touched.settled)));
            }
        }
        state.work += state.touched.len() as u64 / 2;
        match next {
            Some((at, ejecting)) if state.change() - total < allowance => {
                settle(mover, state, at, ejecting, pinned)
            }
            _ => return,
        }
    }
}
