//! The dual state, and how a node of the tree narrows it.

use std::ops::Range;

use rayon::prelude::*;

use super::flows::{ColumnFlows, FlowRun};
use super::index::SparseIndex;
use super::multipliers::Multipliers;
use super::runs::BlockRun;
use super::subproblem::Subproblem;
use super::unit_rows::{UnitPrices, UnitRows};
use crate::lagrangian::model::{Ban, Block, DIRECT, Problem};
use crate::lagrangian::params::PARAMS;

#[derive(Clone, Debug, Default)]
pub struct DualState {
    /// Per block: the single arcs, then the sets.
    pub subproblems: Vec<Subproblem>,
    /// In rising order.
    pub bans: Vec<Ban>,
    pub index: SparseIndex,
    /// Per slot.
    pub prices: Multipliers,
    pub unit_rows: UnitRows,
    pub flows: ColumnFlows,
    /// Iterations since the averages were reset.
    pub samples: u32,
    /// Some commodity has no open column.
    pub is_stranded: bool,
    pub(super) runs: Vec<Range<usize>>,
}

impl DualState {
    /// With the single arcs, and no prices yet.
    pub fn new(problem: &Problem, has_capacity_rows: bool) -> Self {
        let network = &problem.network;
        let single = |a: usize| {
            let block = Block::new(network, vec![a as u32], 0, network.arcs[a].capacity);
            let offer = problem.offer(a, &block);
            Subproblem::new(block.into(), offer)
        };
        Self {
            subproblems: (0..problem.arc_count()).map(single).collect(),
            unit_rows: UnitRows::new(problem, has_capacity_rows),
            ..Self::default()
        }
    }

    pub fn sets(&self, problem: &Problem) -> &[Subproblem] {
        &self.subproblems[problem.arc_count()..]
    }

    pub fn bans_of(&self, k: usize) -> &[Ban] {
        bans_of(&self.bans, k)
    }

    pub fn has_empty_range(&self) -> bool {
        self.subproblems.iter().any(|own| own.offer.min_units > own.offer.max_units)
    }

    pub fn unit_prices(&self, problem: &Problem) -> UnitPrices {
        self.unit_rows.mean_prices(problem, &self.subproblems)
    }

    /// The blocks in runs for the threads, with what those only read.
    pub fn lend_blocks(&mut self, problem: &Problem) -> (Vec<BlockRun<'_>>, &SparseIndex, &[f32]) {
        let Self { index, runs, subproblems, prices, unit_rows, flows, .. } = self;
        let duals = &mut unit_rows.capacity_duals;
        (BlockRun::all(problem, index, runs, subproblems, prices, duals), index, &flows.paid)
    }

    /// Brings the sets' ranges and all loads in line with the arcs' ranges.
    pub fn confine(&mut self, problem: &Problem) {
        let (arcs, sets) = self.subproblems.split_at_mut(problem.arc_count());
        for set in sets {
            set.offer.max_units = set.offer.max_units.min(set.most_units(arcs));
        }
        for own in &mut self.subproblems {
            own.loads.confine(own.offer.min_units, own.offer.max_units);
        }
    }

    /// Closes the columns that the ranges or bans rule out.
    pub fn open_columns(&mut self, problem: &Problem) {
        let (network, pool) = (&*problem.network, &*self.index.pool);
        let most: Vec<i64> = self.subproblems.iter().map(|own| own.offer.max_units).collect();
        let rooms: Vec<i64> =
            self.subproblems.iter().map(|own| own.offer.max_load() as i64).collect();
        let open = |k: usize, premiums: &mut [f32]| {
            let (commodity, bans) = (&network.commodities[k], bans_of(&self.bans, k));
            let is_banned = |a: u32| bans.iter().any(|ban| ban.1 == a);
            let holds = |a: usize| {
                commodity.demand <= rooms[a]
                    && problem.holds_further(k, a, &self.subproblems[a].offer)
            };
            let mut cheapest = f64::INFINITY;
            for (column, premium) in pool.of(k).zip(&mut *premiums) {
                let legs = pool.legs(column);
                let is_open = legs.0.iter().all(|&a| holds(a as usize) && !is_banned(a))
                    && !(pool.is_direct(column) && is_banned(DIRECT))
                    && problem.levels.allow(network, commodity, legs, |a| most[a]);
                *premium = if is_open { 0.0 } else { f32::INFINITY };
                cheapest = if is_open { cheapest.min(pool.cost(column)) } else { cheapest };
            }
            for (column, premium) in pool.of(k).zip(premiums).filter(|own| own.1.is_finite()) {
                *premium = ((pool.cost(column) - cheapest) as f32).min(f32::MAX);
            }
            cheapest.is_finite()
        };
        let count_stranded = |run: FlowRun| {
            let mut stranded = 0;
            for k in run.commodities.clone() {
                let places = run.places(&pool.of(k));
                stranded += usize::from(!open(k, &mut run.premiums[places]));
            }
            stranded
        };
        let runs = self.flows.lend(&self.index).0;
        self.is_stranded = runs.into_par_iter().map(count_stranded).sum::<usize>() > 0;
        self.flows.is_tallied = false;
    }

    /// Rounds the mean prices to their `precision`, and faint ones to zero. The mean of a price that
    /// has fallen to zero would otherwise hold its slot for ever.
    pub fn round_prices(&mut self, problem: &Problem) {
        if problem.has_free_routes() {
            let mask = self.precision();
            let Multipliers { value, mean, scale, .. } = &mut self.prices;
            let faint = PARAMS.columns.faint;
            for ((mean, &value), &scale) in mean.iter_mut().zip(&*value).zip(&*scale) {
                let rounded = f32::from_bits(mean.to_bits().saturating_add(!mask / 2) & mask);
                *mean = if value == 0.0 && *mean < faint * scale { 0.0 } else { rounded };
            }
        }
    }

    /// The bits of a price that a proof keeps. Millions of prices make a smaller file with fewer.
    fn precision(&self) -> u32 {
        let dropped = f32::MANTISSA_DIGITS - PARAMS.columns.coarse_bits;
        u32::MAX << if self.has_many_prices() { dropped } else { 0 }
    }

    pub(super) fn has_many_prices(&self) -> bool {
        self.index.slot_count() > PARAMS.columns.many_prices
    }

    /// Multiplies all the mean prices of arc `a` by `factor`, rounding down. Its capacity duals
    /// are those of `unit_prices`.
    pub fn discount(&mut self, problem: &Problem, a: usize, factor: f64, unit_prices: &UnitPrices) {
        let lower = |price: f64| ((factor * price) as f32).next_down().max(0.0);
        let levels = self.index.level_slots(problem.levels.of(a));
        for slot in self.index.block_slots(a).chain(levels) {
            let price = lower(self.prices.mean[slot].into());
            self.prices.mean[slot] = f32::from_bits(price.to_bits() & self.precision());
        }
        for row in problem.capacity_rows(a) {
            self.unit_rows.capacity_duals.mean[row] = lower(unit_prices.capacity_duals[row]);
        }
    }
}

fn bans_of(bans: &[Ban], k: usize) -> &[Ban] {
    let [start, end] = [k, k + 1].map(|k| bans.partition_point(|ban| (ban.0 as usize) < k));
    &bans[start..end]
}
