//! The rows over whole units, their multipliers, and the net price that they leave each block.
//!
//! | Row | Multiplier |
//! |---|---|
//! | A set has no more units than its arcs give it. | Its truck price `μ` |
//! | An arc's units hold its flow, where any route is allowed. | Its capacity dual `ρ` |
//!
//! Where the net price is negative, an arc buys all the units that it may. So on an arc that may buy
//! very many, a bound lowers the multipliers until it is zero.

use super::index::SparseIndex;
use super::multipliers::{Multipliers, Step};
use super::subproblem::Subproblem;
use crate::knapsack::UnitOffer;
use crate::lagrangian::model::{Block, Problem};
use crate::lagrangian::params::PARAMS;

/// An arc that may buy more units than this keeps `RESERVE` of its fixed cost from its sets.
const MANY_UNITS: i64 = 8;
const RESERVE: f64 = 1e-5;
/// A capacity dual that passes what is left by less than this fraction was meant to equal it. It
/// is then set a `HAIR` below, which covers the rounding of the checker's own sums.
const SINGLE_ROUNDING: f64 = 1e-5;
const HAIR: f64 = 1e-12;

#[derive(Clone, Debug, Default)]
pub struct UnitRows {
    /// Per set.
    pub truck_prices: Multipliers,
    /// Per arc.
    pub capacity_duals: Multipliers,
    /// Per arc, the capacity dual ahead, per volume; empty if those rows are not in use.
    pub rates: Vec<f32>,
}

/// The mean multipliers as a bound uses them.
#[derive(Clone, Debug, Default)]
pub struct UnitPrices {
    /// Per block, at its net price.
    pub offers: Vec<UnitOffer>,
    pub truck_prices: Vec<f32>,
    pub capacity_duals: Vec<f64>,
    /// Per arc, what any commodity pays per volume: flow cost and capacity dual.
    pub rates: Vec<f64>,
}

impl UnitRows {
    pub fn new(problem: &Problem, has_capacity_rows: bool) -> Self {
        Self {
            truck_prices: Multipliers::default(),
            capacity_duals: Multipliers::filled(problem.arc_count()),
            rates: vec![0.0; if has_capacity_rows { problem.arc_count() } else { 0 }],
        }
    }

    pub fn has_capacity_rows(&self) -> bool {
        !self.rates.is_empty()
    }

    pub fn is_finite(&self) -> bool {
        self.truck_prices.is_finite() && self.capacity_duals.is_finite()
    }

    /// The scale of a new set's truck price.
    pub fn truck_scale(problem: &Problem, set: &Block) -> f32 {
        let damping = (PARAMS.sets.usual_size / set.arcs.len() as f64).min(1.0);
        (PARAMS.steps.truck_scale * damping * set.mean_fixed_cost(&problem.network)) as f32
    }

    /// A capacity dual gives way to the arc's commodities together as their own prices do.
    pub fn rescale(&mut self, problem: &Problem, index: &SparseIndex, scales: &[f32]) {
        for (a, arc) in problem.network.arcs.iter().enumerate().take(self.rates.len()) {
            // Units that must be bought bring the price down even if no freight gives it a scale.
            self.capacity_duals.scale[a] = match index.compliance(a, arc.capacity, scales) {
                compliance if compliance > 0.0 => PARAMS.steps.capacity_scale / compliance,
                _ => arc.fixed_cost as f32,
            };
        }
    }

    /// Moves each set's truck price by how many more units it buys than its arcs give it.
    pub fn step(&mut self, problem: &Problem, subproblems: &mut [Subproblem], step: Step) {
        let (arcs, sets) = subproblems.split_at(problem.arc_count());
        let prices = &mut self.truck_prices;
        for (c, set) in sets.iter().enumerate() {
            let given: f64 =
                set.block.members().map(|(a, count)| count as f64 * arcs[a].loads.units).sum();
            let next =
                prices.value[c] + step.size * prices.scale[c] * (set.loads.units - given) as f32;
            // A limit on the block's own units holds for its arcs too, so `μ` may then be negative.
            let is_capped = set.offer.max_units < set.most_units(arcs);
            prices.set(c, next, if is_capped { f32::NEG_INFINITY } else { 0.0 });
        }
        prices.rows().average(step.averaging);
        self.pass_on(problem, subproblems);
    }

