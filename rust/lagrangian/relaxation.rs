//! The relaxed problem: its blocks, its multipliers, one iteration, and one evaluation.

use std::collections::HashSet;
use std::sync::Arc;

use rayon::prelude::*;

use super::block::{Account, Block, FINDERS};
use super::free::Free;
use super::listed::Listed;
use super::multipliers::{Multipliers, Step};
use super::routing::{Average, Routing};
use super::tune;
use crate::knapsack::{Effort, Fleet, Packer};
use crate::network::Network;

/// Each term of a bound is moved to the safe side by this fraction of the numbers in it. That is
/// far more than double-precision rounding, or the knapsack's sort, can err.
pub(super) const PADDING: f64 = 1e-10;

/// Everything that decides a bound: blocks, unit ranges and multipliers.
#[derive(Clone, Debug)]
pub struct Snapshot {
    /// The blocks after the single arcs.
    pub blocks: Vec<Arc<Block>>,
    /// `(min, max)` units of every block.
    pub ranges: Vec<(i64, i64)>,
    pub values: Vec<f32>,
    /// The truck price `μ` of each of `blocks`.
    pub truck_prices: Vec<f32>,
}

#[derive(Clone, Debug)]
pub struct Proof {
    /// Infinite when some commodity has no route left.
    pub bound: f64,
    /// Per block, the most that it can gain.
    pub ceilings: Vec<f64>,
}

pub struct Relaxation<'a> {
    pub network: &'a Network,
    pub(super) routing: Box<dyn Routing>,
    pub(super) accounts: Vec<Account>,
    pub(super) multipliers: Multipliers,
    /// One for each block after the single arcs.
    truck_prices: Multipliers,
    /// Per commodity, the natural size of its multipliers.
    scales: Vec<f32>,
    /// The rows before those of the larger blocks.
    pub(super) fixed_rows: usize,
    /// Iterations since the averages were reset.
    samples: u32,
    prices: Vec<f64>,
    whole_costs: bool,
    coupling: f64,
    truck_scale: f64,
}

impl<'a> Relaxation<'a> {
    /// Starts from the plain LP's duals.
    pub fn new(network: &'a Network) -> Self {
        let routing: Box<dyn Routing> = match network.paths {
            Some(_) => Box::new(Listed::new(network)),
            None => Box::new(Free::new(network)),
        };
        let accounts = network.arcs.iter().enumerate().map(|(a, arc)| {
            let demand = |&k: &u32| network.commodities[k as usize].demand;
            let most = arc.units_for(routing.items(a).iter().map(demand).sum()).min(arc.max_units);
            Account::new(
                Block::new(network, vec![a as u32], arc.capacity).into(),
                arc.fixed_cost,
                0,
                most,
            )
        });
        let mut relaxation = Self {
            network,
            accounts: accounts.collect(),
            fixed_rows: routing.rows().len(),
            routing,
            multipliers: Multipliers::default(),
            truck_prices: Multipliers::default(),
            scales: natural_scales(network),
            samples: 0,
            whole_costs: has_whole_costs(network),
            prices: Vec::new(),
            coupling: tune("COUPLE", 0.8),
            truck_scale: tune("TRUCK", 0.7),
        };
        let values = relaxation.routing.initial_values(network);
        for (value, &k) in values.into_iter().zip(relaxation.routing.rows().values()) {
            relaxation.multipliers.push(value, relaxation.scales[k as usize]);
        }
        relaxation.arrange();
        relaxation
    }

    pub fn block_count(&self) -> usize {
        self.accounts.len()
    }

    /// A measure of the work in one iteration.
    pub fn size(&self) -> usize {
        (0..self.accounts.len()).map(|b| self.routing.items(b).len() + 1).sum()
    }

    /// Raises a bound to a value that a plan's cost can take.
    pub fn round_up(&self, bound: f64) -> f64 {
        let bound = if bound > 0.0 { bound } else { 0.0 };
        if self.whole_costs { bound.ceil() } else { bound }
    }

