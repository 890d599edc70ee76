//! The arcs' step: raise each price by its flow, then lower it by how far the arc is open at the
//! point where it just breaks even.

use multiversion::multiversion;
use rayon::prelude::*;
use wide::{CmpGt, f32x8};

use super::steps::StepSizes;
use crate::knapsack::screen::{dot, folded, positive};
use crate::lagrangian::dual::{DualState, PriceRows, SparseIndex, Subproblem};
use crate::lagrangian::model::Problem;
use crate::lagrangian::params::PARAMS;

const NEWTON_STEPS: usize = 12;

/// What every run reads.
struct Shared<'a> {
    index: &'a SparseIndex,
    sizes: &'a StepSizes,
    flows: &'a [f32],
}

/// One arc in one step, with its prices raised.
struct ArcStep<'a> {
    prices: &'a [f32],
    steps: &'a [f32],
    dual: f32,
    dual_step: f32,
    fixed_cost: f32,
    /// The units that it has when fully open, before any that its capacity dual pays for.
    count: f32,
}

pub fn step(problem: &Problem, state: &mut DualState, sizes: &StepSizes) {
    let (runs, index, flows) = state.lend_blocks(problem);
    let shared = Shared { index, sizes, flows };
    runs.into_par_iter().for_each(|mut run| {
        for (at, (a, subproblem)) in run.arcs.zip(run.subproblems).enumerate() {
            let prices = run.arc_prices.take(index.block_slots(a).len());
            move_arc(&shared, a, subproblem, prices, &mut run.capacity_duals.value[at]);
        }
        run.capacity_duals.average(PARAMS.warm_start.averaging);
    });
    let rows = &mut state.unit_rows;
    for (a, rate) in rows.rates.iter_mut().enumerate() {
        *rate = rows.capacity_duals.value[a] / problem.network.arcs[a].capacity as f32;
    }
}

#[multiversion(targets("x86_64+avx2+bmi1"))]
fn move_arc(
    shared: &Shared,
    a: usize,
    subproblem: &mut Subproblem,
    mut row: PriceRows,
    dual: &mut f32,
) {
    let (slots, offer) = (shared.index.block_slots(a), subproblem.offer);
    let (flows, steps) = (&shared.flows[slots.clone()], &shared.sizes.prices[slots.clone()]);
    let routed = dot(flows, shared.index.demands(slots).rounded) / offer.capacity as f32;
    for ((value, flow), step) in row.value.iter_mut().zip(flows).zip(steps) {
        *value += step * flow;
    }
    let (fewest, most) = (offer.min_units as f32, offer.max_units as f32);
    let (dual_step, count) = (shared.sizes.capacity_duals[a], fewest.max(1.0));
    let (raised, price) = (*dual + dual_step * routed, offer.price as f32);
    let arc =
        ArcStep { prices: row.value, steps, dual: raised, dual_step, fixed_cost: price, count };
    let open = arc.break_even(subproblem.open, fewest.min(1.0), most.min(1.0));
    for (value, step) in row.value.iter_mut().zip(steps) {
        *value = positive(*value - step * open);
    }
    row.average(PARAMS.warm_start.averaging);
    // Empty units are bought for as long as the capacity dual pays for them.
    let wanted = if dual_step > 0.0 { (raised - price) / dual_step } else { -1.0 };
    let units = wanted.min(most).max(open * count);
    *dual = if units == wanted { price } else { positive(raised - dual_step * units) };
    (subproblem.open, subproblem.routed) = (open, routed.into());
    subproblem.capacity_dual = (*dual).into();
    subproblem.units_sum += f64::from(units);
}

impl ArcStep<'_> {
    /// The fraction, from `least` to `most`, at which the arc earns its cost.
    #[inline(always)]
    fn break_even(&self, guess: f32, least: f32, most: f32) -> f32 {
        let mut open = guess.clamp(least, most);
        for _ in 0..NEWTON_STEPS {
            let room = positive(self.dual - self.dual_step * self.count * open);
            let (own, fall) = self.earnings(open);
            let earned = own + self.count * room;
            let slope =
                fall + if room > 0.0 { self.dual_step * self.count * self.count } else { 0.0 };
            let surplus = earned - self.fixed_cost * self.count;
            let next = match (slope > 0.0, surplus >= 0.0) {
                (true, _) => open + surplus / slope,
                (false, true) => open,
                (false, false) => 0.0,
            };
            let moved = std::mem::replace(&mut open, next.clamp(least, most)) - open;
            if (moved * slope).abs() <= 1e-4 * earned && (slope > 0.0 || moved == 0.0) {
                break;
            }
        }
        open
    }

    /// What is left of the prices at `open`, and how fast that falls.
    #[inline(always)]
    fn earnings(&self, open: f32) -> (f32, f32) {
        let term = |price: f32, step: f32| {
            let left = price - step * open;
            if left > 0.0 { (left, step) } else { (0.0, 0.0) }
        };
        let ((prices, price_rest), (steps, step_rest)) =
            (self.prices.as_chunks::<8>(), self.steps.as_chunks::<8>());
        let (mut earned, mut fall) = (f32x8::ZERO, f32x8::ZERO);
        for (&prices, &steps) in prices.iter().zip(steps) {
            let left = f32x8::new(prices) - f32x8::new(steps) * open;
            earned += left.fast_max(f32x8::ZERO);
            fall += left.cmp_gt(f32x8::ZERO) & f32x8::new(steps);
        }
        let rest = price_rest.iter().zip(step_rest).map(|(&price, &step)| term(price, step));
        rest.fold((folded(earned), folded(fall)), |sum, own| (sum.0 + own.0, sum.1 + own.1))
    }
}
