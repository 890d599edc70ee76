//! A dual state with the engine that moves it: what the ascent, the tree and the dives work on.

use std::collections::HashSet;
use std::sync::Arc;

use super::bound::{Gains, Oracle, Pricing, Proof};
use super::dual::{Average, DualState, Snapshot, Step, Subproblem, UnitPrices};
use super::engines::{Admm, Engine, Potentials, WarmStart};
use super::model::{Ban, Block, Column, Problem};
use super::params::PARAMS;
use super::separation::separate;
use crate::knapsack::Effort;
use crate::network::{Features, Network};
use crate::progress::{Interrupt, Progress};

/// What all relaxations of one network start from.
pub struct Decomposition {
    pub problem: Problem,
    /// If that engine suits the network.
    potentials: Option<Potentials>,
    start: Snapshot,
}

impl Decomposition {
    pub const SUPPORTS: Features = Admm::SUPPORTS.intersection(WarmStart::SUPPORTS);

    /// `None` if the network has a feature that the bound does not support.
    pub fn new(network: Arc<Network>) -> Option<Self> {
        Self::SUPPORTS.contains(network.features()).then(|| {
            let (routes, has_potentials) = (network.linear_routes(), Potentials::suits(&network));
            let problem = Problem::new(network, &routes, has_potentials);
            Self {
                potentials: has_potentials.then(|| Potentials::new(&problem)),
                start: Snapshot::of_plain_lp(&problem, &routes),
                problem,
            }
        })
    }

    pub(super) fn has_potentials(&self) -> bool {
        self.potentials.is_some()
    }
}

pub struct Relaxation<'a> {
    pub network: &'a Network,
    pub problem: &'a Problem,
    pub(super) state: DualState,
    engine: Box<dyn Engine>,
    interrupt: Interrupt<'a>,
}

impl<'a> Relaxation<'a> {
    /// At the plain LP's duals, with the engine that suits the network.
    pub fn new(decomposition: &'a Decomposition) -> Self {
        let Some(potentials) = &decomposition.potentials else {
            return Self::over_columns(decomposition);
        };
        let state = DualState::new(&decomposition.problem, false);
        let engine = Box::new(potentials.clone());
        let mut relaxation = Self { engine, ..Self::resume(decomposition, state) };
        relaxation.restore(&decomposition.start);
        relaxation
    }

    pub(super) fn over_columns(decomposition: &'a Decomposition) -> Self {
        let problem = &decomposition.problem;
        let state = DualState::new(problem, problem.has_free_routes());
        let mut relaxation = Self::resume(decomposition, state);
        relaxation.restore(&decomposition.start);
        relaxation
    }

    /// Goes on with the state of a relaxation over columns.
    pub(super) fn resume(decomposition: &'a Decomposition, state: DualState) -> Self {
        let (problem, engine) = (&decomposition.problem, Box::new(Admm::default()));
        Self { network: &problem.network, problem, state, engine, interrupt: Interrupt::default() }
    }

    /// Makes long steps end early once `progress` has stopped.
    pub fn heeding(self, progress: &'a Progress) -> Self {
        Self { interrupt: Interrupt(Some(progress)), ..self }
    }

    pub fn block_count(&self) -> usize {
        self.state.subproblems.len()
    }

    pub fn block(&self, b: usize) -> &Arc<Block> {
        &self.state.subproblems[b].block
    }

    pub fn range(&self, b: usize) -> (i64, i64) {
        self.state.subproblems[b].range()
    }

    /// Whether block `b` hires units, so that its range limits only those planned.
    pub fn hires(&self, b: usize) -> bool {
        self.state.subproblems[b].offer.hiring.is_some()
    }

    pub fn bans_of(&self, k: usize) -> &[Ban] {
        self.state.bans_of(k)
    }

