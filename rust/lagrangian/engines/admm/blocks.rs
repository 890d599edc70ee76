//! The blocks' step: each fits its loads to the freight that comes, and each price moves by the
//! difference that is left.

use std::ops::Range;

use multiversion::multiversion;
use rayon::prelude::*;

use crate::knapsack::screen::dot;
use crate::knapsack::{FrankWolfe, Terms};
use crate::lagrangian::dual::{BlockRun, DualState, PriceRows, SparseIndex, Step, Subproblem};
use crate::lagrangian::model::Problem;

/// Rows are short, so their prices move in one pass for this many blocks.
const BATCH: usize = 16;

/// One run's reusable memory.
#[derive(Clone, Debug, Default)]
#[repr(align(128))]
pub struct Scratch {
    solver: FrankWolfe,
    bids: Vec<f32>,
    level_bids: Vec<f32>,
}

/// What every run reads.
struct Shared<'a> {
    problem: &'a Problem,
    index: &'a SparseIndex,
    paid: &'a [f32],
    has_capacity_rows: bool,
    step: Step,
}

/// What an arc has besides the prices of its freight.
struct ArcRows<'a> {
    levels: Range<usize>,
    level_prices: PriceRows<'a>,
    capacity_dual: Option<PriceRows<'a>>,
}

pub fn step(problem: &Problem, state: &mut DualState, scratch: &mut Vec<Scratch>, step: Step) {
    let has_capacity_rows = state.unit_rows.has_capacity_rows();
    let (runs, index, paid) = state.lend_blocks(problem);
    let shared = Shared { problem, index, paid, has_capacity_rows, step };
    scratch.resize_with(runs.len(), Scratch::default);
    runs.into_par_iter().zip(scratch).for_each(|(run, scratch)| advance(&shared, run, scratch));
}

#[multiversion(targets("x86_64+avx2+bmi1"))]
fn advance(shared: &Shared, mut run: BlockRun, scratch: &mut Scratch) {
    let Shared { problem, index, paid, step, .. } = *shared;
    let mut subproblems = run.subproblems.iter_mut();
    for (blocks, mut rows) in [(run.arcs, run.arc_prices), (run.sets, run.set_prices)] {
        for first in blocks.clone().step_by(BATCH) {
            let batch = first..blocks.end.min(first + BATCH);
            let slots = index.block_slots(first).start..index.block_slots(batch.end - 1).end;
            let mut prices = rows.take(slots.len());
            prices.write_bids(&paid[slots.clone()], step.size, &mut scratch.bids);
            for (b, subproblem) in batch.zip(&mut subproblems) {
                let is_arc = b < problem.arc_count();
                let levels = if is_arc { problem.levels.of(b) } else { 0..0 };
                let arc_rows = ArcRows {
                    level_prices: run.level_prices.take(index.level_slots(levels.clone()).len()),
                    capacity_dual: (is_arc && shared.has_capacity_rows)
                        .then(|| run.capacity_duals.take(1)),
                    levels,
                };
                let own = index.block_slots(b);
                let places = own.start - slots.start..own.end - slots.start;
                let scales = &prices.scale[places.clone()];
                turn(shared, subproblem, own, (places, scales), arc_rows, scratch);
            }
            prices.advance(&scratch.bids, step.averaging);
        }
    }
}

/// One block's turn. Its bids lie at `places`, and are lowered to its new prices.
#[inline(always)]
fn turn(
    shared: &Shared,
    subproblem: &mut Subproblem,
    slots: Range<usize>,
    (places, scales): (Range<usize>, &[f32]),
    ArcRows { levels, mut level_prices, capacity_dual }: ArcRows,
    Scratch { solver, bids, level_bids }: &mut Scratch,
) {
    let Shared { problem, index, paid, step: Step { size: step, averaging }, .. } = *shared;
    let (demands, mut terms) = (index.demands(slots.clone()), subproblem.terms(step));
    if let Some(dual) = &capacity_dual {
        let routed = dot(&paid[slots], demands.rounded);
        subproblem.routed = f64::from(routed) / subproblem.offer.capacity;
        let room_stiffness = f64::from(step * dual.scale[0]);
        let room_bid = f64::from(dual.value[0]) + room_stiffness * subproblem.routed;
        terms = Terms { room_bid, room_stiffness, ..terms };
    }
    let level_slots = index.level_slots(levels.clone());
    level_prices.write_bids(&paid[level_slots.clone()], step, level_bids);
    let (bids, level_bids) = (&mut bids[places], &mut level_bids[..level_slots.len()]);
    let bonus = level_bids.iter().sum::<f32>().into();
    if subproblem.invite(bids, scales, demands, (terms, step), bonus, solver) {
        for level in levels.filter(|_| bonus > 0.0) {
            let units = problem.levels.all()[level].1;
            for at in index.level_slots(level..level + 1).map(|slot| slot - level_slots.start) {
                if level_bids[at] > 0.0 {
                    solver.bid_for_level(at, level_bids[at], step * level_prices.scale[at], units);
                }
            }
        }
        solver.turn(&mut subproblem.loads, terms);
        for (item, is_level, price) in solver.outcome() {
            *if is_level { &mut level_bids[item] } else { &mut bids[item] } = price;
        }
    }
    subproblem.units_sum += subproblem.loads.units;
    level_prices.advance(level_bids, averaging);
    if let Some(mut dual) = capacity_dual {
        subproblem.capacity_dual = terms.room_price(subproblem.loads.units);
        dual.advance(&[subproblem.capacity_dual as f32], averaging);
    }
}
