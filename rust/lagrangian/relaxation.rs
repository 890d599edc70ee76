//! The relaxed problem: its blocks, its multipliers, and one iteration.

use std::collections::HashSet;
use std::sync::Arc;

use super::block::{Block, FINDERS};
use super::blueprint::Blueprint;
use super::costs::CostRange;
use super::multipliers::Multipliers;
use super::oracle::Account;
use super::routing::{Average, Routing};
use crate::network::Network;

/// How much of a change in a block's price is passed on to its `λ`, in proportion to demand.
const COUPLING: f64 = 0.8;
/// The natural size of a truck price, relative to the fixed cost of its arcs.
const TRUCK_SCALE: f64 = 0.7;
/// An arc set whose truck price stays below this fraction of that cost is dropped.
const IDLE: f32 = 0.003;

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

pub struct Relaxation<'a> {
    pub network: &'a Network,
    pub(crate) routing: Box<dyn Routing>,
    pub(crate) accounts: Vec<Account>,
    pub(crate) multipliers: Multipliers,
    /// One for each block after the single arcs.
    pub(crate) truck_prices: Multipliers,
    /// Per commodity, the natural size of its multipliers.
    scales: &'a [f32],
    /// The rows before those of the larger blocks.
    pub(crate) fixed_rows: usize,
    /// Iterations since the averages were reset.
    samples: u32,
    prices: Vec<f64>,
    pub costs: CostRange,
}

impl<'a> Relaxation<'a> {
    pub fn new(network: &'a Network, blueprint: &'a Blueprint) -> Self {
        let Blueprint { routing, values, scales, costs } = blueprint;
        let account = |(arc, a): (&crate::network::Arc, u32)| {
            let demand = |&k: &u32| network.commodities[k as usize].demand;
            let needed = arc.units_for(routing.items(a as usize).iter().map(demand).sum());
            let block = Block::new(network, vec![a], arc.capacity);
            Account::new(block.into(), arc.fixed_cost, needed.min(arc.max_units))
        };
        let mut multipliers = Multipliers::default();
        for (&value, &k) in values.iter().zip(routing.rows().values()) {
            multipliers.push(value, scales[k as usize]);
        }
        let mut relaxation = Self {
            network,
            routing: routing.boxed_clone(),
            accounts: network.arcs.iter().zip(0..).map(account).collect(),
            multipliers,
            truck_prices: Multipliers::default(),
            scales,
            fixed_rows: routing.rows().len(),
            samples: 0,
            prices: Vec::new(),
            costs: *costs,
        };
        relaxation.arrange();
        relaxation
    }

    fn range(&self, b: usize) -> (i64, i64) {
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

    pub fn iterate(&mut self, step: f32) {
        self.routing.iterate(&mut self.accounts, &mut self.multipliers, step);
        self.samples += 1;
        if self.accounts.len() > self.network.arcs.len() {
            self.move_truck_prices(step);
        }
    }

    /// A block's `λ` tend to stay proportional to its price, so they are made to move with it. In
    /// those coordinates the subgradient of `μ` compares empty space instead of units.
    fn move_truck_prices(&mut self, step: f32) {
        let (arcs, larger) = self.accounts.split_at(self.network.arcs.len());
        let spare = |account: &Account| {
            account.load.units as f64 - COUPLING * account.load.weight / account.fleet.capacity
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
                (COUPLING * (price - account.fleet.price) / account.fleet.capacity) as f32;
            account.fleet.price = price;
        }
        self.prices = prices;
    }

    pub(crate) fn write_prices(&self, truck_prices: &[f32], prices: &mut Vec<f64>) {
        prices.clear();
        prices.extend(self.network.arcs.iter().map(|arc| arc.fixed_cost));
        for (account, &price) in self.accounts[self.network.arcs.len()..].iter().zip(truck_prices) {
            for (a, count) in account.block.members() {
                prices[a] -= count as f64 * f64::from(price);
            }
            prices.push(f64::from(price));
        }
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
        let units: Vec<f64> = units.collect();
        let rent = |(a, arc): (usize, &crate::network::Arc)| {
            let is_at_limit = units[a] > arc.max_units as f64 - 0.1;
            if is_at_limit {
                self.accounts[a].load.critical_ratio * arc.capacity as f64
            } else {
                0.0
            }
        };
        Average { rents: self.network.arcs.iter().enumerate().map(rent).collect(), units, flows }
    }

    /// Drops the blocks that no longer count and adds those that cut off `average`.
    pub fn renew_blocks(&mut self, average: &Average) {
        let arc_count = self.network.arcs.len();
        let mut found: Vec<Block> =
            FINDERS.iter().flat_map(|find| find(self.network, average)).collect();
        let wanted: HashSet<&Block> = found.iter().collect();
        let kept: Vec<usize> = (0..self.accounts.len() - arc_count)
            .filter(|&c| {
                let account = &self.accounts[arc_count + c];
                self.truck_prices.mean[c].abs()
                    > IDLE * account.block.mean_fixed_cost(self.network) as f32
                    || account.fleet.min_units > 0
                    || account.fleet.max_units < most_units(&account.block, &self.accounts)
                    || wanted.contains(&*account.block)
            })
            .collect();
        let mut known: HashSet<Block> =
            kept.iter().map(|c| (*self.accounts[arc_count + c].block).clone()).collect();
        found.retain(|block| known.insert(block.clone()));
        if found.is_empty() && arc_count + kept.len() == self.accounts.len() {
            return;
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
        found.into_iter().for_each(|block| self.open_account(block.into()));
        self.arrange();
    }

    fn open_account(&mut self, block: Arc<Block>) {
        self.truck_prices.push(0.0, (TRUCK_SCALE * block.mean_fixed_cost(self.network)) as f32);
        let most = most_units(&block, &self.accounts);
        self.accounts.push(Account::new(block, 0.0, most));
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

fn most_units(block: &Block, accounts: &[Account]) -> i64 {
    block.members().fold(0, |sum, (a, count)| {
        count.saturating_mul(accounts[a].fleet.max_units).saturating_add(sum)
    })
}
