//! The search's moves. Each disturbs the plan, by opening or closing units or by rerouting one
//! commodity, and then repairs it by a chain of ejections and refills.

use multiversion::multiversion;
use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use super::state::State;

const NOBODY: usize = usize::MAX;
/// How readily a move opens an arc that the relaxation never uses.
const LEAST_PROMISE: f64 = 0.06;
/// How readily a move leaves the envelope.
const ESCAPE: f64 = 0.05;
/// A unit move that last lost this many times the allowance is retried only now and then.
const HOPELESS: f64 = 6.0;
const RETRY: f64 = 0.025;
const MEMO_SIZE: usize = 1 << 16;
/// A repair deals with at most this many arcs. It hopes to win back this much of the toll on an
/// overfilled arc, and of the worth of the room freed on one that had less than `NEARLY_FULL` left.
const CHAIN_LENGTH: usize = 15;
const EJECTION_HOPE: f64 = 0.9;
const REFILL_HOPE: f64 = 0.65;
const NEARLY_FULL: f64 = 0.25;
/// It ignores hopes below this share of the softness.
const LEAST_HOPE: f64 = 0.02;

pub struct Mover {
    rng: Pcg64Mcg,
    /// Per arc, how likely a good plan is to use it.
    promise: Vec<f64>,
    /// Per arc, the range of units that moves keep to; empty if there is none.
    envelope: Vec<(i64, i64)>,
    /// `(change per volume, commodity, option)`.
    candidates: Vec<(f32, u32, u32)>,
    /// The unit move under trial: `(arc, +1 to open a unit or −1 to close one)`.
    steps: Vec<(usize, f64)>,
    /// By hash of a unit move, how much worse it made the plan when it was last tried.
    memo: Vec<f32>,
}

impl Mover {
    pub fn new(rng: Pcg64Mcg, promise: Vec<f64>, envelope: Vec<(i64, i64)>) -> Self {
        Self {
            rng,
            promise,
            envelope,
            candidates: Vec::new(),
            steps: Vec::new(),
            memo: vec![0.0; MEMO_SIZE],
        }
    }

    pub fn promise(&self) -> &[f64] {
        &self.promise
    }

    /// A random worsening that the annealer would still accept.
    #[inline(always)]
    fn allowance(&mut self, temperature: f64) -> f64 {
        -temperature * (1.0 - self.rng.random::<f64>()).ln()
    }

    /// A random option of commodity `k` other than its own.
    #[inline(always)]
    fn other_option(&mut self, state: &State, k: usize) -> Option<usize> {
        let options = state.menu.options(k);
        if options.len() < 2 {
            return None;
        }
        let drawn = self.rng.random_range(options.start..options.end - 1);
        Some(drawn + usize::from(drawn >= state.choice[k] as usize))
    }

    /// Draws units to close and open into `self.steps`. The arcs come from a commodity's route and
    /// from another of its options, so they can stand in for each other on any network.
    #[inline(always)]
    fn draw_unit_move(&mut self, state: &State) -> Option<()> {
        self.steps.clear();
        let k = self.rng.random_range(0..state.choice.len());
        let other = self.other_option(state, k)?;
        let (old, new) = (state.menu.arcs(state.choice[k] as usize), state.menu.arcs(other));
        let kind = self.rng.random_range(0..8);
        for &a in old.iter().filter(|a| kind > 0 && !new.contains(a)) {
            self.steps.push((a as usize, -1.0));
        }
        if self.steps.len() > 1 {
            self.steps.shuffle(&mut self.rng);
            self.steps.truncate(if self.rng.random_ratio(1, 5) { 2 } else { 1 });
        }
        for &a in new.iter().filter(|a| kind != 1 && !old.contains(a)) {
            let lane = &state.lanes[a as usize];
            let units = lane.units();
            if units == 0.0
                && self.envelope.is_empty()
                && self.rng.random::<f64>() > self.promise[a as usize] + LEAST_PROMISE
            {
                return None;
            }
            if units == 0.0 || (units < lane.max_units && self.rng.random_ratio(1, 4)) {
                self.steps.push((a as usize, 1.0));
            }
        }
        if !self.envelope.is_empty() {
            let outside = |&(a, step): &(usize, f64)| {
                let units = (state.lanes[a].units() + step) as i64;
                if step > 0.0 { units > self.envelope[a].1 } else { units < self.envelope[a].0 }
            };
            if self.steps.iter().any(outside) && !self.rng.random_bool(ESCAPE) {
                return None;
            }
        }
        (!self.steps.is_empty() && state.demands[k] > 0.0).then_some(())
    }

