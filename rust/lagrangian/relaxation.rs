//! The relaxed problem: its blocks, routes and multipliers, and how they are saved and narrowed.

use std::sync::Arc;

use super::account::Account;
use super::block::Block;
use super::blueprint::Blueprint;
use super::catalog::{Ban, Catalog};
use super::iteration::Task;
use super::ledger::Ledger;
use super::multipliers::Multipliers;
use super::potentials::Potentials;
use super::router::Router;
use super::solution::Solution;
use super::trucks::most_units;
use crate::network::{Lists, Network, Plan, Routes};
use crate::progress::Progress;

/// Everything that decides a bound, and the routes to go on from.
#[derive(Clone, Debug)]
pub struct Snapshot {
    /// The blocks after the single arcs.
    pub blocks: Vec<Arc<Block>>,
    /// `(min, max)` units of every block.
    pub ranges: Vec<(i64, i64)>,
    /// In rising order.
    pub bans: Vec<Ban>,
    /// Per commodity, `(row, price)` for the prices above zero.
    pub prices: Lists<(u32, f32)>,
    /// Per arc, what every commodity pays for a unit's worth of room: `ρ`.
    pub room_prices: Vec<f32>,
    /// The truck price `μ` of each of `blocks`.
    pub truck_prices: Vec<f32>,
    pub(super) catalog: Arc<Catalog>,
    pub(super) solution: Solution,
    /// If potentials steered: those and the sets' prices. Only a full snapshot then has `prices`.
    pub(super) potentials: Option<Vec<f32>>,
}

impl Snapshot {
    /// About the memory that it holds by itself.
    pub fn bytes(&self) -> usize {
        let shared = Arc::strong_count(&self.catalog);
        8 * self.prices.values().len()
            + 4 * self.potentials.as_ref().map_or(0, Vec::len)
            + self.solution.bytes()
            + 24 * self.ranges.len()
            + 32 * self.catalog.len() / shared
    }
}

pub struct Relaxation<'a> {
    pub network: &'a Network,
    pub blueprint: &'a Blueprint,
    pub(super) accounts: Vec<Account>,
    pub(super) bans: Vec<Ban>,
    pub(super) ledger: Ledger,
    /// Per slot.
    pub(super) multipliers: Multipliers,
    /// Per arc.
    pub(super) room_prices: Multipliers,
    /// Per block after the single arcs.
    pub(super) truck_prices: Multipliers,
    /// If these steer, the ledger and its multipliers are written from them for each proof.
    pub(super) potentials: Option<Potentials>,
    pub(super) router: Router,
    pub(super) tasks: Vec<Task>,
    /// Iterations since the averages were reset, and since the routes were renewed.
    pub(super) samples: u32,
    pub(super) since_renewal: usize,
    /// Some commodity has no open choice.
    pub(super) is_stranded: bool,
    /// Once this has stopped, searches of the network are given up.
    pub(super) progress: Option<&'a Progress>,
}

/// A relaxation over ways that borrows nothing, to be resumed later.
pub struct Suspended(Vec<Account>, Ledger, [Multipliers; 3], Router, Vec<Task>, u32);

impl Suspended {
    pub fn resume<'a>(self, network: &'a Network, blueprint: &'a Blueprint) -> Relaxation<'a> {
        let Self(
            accounts,
            ledger,
            [multipliers, room_prices, truck_prices],
            router,
            tasks,
            samples,
        ) = self;
        Relaxation {
            network,
            blueprint,
            accounts,
            bans: Vec::new(),
            ledger,
            multipliers,
            room_prices,
            truck_prices,
            potentials: None,
            router,
            tasks,
            samples,
            since_renewal: 0,
            is_stranded: false,
            progress: None,
        }
    }
}

impl<'a> Relaxation<'a> {
    /// At the plain LP's duals, and steered in the way that suits the network.
    pub fn new(network: &'a Network, blueprint: &'a Blueprint) -> Self {
        Self::steered(network, blueprint, blueprint.potentials.clone())
    }

    pub(super) fn over_ways(network: &'a Network, blueprint: &'a Blueprint) -> Self {
        Self::steered(network, blueprint, None)
    }