    /// No plan that buys only the units it needs costs more.
    pub fn dearest_plan(&self) -> f64 {
        let network = self.network;
        let volume: i64 = network.commodities.iter().map(|commodity| commodity.demand).sum();
        let arcs = network.arcs.iter().map(|arc| {
            let load = volume.min(arc.max_load());
            arc.fixed_cost * arc.units_for(load) as f64 + arc.unit_cost * load as f64
        });
        let routes = network.commodities.iter().enumerate().map(|(k, commodity)| {
            let paths = network.paths.iter().flat_map(|paths| &paths.cost[paths.of(k)]);
            paths
                .chain([&commodity.direct_cost])
                .copied()
                .filter(|cost| cost.is_finite())
                .fold(0.0, f64::max)
        });
        arcs.chain(routes).sum()
    }

    pub fn range(&self, b: usize) -> (i64, i64) {
        (self.accounts[b].fleet.min_units, self.accounts[b].fleet.max_units)
    }

    /// Narrows the unit ranges of blocks: `(block, min, max)`.
    pub fn restrict(&mut self, limits: impl IntoIterator<Item = (usize, i64, i64)>) {
        for (b, min_units, max_units) in limits {
            let fleet = &mut self.accounts[b].fleet;
            fleet.min_units = fleet.min_units.max(min_units);
            fleet.max_units = fleet.max_units.min(max_units);
        }
        self.arrange();
    }

    pub fn iterate(&mut self, step: &Step) {
        self.routing.iterate(&mut self.accounts, &mut self.multipliers, step);
        self.samples += 1;
        if self.accounts.len() > self.network.arcs.len() {
            self.move_truck_prices(step);
        }
    }

    /// A block's `λ` tend to stay proportional to its price, so they are made to move with it. In
    /// those coordinates the subgradient of `μ` compares empty space instead of units.
    fn move_truck_prices(&mut self, step: &Step) {
        let (arcs, larger) = self.accounts.split_at(self.network.arcs.len());
        let coupling = self.coupling;
        let spare = |account: &Account| {
            account.load.units as f64 - coupling * account.load.weight / account.fleet.capacity
        };
        let rows = self.truck_prices.rows();
        for (c, account) in larger.iter().enumerate() {
            let members = account.block.members().map(|(a, count)| count as f64 * spare(&arcs[a]));
            let slope = (spare(account) - members.sum::<f64>()) as f32;
            // A limit on the block's own units holds for its arcs too, so `μ` may then be negative.
            let capped = account.fleet.max_units < most_units(&account.block, arcs);
            // SAFETY: one row is alive at a time.
            unsafe { rows.row(c..c + 1) }.advance(
                &[slope],
                if capped { f32::NEG_INFINITY } else { 0.0 },
                step,
            );
        }
        let mut prices = std::mem::take(&mut self.prices);
        self.write_prices(&self.truck_prices.value, &mut prices);
        for (account, &price) in self.accounts.iter_mut().zip(&prices) {
            account.shift =
                (coupling * (price - account.fleet.price) / account.fleet.capacity) as f32;
            account.fleet.price = price;
        }
        self.prices = prices;
    }

    fn write_prices(&self, truck_prices: &[f32], prices: &mut Vec<f64>) {
        prices.clear();
        prices.extend(self.network.arcs.iter().map(|arc| arc.fixed_cost));
        for (account, &price) in self.accounts[self.network.arcs.len()..].iter().zip(truck_prices) {
            for (a, count) in account.block.members() {
                prices[a] -= count as f64 * f64::from(price);
            }
            prices.push(f64::from(price));
        }
    }

    /// Every block's fleet at the mean multipliers.
    pub(super) fn mean_fleets(&self) -> Vec<Fleet> {
        let mut prices = Vec::new();
        self.write_prices(&self.truck_prices.mean, &mut prices);
        self.accounts
            .iter()
            .zip(prices)
            .map(|(account, price)| Fleet { price, ..account.fleet })
            .collect()
    }

    /// Loads `packer` with block `b` at the mean multipliers, and returns its padding.
    pub(super) fn offer(
        &self,
        b: usize,
        fleet: Fleet,
        packer: &mut Packer,
        profits: &mut Vec<f64>,
    ) -> f64 {
        packer.clear();
        if fleet.max_units == 0 {
            return 0.0;
        }
        self.routing.profits(b, &self.multipliers.mean, profits);
        let mut size = (fleet.price.abs()
            + self.network.arcs.get(b).map_or(0.0, |arc| arc.fixed_cost))
            * if fleet.price < 0.0 { fleet.max_units } else { fleet.min_units.max(1) } as f64;
        for (item, (&profit, &k)) in profits.iter().zip(self.routing.items(b)).enumerate() {
            if profit > 0.0 {
                let demand = self.network.commodities[k as usize].demand as f64;
                if demand > 0.0 && demand <= fleet.capacity * fleet.max_units as f64 {
                    packer.offer(item as u32, profit, demand);
                    size += profit;
                }
            }
        }
        PADDING * size
    }

