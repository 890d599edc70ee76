//! The bound that the mean multipliers prove, in padded double precision.

use super::gains::Gains;
use super::oracle::PADDING;
use crate::lagrangian::dual::DualState;
use crate::lagrangian::model::Problem;

/// It holds for the plans within the state's unit ranges and bans.
#[derive(Clone, Debug, Default)]
pub struct Proof {
    /// Infinite when there is no such plan, and minus that when nothing is proved.
    pub bound: f64,
    pub gains: Gains,
    /// Per commodity, the least that it pays.
    pub payments: Vec<f64>,
}

impl Proof {
    pub fn new(gains: Gains, payments: Vec<f64>) -> Self {
        let paid = payments.iter().sum::<f64>() * (1.0 - PADDING);
        let gained: f64 = gains.ceilings.iter().sum();
        Self { bound: paid - gained - PADDING * gained.abs(), gains, payments }
    }

    pub fn of_no_plan() -> Self {
        Self { bound: f64::INFINITY, ..Self::default() }
    }

    pub fn of_nothing() -> Self {
        Self { bound: f64::NEG_INFINITY, ..Self::default() }
    }

    /// Whether the bound is past what any plan within the ranges could cost.
    pub fn shows_no_plan(&self, problem: &Problem, state: &DualState) -> bool {
        let arcs = &problem.network.arcs;
        let forced = state.subproblems.iter().map(|own| {
            let dearest = own.block.members().map(|(a, _)| arcs[a].fixed_cost).fold(0.0, f64::max);
            (dearest + problem.costs.return_trip) * own.offer.min_units as f64
        });
        problem.costs.is_beyond(self.bound - forced.sum::<f64>())
    }
}
