//! What all the moves of units share: hold some arcs to new counts, and let the freight adjust.

use rand::prelude::*;

use super::Mover;
use super::repair::NOBODY;
use crate::search::options::Options;
use crate::search::state::State;
use crate::search::tuning::TUNING;

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub arc: usize,
    /// The count that it has, and the one that it is to have.
    pub from: f64,
    pub to: f64,
}

impl Step {
    pub fn opens(&self) -> bool {
        self.to > self.from
    }
}

impl<O: Options> Mover<O> {
    /// Adds a step of `change` units, unless the arc has one, or its units are free or at their limit.
    #[inline]
    pub(super) fn step(&mut self, state: &State<O>, a: u32, change: f64) -> Option<()> {
        let (lane, arc) = (&state.haulage.lanes[a as usize], &state.network.arcs[a as usize]);
        let step = Step { arc: a as usize, from: lane.units(), to: lane.units() + change };
        let is_allowed = (arc.min_units as f64..=lane.max_units).contains(&step.to)
            && arc.fixed_cost > 0.0
            && self.steps.iter().all(|other| other.arc != step.arc);
        is_allowed.then(|| self.steps.push(step))
    }

    /// Adds a step that closes a unit, or at times all of a lane that runs for its frequency.
    #[inline]
    pub(super) fn step_down(&mut self, state: &State<O>, a: u32) -> Option<()> {
        let lane = &state.haulage.lanes[a as usize];
        let is_whole =
            lane.min_units > 1.0 && lane.units_for_load() < 2.0 && self.rng.random_ratio(1, 3);
        self.step(state, a, if is_whole { -lane.min_units } else { -1.0 })
    }

    /// Where the memo keeps the present steps. An open-ended move may add to them.
    #[inline]
    pub(super) fn signature(&self, is_open_ended: bool) -> usize {
        let part = |step: &Step| {
            let word = ((step.arc as u64) << 24
                | (step.to as u64) << 2
                | u64::from(is_open_ended) << 1
                | u64::from(step.opens()))
            .wrapping_mul(0x9E37_79B9_7F4A_7C15);
            (word ^ word >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        };
        (self.steps.iter().map(part).fold(0, u64::wrapping_add) >> 40) as usize
            & (self.memo.len() - 1)
    }

    /// Whether the steps leave the envelope, and are not let off.
    #[inline]
    pub(super) fn leaves_envelope(&mut self) -> bool {
        let is_outside = |step: &Step| {
            let (low, high) = self.bias.envelope[step.arc];
            if step.opens() { step.to as i64 > high } else { (step.to as i64) < low }
        };
        !self.bias.envelope.is_empty()
            && self.steps.iter().any(is_outside)
            && !self.rng.random_bool(TUNING.resize.escape)
    }

    /// Most moves are bad, and stay bad for a long time.
    #[inline]
    pub(super) fn is_hopeless(&mut self, is_open_ended: bool, allowance: f64) -> bool {
        let tuning = &TUNING.resize;
        let retry = if is_open_ended { tuning.open_ended_retry } else { tuning.retry };
        f64::from(self.memo[self.signature(is_open_ended)]) > tuning.hopeless * allowance
            && !self.rng.random_bool(retry)
    }

    /// Carries out the steps, unless they are unlikely to pay.
    #[inline]
    pub(super) fn resize(&mut self, state: &mut State<O>, allowance: f64) -> Option<f64> {
        if self.steps.is_empty() || self.leaves_envelope() || self.is_hopeless(false, allowance) {
            return None;
        }
        let signature = self.signature(false);
        self.memo[signature] = f32::INFINITY;
        self.steps.sort_by_key(Step::opens);
        self.take_steps(state, 0)?;
        self.conclude(state, allowance, signature)
    }

    /// Holds the arcs of the steps from `first` on, and ejects from them or refills them. `None`
    /// if that leaves a commodity late.
    pub(super) fn take_steps(&mut self, state: &mut State<O>, first: usize) -> Option<()> {
        for step in &self.steps[first..] {
            let lane = &state.haulage.lanes[step.arc];
            match step.opens() {
                true => state.hold(step.arc, step.to, lane.max_units),
                false => state.hold(step.arc, lane.min_units.min(step.to), step.to),
            }
        }
        for at in first..self.steps.len() {
            let step = self.steps[at];
            if !step.opens() && state.has_wait(step.arc) {
                self.rescue(state, step.arc)?;
            }
        }
        for at in first..self.steps.len() {
            let step = self.steps[at];
            let touched =
                state.touched.iter().position(|touched| touched.arc as usize == step.arc)?;
            self.settle(state, touched, !step.opens(), NOBODY);
        }
        Some(())
    }

    /// Repairs, lets go of the arcs, and notes the change in the memo. Steps that all spring back
    /// are no move, and count only if they save something.
    pub(super) fn conclude(
        &mut self,
        state: &mut State<O>,
        allowance: f64,
        signature: usize,
    ) -> Option<f64> {
        self.repair(state, allowance, NOBODY);
        for at in 0..self.steps.len() {
            let step = self.steps[at];
            state.release(step.arc);
            if step.opens() && step.from > 0.0 && state.has_wait(step.arc) {
                self.trim_around(state, step.arc);
            }
        }
        self.trim_touched(state, allowance);
        let has_held = self.steps.iter().any(|step| {
            let units = state.haulage.lanes[step.arc].units();
            if step.opens() { units > step.from } else { units < step.from }
        });
        let change = state.change();
        self.memo[signature] = if has_held { change as f32 } else { f32::INFINITY };
        (has_held || change < 0.0).then_some(change)
    }
}