    #[inline(always)]
    fn signature(&self, state: &State) -> usize {
        let part = |&(a, step): &(usize, f64)| {
            let target = state.lanes[a].units() + step;
            let word = ((a as u64) << 21 | (target as u64) << 1 | u64::from(step > 0.0))
                .wrapping_mul(0x9E37_79B9_7F4A_7C15);
            (word ^ word >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        };
        (self.steps.iter().map(part).fold(0, u64::wrapping_add) >> 40) as usize % MEMO_SIZE
    }

    /// Moves commodities off arc `a` while that saves anything.
    #[inline(always)]
    fn eject(&mut self, state: &mut State, a: usize, pinned: usize) {
        self.candidates.clear();
        let lane = &state.lanes[a];
        let excess = (lane.overload() + state.toll.softness) / lane.per_volume;
        let closed = lane.max_units == 0.0;
        state.work += state.menu.through[a].len() as u64 / 8;
        for at in state.menu.through.range(a) {
            let (k, option) = state.menu.through.values()[at];
            if state.choice[k as usize] != option || k as usize == pinned {
                continue;
            }
            let demand = state.demands[k as usize];
            if closed {
                self.candidates.push((-demand as f32, k, 0));
            } else if let Some((change, _)) = state.best_move(k as usize) {
                self.candidates.push(((change / demand.min(excess)) as f32, k, 0));
            }
        }
        self.candidates.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for &(_, k, _) in &self.candidates {
            if let Some((_, option)) = state.best_move(k as usize) {
                state.assign(k as usize, option);
                if state.lanes[a].overload() <= -state.toll.softness {
                    break;
                }
            }
        }
    }

    /// Moves commodities on to arc `a` while that saves anything.
    #[inline(always)]
    fn refill(&mut self, state: &mut State, a: usize, pinned: usize) {
        self.candidates.clear();
        state.work += state.menu.through[a].len() as u64 / 2;
        for at in state.menu.through.range(a) {
            let (k, option) = state.menu.through.values()[at];
            let (k, option) = (k as usize, option as usize);
            if state.choice[k] as usize == option
                || k == pinned
                || state.menu.arcs(option).iter().any(|&b| state.lanes[b as usize].is_closed())
            {
                continue;
            }
            let change = state.change_for(k, option);
            if change < 0.0 {
                self.candidates.push(((change / state.demands[k]) as f32, k as u32, option as u32));
            }
        }
        self.candidates.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for &(_, k, option) in &self.candidates {
            if state.change_for(k as usize, option as usize) < 0.0 {
                state.assign(k as usize, option as usize);
            }
        }
    }

    #[inline(always)]
    fn settle(&mut self, state: &mut State, at: usize, ejecting: bool, pinned: usize) {
        let a = state.touched[at].arc as usize;
        if ejecting {
            self.eject(state, a, pinned)
        } else {
            self.refill(state, a, pinned)
        }
        state.touched[at].settled = state.lanes[a].overload();
    }

    /// Deals with the disturbed arcs, the most hopeful first, until none is left or the trial
    /// has no prospect of coming within `allowance`.
    #[inline(always)]
    fn repair(&mut self, state: &mut State, allowance: f64, pinned: usize) {
        for _ in 0..CHAIN_LENGTH {
            let (mut total, mut most, mut next) = (0.0, 0.0, None);
            for (at, touched) in state.touched.iter().enumerate() {
                let lane = &state.lanes[touched.arc as usize];
                let overload = lane.overload();
                let hope = if overload > touched.settled {
                    EJECTION_HOPE * (state.toll.at(overload) - state.toll.at(touched.settled))
                } else if touched.settled > -NEARLY_FULL {
                    REFILL_HOPE * (touched.settled - overload)
                } else {
                    0.0
                };
                total += lane.worth * hope;
                if lane.worth * hope > most && hope > LEAST_HOPE * state.toll.softness {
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

/// Opens and closes a few units. Returns whether the plan changed.
#[multiversion(targets("x86_64+avx2+bmi1"))]
pub fn move_units(mover: &mut Mover, state: &mut State, temperature: f64) -> bool {
    state.work += 4;
    if mover.draw_unit_move(state).is_none() {
        return false;
    }
    // Most moves are bad, and stay bad for a long time.
    let (allowance, signature) = (mover.allowance(temperature), mover.signature(state));
    if f64::from(mover.memo[signature]) > HOPELESS * allowance && !mover.rng.random_bool(RETRY) {
        return false;
    }
    for &(a, step) in &mover.steps {
        let units = state.lanes[a].units() + step;
        if step < 0.0 {
            state.hold(a, 0.0, units)
        } else {
            state.hold(a, units, state.lanes[a].max_units)
        }
    }
    for at in 0..mover.steps.len() {
        mover.settle(state, at, mover.steps[at].1 < 0.0, NOBODY);
    }
    mover.repair(state, allowance, NOBODY);
    let mut reverted = true;
    for &(a, _) in &mover.steps {
        let units = state.lanes[a].units();
        state.release(a);
        reverted &= state.lanes[a].units() != units;
    }
    let change = state.change();
    mover.memo[signature] = if reverted { f32::INFINITY } else { change as f32 };
    let accepted = change < if reverted { 0.0 } else { allowance };
    if accepted {
        state.keep()
    } else {
        state.undo()
    }
    accepted
}

/// Sends one commodity another way. Returns whether the plan changed.
#[multiversion(targets("x86_64+avx2+bmi1"))]
pub fn move_commodity(mover: &mut Mover, state: &mut State, temperature: f64, chain: bool) -> bool {
    state.work += 3;
    let k = mover.rng.random_range(0..state.choice.len());
    let Some(option) = mover.other_option(state, k) else { return false };
    if state.menu.arcs(option).iter().any(|&a| state.lanes[a as usize].load == 0.0)
        && !mover.rng.random_ratio(1, 8)
    {
        return false;
    }
    let allowance = mover.allowance(temperature);
    let mut accepted = state.change_for(k, option) < allowance;
    if accepted || chain {
        state.assign(k, option);
        if !accepted {
            mover.repair(state, allowance, k);
            accepted = state.change() < allowance;
        }
        if accepted { state.keep() } else { state.undo() }
    }
    accepted
}

/// Gives every commodity its best option, once.
#[multiversion(targets("x86_64+avx2+bmi1"))]
pub fn sweep(state: &mut State) {
    for k in 0..state.choice.len() {
        if let Some((_, option)) = state.best_move(k) {
            state.assign(k, option);
        }
    }
    state.keep();
}