    /// The bound at the mean multipliers, valid for plans within the unit ranges.
    pub fn prove(&self, effort: Effort) -> Proof {
        let fleets = self.mean_fleets();
        if fleets.iter().any(|fleet| fleet.min_units > fleet.max_units) {
            return Proof { bound: f64::INFINITY, ceilings: Vec::new() };
        }
        let ceilings: Vec<f64> = fleets
            .par_iter()
            .enumerate()
            .with_min_len(8)
            .map_init(<(Packer, Vec<f64>)>::default, |(packer, profits), (b, &fleet)| {
                self.offer(b, fleet, packer, profits) + packer.solve(fleet, effort).ceiling
            })
            .collect();
        let payments: Vec<f64> = (0..self.network.commodities.len())
            .into_par_iter()
            .with_min_len(256)
            .map(|k| match self.routing.payment(k, &self.multipliers.mean) {
                (payment, size) if payment.is_finite() => payment - PADDING * size,
                _ => f64::INFINITY,
            })
            .collect();
        Proof { bound: payments.iter().sum::<f64>() - ceilings.iter().sum::<f64>(), ceilings }
    }

    /// The mean solution since the last call, or since the blocks last changed.
    pub fn take_average(&mut self) -> Average {
        let samples = f64::from(std::mem::take(&mut self.samples).max(1));
        let mut flows = self.routing.take_flows(self.network);
        flows.values_mut().iter_mut().for_each(|flow| flow.1 /= samples as f32);
        let units = self
            .accounts
            .iter_mut()
            .map(|account| std::mem::take(&mut account.units_sum) / samples);
        Average { units: units.collect(), flows }
    }

    /// Drops the blocks that no longer count and adds those that cut off `average`.
    /// Returns how many it added.
    pub fn renew_blocks(&mut self, average: &Average) -> usize {
        let arc_count = self.network.arcs.len();
        let mut found: Vec<Block> =
            FINDERS.iter().flat_map(|find| find(self.network, average)).collect();
        let wanted: HashSet<&Block> = found.iter().collect();
        let idle = tune("IDLE", 0.005) as f32;
        let kept: Vec<usize> = (0..self.accounts.len() - arc_count)
            .filter(|&c| {
                let account = &self.accounts[arc_count + c];
                self.truck_prices.mean[c].abs()
                    > idle * self.truck_price_scale(&account.block) as f32
                    || account.fleet.min_units > 0
                    || account.fleet.max_units < most_units(&account.block, &self.accounts)
                    || wanted.contains(&*account.block)
            })
            .collect();
        let mut known: HashSet<Block> =
            kept.iter().map(|c| (*self.accounts[arc_count + c].block).clone()).collect();
        found.retain(|block| known.insert(block.clone()));
        if found.is_empty() && arc_count + kept.len() == self.accounts.len() {
            return 0;
        }

        let (rows, larger) = (self.routing.rows(), self.accounts.split_off(arc_count));
        let (mut multipliers, mut truck_prices) = (Multipliers::default(), Multipliers::default());
        multipliers.extend_from(&self.multipliers, 0..rows.starts()[self.fixed_rows] as usize);
        for &c in &kept {
            multipliers.extend_from(&self.multipliers, rows.range(self.fixed_rows + c));
            truck_prices.extend_from(&self.truck_prices, c..c + 1);
            self.accounts.push(larger[c].clone());
        }
        (self.multipliers, self.truck_prices) = (multipliers, truck_prices);
        let added = found.len();
        found.into_iter().for_each(|block| self.open_account(block.into()));
        self.arrange();
        added
    }

    fn truck_price_scale(&self, block: &Block) -> f64 {
        let per_count =
            block.members().map(|(a, count)| self.network.arcs[a].fixed_cost / count as f64);
        per_count.sum::<f64>() / block.arcs.len() as f64
    }

