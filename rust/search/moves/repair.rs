//! The repair after a move: ejections from the arcs that it overfilled, refills of those it freed.

use super::Mover;
use crate::search::options::Options;
use crate::search::state::State;
use crate::search::tuning::TUNING;

pub const NOBODY: usize = usize::MAX;

impl<O: Options> Mover<O> {
    fn rank(&mut self) {
        self.ranking.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    }

    /// Moves commodities off arc `a` while that saves anything.
    fn eject(&mut self, state: &mut State<O>, a: usize, pinned: usize) {
        let lane = &state.haulage.lanes[a];
        let excess = (lane.overload() + state.haulage.toll.softness) / lane.per_volume;
        let is_closed = lane.max_units == 0.0;
        state.riders(a, &mut self.riders);
        self.ranking.clear();
        // Where many ride, the small ones cost most of the time and free little room.
        let is_crowded = O::APPRAISES && self.riders.len() > TUNING.mesh.crowd;
        let least = if is_crowded {
            TUNING.mesh.small * state.haulage.lanes[a].load / self.riders.len() as f64
        } else {
            0.0
        };
        for &k in self.riders.iter().filter(|&&k| k as usize != pinned) {
            let demand = state.demands[k as usize];
            if is_closed {
                self.ranking.push((-demand as f32, k));
            } else if demand >= least.min(excess)
                && let Some((change, _)) = state.best_move(k as usize)
            {
                self.ranking.push(((change / demand.min(excess)) as f32, k));
            }
        }
        self.rank();
        for &(_, k) in &self.ranking {
            if let Some((_, way)) = state.best_move(k as usize) {
                state.assign(k as usize, way);
                if state.haulage.lanes[a].overload() <= -state.haulage.toll.softness {
                    break;
                }
            }
        }
    }

    /// Moves commodities on to arc `a` while that saves anything.
    fn refill(&mut self, state: &mut State<O>, a: usize, pinned: usize) {
        self.newcomers.clear();
        state.options.newcomers(
            a,
            &state.haulage,
            &state.choices,
            &mut self.newcomers,
            &mut state.work,
        );
        self.ranking.clear();
        for ((k, way), at) in self.newcomers.iter().zip(0..) {
            let change = state.change_for(*k as usize, way);
            if change < 0.0 && *k as usize != pinned {
                self.ranking.push(((change / state.demands[*k as usize]) as f32, at));
            }
        }
        self.rank();
        for &(_, at) in &self.ranking {
            let (k, way) = self.newcomers[at as usize];
            if state.change_for(k as usize, &way) < 0.0 {
                state.assign(k as usize, way);
            }
        }
    }

    /// Deals with the arc at position `at` among those touched.
    #[inline]
    pub(super) fn settle(
        &mut self,
        state: &mut State<O>,
        at: usize,
        ejecting: bool,
        pinned: usize,
    ) {
        let a = state.touched[at].arc as usize;
        if ejecting {
            self.eject(state, a, pinned)
        } else {
            self.refill(state, a, pinned)
        }
        state.touched[at].settled = state.haulage.lanes[a].overload();
    }

    /// Deals with the disturbed arcs, the most hopeful first, until none is left or the trial
    /// has no prospect of coming within `allowance`. Commodity `pinned` stays where it is.
    pub(super) fn repair(&mut self, state: &mut State<O>, allowance: f64, pinned: usize) {
        let (tuning, toll) = (&TUNING.repair, state.haulage.toll);
        for _ in 0..self.chain_length {
            let (mut total, mut most, mut next) = (0.0, 0.0, None);
            for (at, touched) in state.touched.iter().enumerate() {
                let lane = &state.haulage.lanes[touched.arc as usize];
                let overload = lane.overload();
                let hope = if overload > touched.settled {
                    tuning.ejection_hope * (toll.at(overload) - toll.at(touched.settled))
                } else if touched.settled > -tuning.nearly_full {
                    tuning.refill_hope * (touched.settled - overload)
                } else {
                    0.0
                };
                total += lane.worth * hope;
                if lane.worth * hope > most && hope > tuning.least_hope * toll.softness {
                    (most, next) = (lane.worth * hope, Some((at, overload > touched.settled)));
                }
            }
            state.work += state.touched.len() as u64 / 2;
            match next {
                Some((at, ejecting)) if state.change() - total < allowance => {
                    self.settle(state, at, ejecting, pinned)
                }
                _ => return,
            }
        }
    }
}
