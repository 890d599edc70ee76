//! The mean of recent subproblem solutions, which approaches a solution of the relaxed problem.

use super::state::DualState;
use crate::lagrangian::model::Problem;
use crate::network::Lists;

/// Smaller shares of a commodity are left out.
pub const LEAST_SHARE: f32 = 1e-4;

#[derive(Clone, Debug, Default)]
pub struct Average {
    /// Per block, planned and hired.
    pub units: Vec<f64>,
    /// Per arc, about what room in a unit fetches if the arc is at its unit limit, and else 0.
    pub shadow_prices: Vec<f64>,
    /// Per arc, what the fleets' prices add to a planned unit; empty without fleets.
    pub fleet_prices: Vec<f64>,
    /// Per arc: `(commodity, share)` for the shares above zero.
    pub flows: Lists<(u32, f32)>,
}

impl Average {
    pub fn new(problem: &Problem, state: &DualState, flows: Lists<(u32, f32)>) -> Self {
        let (arcs, samples) = (&problem.network.arcs, f64::from(state.samples.max(1)));
        let units: Vec<f64> = state.subproblems.iter().map(|own| own.units_sum / samples).collect();
        let shadow_price = |a: usize| match units[a] > arcs[a].max_units as f64 - 0.1 {
            true => state.subproblems[a].shadow_price(),
            false => 0.0,
        };
        let fleet_prices = state.unit_rows.balance.feasible_prices(problem);
        Self {
            fleet_prices: problem.fleets.shifts(&problem.network, &fleet_prices),
            shadow_prices: (0..arcs.len()).map(shadow_price).collect(),
            flows,
            units,
        }
    }

    /// The share of a commodity that a typical flow holds: 1 if none is split.
    pub fn concentration(&self) -> f64 {
        let shares = || self.flows.values().iter().map(|flow| f64::from(flow.1));
        shares().map(|share| share * share).sum::<f64>() / shares().sum::<f64>().max(1e-9)
    }

    /// Per commodity, `(arc, share)`.
    pub fn by_commodity(&self, count: usize) -> Lists<(u32, f32)> {
        let flows = self.flows.iter().zip(0u32..);
        Lists::grouped(
            count,
            flows.flat_map(|(own, a)| own.iter().map(move |&(k, share)| (k as usize, (a, share)))),
        )
    }
}
