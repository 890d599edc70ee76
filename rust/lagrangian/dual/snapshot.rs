//! A dual state in compact form. An ascent that resumes from the relaxed solution, as well as from
//! its prices, has only the changes to work out.

use std::sync::Arc;

use super::state::DualState;
use super::subproblem::Subproblem;
use crate::knapsack::WeightedLoad;
use crate::lagrangian::model::{Ban, Block, ColumnPool, Problem};
use crate::network::{Lists, Routes};

/// A price this many times its commodity's cheapest route would only add rounding error.
const FAR_ABOVE: f64 = 1_000.0;

/// Everything that decides a bound, and the solution to go on from.
#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    /// The blocks after the single arcs.
    pub sets: Vec<Arc<Block>>,
    /// `(min, max)` units of every block.
    pub ranges: Vec<(i64, i64)>,
    /// In rising order.
    pub bans: Vec<Ban>,
    /// Per commodity, `(row, price)` for the prices above zero.
    pub prices: Lists<(u32, f32)>,
    pub capacity_duals: Vec<f32>,
    pub truck_prices: Vec<f32>,
    /// Per station, and per lane of a fleet.
    pub fleet_prices: Vec<f32>,
    pub empties: Vec<f32>,
    pub pool: Arc<ColumnPool>,
    /// Per column; under node potentials, per commodity.
    pub shares: Vec<f32>,
    /// Per block: its loads, and `(commodity, the loads that hold it)`.
    loads: Lists<WeightedLoad>,
    holders: Lists<(u32, u32)>,
    /// Under node potentials: those and the sets' prices, and per arc `(item, share)`. Only the
    /// snapshot of a best bound then has `prices`.
    pub potentials: Option<Vec<f32>>,
    pub arc_flows: Lists<(u32, f32)>,
}

impl Snapshot {
    /// At the duals of the plain LP, whose solution is `routes`.
    pub fn of_plain_lp(problem: &Problem, routes: &Routes) -> Self {
        let (network, pool) = (&*problem.network, &problem.first_pool);
        let (fleet_prices, empties) = problem.fleets.balance(network, routes);
        let shifts = problem.fleets.shifts(network, &fleet_prices);
        let cost = |a: usize| (network.arcs[a].fixed_cost + shifts.get(a).unwrap_or(&0.0)).max(0.0);
        let prices = |k: usize| {
            let columns = pool.of(k).filter(|_| !problem.has_free_routes());
            let mut arcs: Vec<u32> = columns.flat_map(|c| &pool.arcs[c]).copied().collect();
            arcs.sort_unstable();
            arcs.dedup();
            let demand = network.commodities[k].demand as f64;
            let rates = routes[k].arcs().iter().map(|&a| network.arcs[a as usize].rate());
            let own = network.route_cost(k, &routes[k]).unwrap_or(f64::INFINITY);
            let most = FAR_ABOVE * (own + demand * rates.sum::<f64>());
            let price = move |a: u32| {
                (cost(a as usize) / network.arcs[a as usize].capacity as f64 * demand).min(most)
            };
            arcs.into_iter().map(move |a| (a, price(a) as f32)).filter(|price| price.1 > 0.0)
        };
        let dual = |(a, measure): (usize, usize)| match problem.has_free_routes() && measure == 0 {
            true => cost(a) as f32,
            false => 0.0,
        };
        Self {
            ranges: network
                .arcs
                .iter()
                .map(|arc| arc.min_units)
                .zip(network.most_units())
                .collect(),
            prices: (0..routes.len()).map(prices).collect(),
            capacity_duals: problem.each_capacity_row().map(dual).collect(),
            fleet_prices: fleet_prices.iter().map(|&price| price as f32).collect(),
            empties,
            pool: pool.clone(),
            ..Self::default()
        }
    }

    /// The state at the mean multipliers, without its flows and the commodities' prices. Block `b`'s
    /// items stand for `commodities(b)`.
    pub fn of_blocks<'a>(
        problem: &Problem,
        state: &DualState,
        commodities: impl Fn(usize) -> &'a [u32],
    ) -> Self {
        let mut snapshot = Self {
            sets: state.sets(problem).iter().map(|set| set.block.clone()).collect(),
            ranges: state.subproblems.iter().map(Subproblem::range).collect(),
            bans: state.bans.clone(),
            capacity_duals: state.unit_rows.capacity_duals.mean.clone(),
            truck_prices: state.unit_rows.truck_prices.mean.clone(),
            fleet_prices: state.unit_rows.balance.prices.mean.clone(),
            empties: state.unit_rows.balance.empties.clone(),
            pool: state.index.pool.clone(),
            ..Self::default()
        };
        for (b, own) in state.subproblems.iter().enumerate() {
            let ((loads, holders), commodities) = (own.loads.saved(), commodities(b));
            snapshot.loads.push(loads);
            snapshot.holders.push(holders.map(|(item, holders)| (commodities[item], holders)));
        }
        snapshot
    }

    pub fn with_prices(self, state: &DualState) -> Self {
        let prices = state.index.entries.iter().map(|entries| {
            let prices = entries.iter().map(|&(row, slot)| (row, state.prices.mean[slot as usize]));
            prices.filter(|price| price.1 > 0.0)
        });
        Self { prices: prices.collect(), ..self }
    }

    pub fn has_sets_of(&self, problem: &Problem, state: &DualState) -> bool {
        state.sets(problem).iter().map(|set| &set.block).eq(&self.sets)
    }

    /// Gives the blocks, which must be the snapshot's, their ranges and loads.
    pub fn restore_blocks<'a>(
        &self,
        subproblems: &mut [Subproblem],
        commodities: impl Fn(usize) -> &'a [u32],
    ) {
        for (b, own) in subproblems.iter_mut().enumerate() {
            (own.offer.min_units, own.offer.max_units) = self.ranges[b];
            let (loads, holders) = match b < self.loads.len() {
                true => (&self.loads[b], &self.holders[b]),
                false => Default::default(),
            };
            let commodities = commodities(b);
            let item =
                |&(k, holders): &(u32, u32)| Some((commodities.binary_search(&k).ok()?, holders));
            own.loads.restore(loads, holders.iter().filter_map(item));
        }
    }

    /// About the memory that it holds by itself.
    pub fn bytes(&self) -> usize {
        size_of_val(self.prices.values())
            + size_of_val(self.potentials.as_deref().unwrap_or_default())
            + size_of_val(&self.shares[..])
            + size_of_val(self.loads.values())
            + size_of_val(self.holders.values())
            + size_of_val(self.arc_flows.values())
            + size_of_val(&self.empties[..])
            + 36 * self.ranges.len()
            + 32 * self.pool.len() / Arc::strong_count(&self.pool)
    }
}