    fn steered(
        network: &'a Network,
        blueprint: &'a Blueprint,
        potentials: Option<Potentials>,
    ) -> Self {
        let account = |(arc, a): (&crate::network::Arc, u32)| {
            Account::new(Block::new(network, vec![a], arc.capacity).into())
        };
        let accounts = network.arcs.iter().zip(0..).map(account).collect();
        let multipliers = [0, network.arcs.len(), 0].map(Multipliers::filled);
        let empty =
            Suspended(accounts, Ledger::default(), multipliers, Router::default(), Vec::new(), 0);
        let mut relaxation = Self { potentials, ..empty.resume(network, blueprint) };
        relaxation.restore(&blueprint.start);
        relaxation
    }

    /// Makes long steps end early once `progress` has stopped.
    pub fn heeding(self, progress: &'a Progress) -> Self {
        Self { progress: Some(progress), ..self }
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.progress.is_some_and(Progress::is_stopped)
    }

    pub(super) fn suspend(self) -> Suspended {
        let multipliers = [self.multipliers, self.room_prices, self.truck_prices];
        Suspended(self.accounts, self.ledger, multipliers, self.router, self.tasks, self.samples)
    }

    pub fn block_count(&self) -> usize {
        self.accounts.len()
    }

    pub fn block(&self, b: usize) -> &Arc<Block> {
        &self.accounts[b].block
    }

    pub fn range(&self, b: usize) -> (i64, i64) {
        (self.accounts[b].fleet.min_units, self.accounts[b].fleet.max_units)
    }

    /// How many prices are stored, and how many ways.
    pub fn size(&self) -> (usize, usize) {
        (self.ledger.slot_count(), self.ledger.catalog.len())
    }

    /// Narrows the unit ranges of blocks: `(block, min, max)`.
    pub fn restrict(&mut self, limits: impl IntoIterator<Item = (usize, i64, i64)>) {
        for (b, min_units, max_units) in limits {
            let fleet = &mut self.accounts[b].fleet;
            fleet.min_units = fleet.min_units.max(min_units);
            fleet.max_units = fleet.max_units.min(max_units);
        }
        self.settle();
    }

    pub fn ban(&mut self, bans: impl IntoIterator<Item = Ban>) {
        self.bans.extend(bans);
        self.bans.sort_unstable();
        self.bans.dedup();
        self.settle();
    }

    /// The routes with the units that they need, and at least those that the ranges call for.
    pub fn equip(&self, routes: Routes) -> Plan {
        let units = (0..self.network.arcs.len()).map(|a| self.range(a).0).collect();
        self.network.top_up(Plan { routes, units })
    }

    /// Whether the last change left a range empty, or a commodity with no catalogued way.
    pub fn is_in_doubt(&self) -> bool {
        self.is_stranded
            || self.potentials.is_some() && !self.bans.is_empty()
            || self.has_empty_range()
    }

    pub(super) fn has_empty_range(&self) -> bool {
        self.accounts.iter().any(|account| account.fleet.min_units > account.fleet.max_units)
    }

    /// Whether a range is empty, or a commodity that keeps to listed ways has none left.
    pub fn is_plainly_empty(&self) -> bool {
        self.is_stranded && !self.blueprint.has_searches || self.has_empty_range()
    }

    pub fn bans_of(&self, k: usize) -> &[Ban] {
        let [start, end] =
            [k, k + 1].map(|k| self.bans.partition_point(|ban| (ban.0 as usize) < k));
        &self.bans[start..end]
    }

    /// Brings the sets' ranges, the open choices and the prices in line with a change.
    pub(super) fn settle(&mut self) {
        let (arcs, sets) = self.accounts.split_at_mut(self.network.arcs.len());
        for account in sets {
            account.fleet.max_units = account.fleet.max_units.min(most_units(&account.block, arcs));
        }
        for account in &mut self.accounts {
            account.mixture.confine(account.fleet.min_units, account.fleet.max_units);
        }
        match &mut self.potentials {
            Some(potentials) => potentials.settle(self.network, &self.accounts, &self.bans),
            None => self.open_choices(),
        }
        self.pass_on_prices();
        self.reset_average();
    }

    /// The state at the mean multipliers.
    pub fn snapshot(&self) -> Snapshot {
        self.snapshot_with(self.potentials.is_none())
    }

    /// Right after a proof: the same, with all that a certificate needs.
    pub(super) fn full_snapshot(&self) -> Snapshot {
        self.snapshot_with(true)
    }

