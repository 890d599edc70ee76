//! The work at one node: a short ascent from its parent's multipliers, fixing, and a split.

use std::sync::Arc;

use super::fixing::Fixing;
use super::gains::{Fraction, Gains};
use super::split::{Ending, Side, split_routes};
use crate::knapsack::{Effort, Packer};
use crate::lagrangian::{Average, Proof, Relaxation, Snapshot, decayed};
use crate::progress::Budget;
use crate::search::follow_flows;

/// The ascent at a node. Fewer iterations give more nodes, and a lower bound.
const ITERATIONS: f64 = 150.0;
const STEPS: (f64, f64) = (0.035, 0.002);
/// Those steps suit a gap of a few percent of a simple plan's cost. Relative to the step that would
/// close the gap, the first stays within this range and the last below `LAST_REACH`. Steps that span
/// a wider range get up to `MOST_SPAN` times the iterations.
const FIRST_REACH: (f64, f64) = (0.1, 30.0);
const LAST_REACH: f64 = 0.5;
const MOST_SPAN: f64 = 4.0;
const NODE_EFFORT: Effort = Effort { states: 10_000, tolerance: 1e-6 };
/// The averaged flows are offered as a plan below this many fractional counts, and this often.
const NEARLY_WHOLE: usize = 8;
const OFFER_PERIOD: usize = 32;

#[derive(Clone, Debug)]
pub struct Branch {
    pub bound: f64,
    pub start: Arc<Snapshot>,
    /// What sets it apart from `start`, and the rounding that this stands for, if it is one.
    pub side: Option<Side>,
    pub rounding: Option<Fraction>,
    pub depth: u32,
}

pub enum Outcome {
    /// The nodes that take its place.
    Open(Vec<Branch>),
    /// With this bound.
    Closed(f64),
}

pub struct Worker<'a> {
    pub relaxation: Relaxation<'a>,
    pub gains: &'a Gains,
    pub budget: Budget<'a>,
    pub packer: Packer,
    pub nodes: usize,
}

impl Worker<'_> {
    pub fn expand(&mut self, node: &Branch) -> Outcome {
        let (network, progress) = (self.relaxation.network, self.budget.progress);
        if self.closes(node.bound) {
            return Outcome::Closed(node.bound);
        }
        self.nodes += 1;
        self.relaxation.restore(&node.start);
        node.side.iter().for_each(|side| side.apply(&mut self.relaxation));
        let Some((proof, average)) = self.ascend(node) else {
            return Outcome::Open(vec![node.clone()]);
        };
        if self.relaxation.proves_empty(&proof) {
            return Outcome::Closed(f64::INFINITY);
        }
        let bound = proof.bound.max(node.bound);
        if let Some(rounding) = &node.rounding {
            self.gains.learn(rounding, bound.min(progress.cost()) - node.bound);
        }
        if self.closes(bound) {
            return Outcome::Closed(bound);
        }
        let candidates = self.gains.rank(&self.relaxation, &average);
        if candidates.len() < NEARLY_WHOLE || self.nodes.is_multiple_of(OFFER_PERIOD) {
            progress.offer_routes(network, follow_flows(network, &average));
        }
        if proof.bound.is_finite() {
            let fixing = Fixing::new(&self.relaxation, &proof, progress.cost());
            let narrowed = |a: usize| {
                let (least, most) = fixing.range(a, &mut self.packer);
                (a, least, most)
            };
            let ranges: Vec<_> = (0..network.arcs.len()).map(narrowed).collect();
            self.relaxation.restrict(ranges);
        }
        let is_open = |candidate: &&Fraction| {
            let (least, most) = self.relaxation.range(candidate.index);
            (least..most).contains(&(candidate.units as i64))
        };
        let (sides, rounding) = match candidates.iter().find(is_open) {
            Some(best) => (Side::around(best.index, best.units as i64), Some(best)),
            None => match split_routes(&self.relaxation, &average) {
                Ending::Split(sides) => (sides, None),
                Ending::Empty => return Outcome::Closed(f64::INFINITY),
                Ending::Solved(least, routes) => {
                    progress.offer_plan(network, &self.relaxation.equip(routes));
                    return Outcome::Closed(least.max(bound));
                }
            },
        };
        let start = Arc::new(self.relaxation.snapshot());
        let child = |(side, up): (Side, bool)| Branch {
            bound,
            start: start.clone(),
            side: Some(side),
            rounding: rounding.map(|rounding| Fraction { up, ..rounding.clone() }),
            depth: node.depth + 1,
        };
        Outcome::Open(sides.into_iter().zip([false, true]).map(child).collect())
    }

    fn closes(&self, bound: f64) -> bool {
        self.relaxation.blueprint.costs.round_up(bound) >= self.budget.progress.sufficient_bound()
    }

    /// A short ascent in three parts; `None` if the budget ends first. The first part finds new
    /// blocks, and the last is skipped when the bound already closes the node.
    fn ascend(&mut self, node: &Branch) -> Option<(Proof, Average)> {
        let gap = self.budget.progress.cost() - node.bound;
        let reach = self.relaxation.blueprint.step_for(gap);
        let (first, last) = STEPS;
        let steps = match reach > 0.0 {
            true => (
                first.clamp(FIRST_REACH.0 * reach, FIRST_REACH.1 * reach),
                last.min(LAST_REACH * reach),
            ),
            false => (first * f64::from(1 + node.depth), last),
        };
        let span = ((steps.0 / steps.1).ln() / (first / last).ln()).clamp(1.0, MOST_SPAN);
        let part = (span * ITERATIONS) as usize / 3;
        let run = |relaxation: &mut Relaxation, index: usize| {
            for done in index * part..(index + 1) * part {
                relaxation.iterate(decayed(steps.0, steps.1, done as f64 / (3 * part) as f64));
                if self.budget.is_over() {
                    return None;
                }
            }
            Some(())
        };
        if self.relaxation.is_in_doubt() {
            let proof = self.relaxation.prove(Effort { states: 0, ..NODE_EFFORT });
            if proof.bound == f64::INFINITY {
                return Some((proof, Average::default()));
            }
        }
        run(&mut self.relaxation, 0)?;
        let average = self.relaxation.take_average();
        self.relaxation.renew_blocks(&average);
        run(&mut self.relaxation, 1)?;
        let proof = self.relaxation.prove(NODE_EFFORT);
        if self.closes(proof.bound) {
            return Some((proof, Average::default()));
        }
        run(&mut self.relaxation, 2)?;
        let proof = self.relaxation.prove(NODE_EFFORT);
        Some((proof, self.relaxation.take_average()))
    }
}