    fn open_account(&mut self, block: Arc<Block>) {
        self.truck_prices.push(0.0, (self.truck_scale * self.truck_price_scale(&block)) as f32);
        let most = most_units(&block, &self.accounts);
        self.accounts.push(Account::new(block, 0.0, 0, most));
    }

    /// Brings the routing, new rows and prices in line with the accounts.
    fn arrange(&mut self) {
        let (arcs, larger) = self.accounts.split_at_mut(self.network.arcs.len());
        for account in larger {
            account.fleet.max_units = account.fleet.max_units.min(most_units(&account.block, arcs));
        }
        self.routing.arrange(self.network, &self.accounts);
        for &k in &self.routing.rows().values()[self.multipliers.value.len()..] {
            self.multipliers.push(0.0, self.scales[k as usize]);
        }
        self.settle_prices();
    }

    fn settle_prices(&mut self) {
        let mut prices = Vec::new();
        self.write_prices(&self.truck_prices.value, &mut prices);
        for (account, price) in self.accounts.iter_mut().zip(prices) {
            (account.fleet.price, account.shift, account.units_sum) = (price, 0.0, 0.0);
        }
        self.samples = 0;
    }

    /// The state at the mean multipliers.
    pub fn snapshot(&self) -> Snapshot {
        let larger = &self.accounts[self.network.arcs.len()..];
        Snapshot {
            blocks: larger.iter().map(|account| account.block.clone()).collect(),
            ranges: (0..self.accounts.len()).map(|b| self.range(b)).collect(),
            values: self.multipliers.mean.clone(),
            truck_prices: self.truck_prices.mean.clone(),
        }
    }

    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.accounts.truncate(self.network.arcs.len());
        self.truck_prices = Multipliers::default();
        snapshot.blocks.iter().for_each(|block| self.open_account(block.clone()));
        for (account, &range) in self.accounts.iter_mut().zip(&snapshot.ranges) {
            (account.fleet.min_units, account.fleet.max_units) = range;
        }
        self.truck_prices.restart_at(&snapshot.truck_prices);
        self.multipliers.truncate(self.routing.rows().starts()[self.fixed_rows] as usize);
        self.arrange();
        self.multipliers.restart_at(&snapshot.values);
    }
}

fn has_whole_costs(network: &Network) -> bool {
    let whole = |cost: f64| cost == cost.trunc();
    network.arcs.iter().all(|arc| whole(arc.fixed_cost) && whole(arc.unit_cost))
        && network.commodities.iter().all(|commodity| whole(commodity.direct_cost))
        && network.paths.as_ref().is_none_or(|paths| paths.cost.iter().copied().all(whole))
}

fn most_units(block: &Block, accounts: &[Account]) -> i64 {
    block.members().fold(0, |sum, (a, count)| {
        count.saturating_mul(accounts[a].fleet.max_units).saturating_add(sum)
    })
}

/// What a commodity's multipliers are measured against: the cost per leg of a simple plan, shared
/// out by a power of the demand. It grows with the costs and ignores the unit of volume.
fn natural_scales(network: &Network) -> Vec<f32> {
    let power = tune("POWER", 0.65);
    let plan = crate::search::linear_routes(network);
    let size = |k: usize| (network.commodities[k].demand as f64).powf(power);
    let mut loads = vec![0; network.arcs.len()];
    let (mut legs, mut other_costs) = (0.0, 0.0);
    for (k, route) in plan.iter().enumerate() {
        let demand = network.commodities[k].demand;
        route.arcs().iter().for_each(|&a| loads[a as usize] += demand);
        legs += size(k) * route.arcs().len() as f64;
        if !route.arcs().is_empty() {
            other_costs += network.flow_cost(demand, route.arcs())
                + network.route_cost(k, route).unwrap_or(0.0);
        }
    }
    let fixed_costs: f64 = network
        .arcs
        .iter()
        .zip(loads)
        .map(|(arc, load)| arc.fixed_cost * arc.units_for(load) as f64)
        .sum();
    let cost = fixed_costs + tune("OTHER", 0.1) * other_costs;
    let rate = if cost > 0.0 { cost / legs } else { 1.0 };
    (0..plan.len()).map(|k| (rate * size(k)) as f32).collect()
}