    pub fn oracle(&self, block: usize) -> Oracle<'_> {
        Oracle { problem: self.problem, state: &self.state, block }
    }

    pub fn unit_prices(&self) -> UnitPrices {
        self.state.unit_prices(self.problem)
    }

    pub fn pricing<'b>(&'b self, unit_prices: &'b UnitPrices) -> Pricing<'b> {
        Pricing { problem: self.problem, state: &self.state, unit_prices }
    }

    /// Narrows the unit ranges of blocks: `(block, min, max)`.
    pub fn restrict(&mut self, limits: impl IntoIterator<Item = (usize, i64, i64)>) {
        for (b, min_units, max_units) in limits {
            let offer = &mut self.state.subproblems[b].offer;
            offer.min_units = offer.min_units.max(min_units);
            offer.max_units = offer.max_units.min(max_units);
        }
        self.confine();
    }

    pub fn ban(&mut self, bans: impl IntoIterator<Item = Ban>) {
        self.state.bans.extend(bans);
        self.state.bans.sort_unstable();
        self.state.bans.dedup();
        self.confine();
    }

    /// Whether the last change may have left no plan.
    pub fn may_be_empty(&self) -> bool {
        self.engine.may_be_stranded(&self.state) || self.state.has_empty_range()
    }

    /// Whether a range is empty, or a commodity whose columns are all known has none left.
    pub fn is_plainly_empty(&self) -> bool {
        self.state.is_stranded && !self.problem.generates_columns() || self.state.has_empty_range()
    }

    /// Drops the sets that no longer count and adds those that cut off `average`. It looks for cuts
    /// only if one has a price, since many networks have none that pays.
    pub fn renew_blocks(&mut self, average: &Average) {
        let mut sets =
            self.state.sets(self.problem).iter().zip(&self.state.unit_rows.truck_prices.mean);
        let has_cuts =
            sets.any(|(set, &price)| set.block.cut.is_some() && self.is_priced(set, price));
        self.renew(average, has_cuts);
    }

    pub(super) fn renew(&mut self, average: &Average, with_cuts: bool) {
        let found: Vec<Arc<Block>> =
            separate(self.network, average, with_cuts).into_iter().map(Arc::new).collect();
        let wanted: HashSet<&Arc<Block>> = found.iter().collect();
        let (arcs, sets) = self.state.subproblems.split_at(self.network.arcs.len());
        let counts = |(set, price): &(&Subproblem, &f32)| {
            self.is_priced(set, **price)
                || set.offer.min_units > set.block.least_units()
                || set.offer.max_units < set.most_units(arcs)
                || wanted.contains(&set.block)
        };
        let kept = sets.iter().zip(&self.state.unit_rows.truck_prices.mean).filter(counts);
        let mut blocks: Vec<Arc<Block>> = kept.map(|(set, _)| set.block.clone()).collect();
        let (mut known, kept): (HashSet<_>, _) = (blocks.iter().cloned().collect(), blocks.len());
        blocks.extend(found.iter().filter(|&block| known.insert(block.clone())).cloned());
        if kept < sets.len() || kept < blocks.len() {
            self.engine.replace_sets(self.problem, &mut self.state, &blocks);
            self.confine();
        }
    }

    fn is_priced(&self, set: &Subproblem, truck_price: f32) -> bool {
        truck_price.abs() > PARAMS.sets.idle * set.block.mean_fixed_cost(self.network) as f32
    }

    /// The state at the mean multipliers.
    pub fn snapshot(&self) -> Snapshot {
        self.engine.save(self.problem, &self.state)
    }

    /// Right after a proof: the same, with all that a certificate needs.
    pub(super) fn full_snapshot(&self) -> Snapshot {
        let snapshot = self.snapshot();
        if snapshot.potentials.is_some() { snapshot.with_prices(&self.state) } else { snapshot }
    }

    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.engine.restore(self.problem, &mut self.state, snapshot);
        self.state.bans.clone_from(&snapshot.bans);
        let rows = &mut self.state.unit_rows;
        rows.truck_prices.restart_at(&snapshot.truck_prices);
        rows.balance.prices.restart_at(&snapshot.fleet_prices);
        rows.balance.empties.clone_from(&snapshot.empties);
        self.state.is_stranded = false;
        self.confine();
    }

    /// Brings the loads, the flows and the prices in line with a change.
    fn confine(&mut self) {
        self.state.confine(self.problem);
        self.engine.confine(self.problem, &mut self.state);
        self.state.unit_rows.pass_on(self.problem, &mut self.state.subproblems);
        self.reset_average();
    }

    pub fn iterate(&mut self, step: Step) {
        let Self { problem, state, engine, interrupt, .. } = self;
        if !state.has_empty_range() {
            engine.iterate(problem, state, step, *interrupt);
            state.unit_rows.step(problem, &mut state.subproblems, step);
            state.samples += 1;
        }
    }

    pub(super) fn hasten_pricing(&mut self) {
        self.engine.hasten_pricing();
    }

    /// The relaxed solution's cost, plus what it would pay for the rows that it breaks. Its error
    /// is the product of those of the solution and the prices, so it settles long before a proof.
    /// It proves nothing.
    pub fn estimate(&self, step: Step) -> f64 {
        let DualState { unit_rows, subproblems, .. } = &self.state;
        unit_rows.estimate(self.problem, subproblems, step)
            + self.engine.estimate(&self.state, step)
    }

    /// How many times as far the prices last moved as the flows did.
    pub(super) fn residual_ratio(&self, step: Step) -> f32 {
        let (flows, prices) = self.engine.residuals(&self.state, step);
        ((prices + self.state.unit_rows.residual(step)) / flows).sqrt()
    }

    /// The mean solution since the last reset, or since the blocks or ranges last changed.
    pub(super) fn average(&self) -> Average {
        Average::new(self.problem, &self.state, self.engine.mean_flows(self.problem, &self.state))
    }

    pub fn take_average(&mut self) -> Average {
        let average = self.average();
        self.reset_average();
        average
    }

    pub fn reset_average(&mut self) {
        self.state.samples = 0;
        self.state.subproblems.iter_mut().for_each(|own| own.units_sum = 0.0);
        self.engine.reset_flows(&mut self.state);
    }

    /// Tidies the mean multipliers, proves their bound, and adds the columns that this met.
    pub fn prove(&mut self, effort: Effort) -> Proof {
        self.engine.write_prices(self.problem, &mut self.state);
        let wanted = self.engine.column_request(self.problem, &self.state).wanted;
        let (proof, columns) = self.evaluate(effort, wanted, self.problem.has_free_routes());
        if let Some(columns) = columns {
            self.engine.add_columns(self.problem, &mut self.state, columns, self.interrupt);
        }
        proof
    }

    /// A round of `steps` steps of the warm start, and its proof.
    pub fn warm_up(&mut self, warm_start: &mut WarmStart, steps: usize) -> Proof {
        self.reset_average();
        warm_start.round(self.problem, &mut self.state, steps, self.interrupt);
        let request = warm_start.column_request(&self.state);
        let (proof, columns) = self.evaluate(PARAMS.warm_start.effort, request.wanted, false);
        let columns = columns.unwrap_or_default();
        self.state.add_columns(self.problem, columns, request.patience, self.interrupt);
        warm_start.record(proof.bound);
        proof
    }

    pub fn proves_empty(&self, proof: &Proof) -> bool {
        proof.shows_no_plan(self.problem, &self.state)
    }

    /// The proof, and the new columns if it came as far as pricing.
    fn evaluate(
        &mut self,
        effort: Effort,
        wanted: usize,
        discounts_thin_arcs: bool,
    ) -> (Proof, Option<Vec<Vec<Column>>>) {
        let Self { problem, state, interrupt, .. } = self;
        state.round_prices(problem);
        if state.has_empty_range() {
            return (Proof::of_no_plan(), None);
        }
        // Overflowed multipliers would read as commodities that have no route.
        if !state.prices.is_finite() || !state.unit_rows.is_finite() {
            return (Proof::of_nothing(), None);
        }
        let mut gains = Gains::of(problem, state, effort, *interrupt);
        if discounts_thin_arcs && !interrupt.is_raised() {
            let discounts = gains.discounts(problem, state);
            for &(a, factor) in &discounts {
                state.discount(problem, a, factor, &gains.unit_prices);
            }
            gains = gains.after(&discounts, problem, state, effort);
        }
        match self.pricing(&gains.unit_prices).price(wanted, self.interrupt) {
            Some(found) => (Proof::new(gains, found.payments), Some(found.columns)),
            None => (Proof::of_nothing(), None),
        }
    }
}