    fn snapshot_with(&self, has_prices: bool) -> Snapshot {
        let mean = &self.multipliers.mean;
        let prices = self.ledger.entries.iter().filter(|_| has_prices).map(|entries| {
            let prices = entries.iter().map(|&(row, slot)| (row, mean[slot as usize]));
            prices.filter(|price| price.1 > 0.0)
        });
        let sets = &self.accounts[self.network.arcs.len()..];
        Snapshot {
            blocks: sets.iter().map(|account| account.block.clone()).collect(),
            ranges: (0..self.accounts.len()).map(|b| self.range(b)).collect(),
            bans: self.bans.clone(),
            prices: prices.collect(),
            room_prices: self.room_prices.mean.clone(),
            truck_prices: self.truck_prices.mean.clone(),
            catalog: self.ledger.catalog.clone(),
            solution: self.solution(),
            potentials: self.potentials.as_ref().map(|own| own.multipliers.mean.clone()),
        }
    }

    pub fn restore(&mut self, snapshot: &Snapshot) {
        let sets = &self.accounts[self.network.arcs.len()..];
        let has_sets =
            !self.ledger.rows.is_empty() && sets.iter().map(|set| &set.block).eq(&snapshot.blocks);
        self.room_prices.restart_at(&snapshot.room_prices);
        if let Some(mut potentials) = self.potentials.take() {
            if !has_sets {
                let origins = self.replace_sets(snapshot.blocks.iter().cloned());
                potentials.replace_sets(
                    self.network,
                    &self.accounts,
                    &origins,
                    &self.blueprint.scales,
                );
            }
            match &snapshot.potentials {
                Some(values) => potentials.multipliers.restart_at(values),
                None => {
                    potentials.multipliers.restart_at(&potentials.matching(self.network, snapshot))
                }
            }
            self.room_prices = Multipliers::filled(self.network.arcs.len());
            self.potentials = Some(potentials);
        } else if !(has_sets
            && Arc::ptr_eq(&self.ledger.catalog, &snapshot.catalog)
            && self.write_prices(&snapshot.prices))
        {
            let origins = self.replace_sets(snapshot.blocks.iter().cloned());
            let ledger = self.ledger_for(&snapshot.prices, snapshot.catalog.clone());
            self.move_to(ledger, &origins);
            self.write_prices(&snapshot.prices);
        }
        for (account, &range) in self.accounts.iter_mut().zip(&snapshot.ranges) {
            (account.fleet.min_units, account.fleet.max_units) = range;
        }
        self.resume(&snapshot.solution);
        self.bans.clone_from(&snapshot.bans);
        self.truck_prices.restart_at(&snapshot.truck_prices);
        (self.since_renewal, self.is_stranded) = (0, false);
        self.settle();
    }

    /// Where potentials steer, writes the prices that their mean stands for into the ledger.
    pub(super) fn transcribe(&mut self) {
        if let Some(prices) = self.potentials.as_ref().map(|own| own.prices(&self.accounts)) {
            self.ledger = self.ledger_for(&prices, self.blueprint.start.catalog.clone());
            self.multipliers = Multipliers::filled(self.ledger.slot_count());
            self.write_prices(&prices);
            self.open_choices();
        }
    }

    /// A ledger with a slot for each of `prices`. The router is made anew to match.
    fn ledger_for(&mut self, prices: &Lists<(u32, f32)>, catalog: Arc<Catalog>) -> Ledger {
        let priced =
            |k: usize, rows: &mut Vec<u32>| rows.extend(prices[k].iter().map(|price| price.0));
        let ledger = Ledger::new(self.network, self.blueprint, &self.accounts, catalog, priced);
        self.router = Router::new(&ledger, &Router::default(), std::iter::empty());
        ledger
    }

    /// Restarts the multipliers at `prices`, and says whether all of those have a slot.
    fn write_prices(&mut self, prices: &Lists<(u32, f32)>) -> bool {
        let mut values = vec![0.0; self.ledger.slot_count()];
        let mut by_row = vec![0.0; self.ledger.rows.len()];
        for (prices, entries) in prices.iter().zip(self.ledger.entries.iter()) {
            prices.iter().for_each(|&(row, price)| by_row[row as usize] = price);
            for &(row, slot) in entries {
                values[slot as usize] = std::mem::take(&mut by_row[row as usize]);
            }
            if prices.iter().any(|&(row, _)| by_row[row as usize] != 0.0) {
                return false;
            }
        }
        self.multipliers.restart_at(&values);
        true
    }
}