    /// Gives the blocks and the routes the prices ahead.
    pub fn pass_on(&mut self, problem: &Problem, subproblems: &mut [Subproblem]) {
        let (arcs, sets) = subproblems.split_at_mut(problem.arc_count());
        for (own, arc) in arcs.iter_mut().zip(&problem.network.arcs) {
            (own.offer.price, own.stiffness) = (arc.fixed_cost, 0.0);
        }
        for (c, set) in sets.iter_mut().enumerate() {
            set.offer.price = self.truck_prices.ahead(c).into();
            // The set and its arcs all move at once, so each must allow for the others.
            let used = set.block.members().filter(|&(a, _)| arcs[a].loads.units > PARAMS.sets.used);
            let movers = used.count().max(set.block.arcs.len() / 2);
            set.stiffness = f64::from(self.truck_prices.scale[c]) * (1.0 + movers as f64);
            for (a, count) in set.block.members() {
                arcs[a].offer.price -= count as f64 * set.offer.price;
                arcs[a].stiffness += (count as f64).powi(2) * set.stiffness;
            }
        }
        for (a, rate) in self.rates.iter_mut().enumerate() {
            *rate = self.capacity_duals.ahead(a) / arcs[a].offer.capacity as f32;
        }
    }

    pub fn mean_prices(&self, problem: &Problem, subproblems: &[Subproblem]) -> UnitPrices {
        let mut truck_prices = self.truck_prices.mean.clone();
        let gross = self.gross_prices(problem, subproblems, &mut truck_prices);
        let mut prices = UnitPrices { truck_prices, ..UnitPrices::default() };
        for (b, (own, mut price)) in subproblems.iter().zip(gross).enumerate() {
            if let Some(arc) = problem.network.arcs.get(b) {
                let mut dual = f64::from(self.capacity_duals.mean[b]);
                if own.offer.max_units as f64 > 2.0 * own.routed + MANY_UNITS as f64 {
                    dual = dual.min(price.max(0.0));
                }
                if dual > 0.0 && (dual - price).abs() <= SINGLE_ROUNDING * arc.fixed_cost {
                    dual = (price - HAIR * arc.fixed_cost).max(0.0);
                }
                price -= dual;
                prices.capacity_duals.push(dual);
                prices.rates.push(arc.unit_cost + dual / arc.capacity as f64);
            }
            prices.offers.push(UnitOffer { price, ..own.offer });
        }
        prices
    }

    /// Per block, its price before the capacity dual. First lowers the `μ` that take too much of an
    /// arc's cost.
    fn gross_prices(
        &self,
        problem: &Problem,
        subproblems: &[Subproblem],
        truck_prices: &mut [f32],
    ) -> Vec<f64> {
        let (arcs, sets) = (&problem.network.arcs, &subproblems[problem.arc_count()..]);
        let each_share = |truck_prices: &[f32], visit: &mut dyn FnMut(usize, f64)| {
            for (set, &price) in sets.iter().zip(truck_prices) {
                set.block
                    .members()
                    .for_each(|(a, count)| visit(a, count as f64 * f64::from(price)));
            }
        };
        let left = |truck_prices: &[f32]| {
            let mut prices: Vec<f64> = arcs.iter().map(|arc| arc.fixed_cost).collect();
            each_share(truck_prices, &mut |a, share| prices[a] -= share);
            prices.extend(truck_prices.iter().map(|&price| f64::from(price)));
            prices
        };
        let prices = left(truck_prices);
        let shortfall = |a: usize| {
            let is_open_ended = subproblems[a].offer.max_units > MANY_UNITS
                && (self.has_capacity_rows() || !problem.levels.of(a).is_empty());
            let reserve = RESERVE * arcs[a].fixed_cost;
            Some(reserve - prices[a]).filter(|&short| is_open_ended && short > 0.5 * reserve)
        };
        if (0..arcs.len()).all(|a| shortfall(a).is_none()) {
            return prices;
        }
        let mut taken = vec![0.0; arcs.len()];
        each_share(truck_prices, &mut |a, share| taken[a] += share.max(0.0));
        for (price, set) in truck_prices.iter_mut().zip(sets) {
            let factors =
                set.block.members().filter_map(|(a, _)| Some(1.0 - shortfall(a)? / taken[a]));
            let factor = factors.fold(1.0, |least: f64, factor| least.min(factor.max(0.0)));
            *price = price.min((f64::from(*price) * factor) as f32);
        }
        left(truck_prices)
    }
}
