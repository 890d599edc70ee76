//! The commodities' step: each moves its shares toward its cheaper columns.
//!
//! A commodity's slots lie far apart, and many of its columns pay the same ones. So it fetches each
//! price once, works on a copy by row, and writes each flow once.

use rayon::prelude::*;

use crate::lagrangian::dual::{DualState, SparseIndex};
use crate::lagrangian::engines::simplex::descend;
use crate::lagrangian::model::Problem;

/// Leaves in `paid` the flows on the arcs that one more such step would give.
pub fn step(problem: &Problem, state: &mut DualState, sizes: &[f32]) {
    let DualState { index, prices, unit_rows, flows, .. } = state;
    flows.begin_iteration();
    let (runs, paid) = flows.lend(index);
    runs.into_par_iter().enumerate().for_each(|(number, mut run)| {
        // SAFETY: a run reaches only the slots of its own commodities.
        let (mut paid, mut moved) = (unsafe { paid.claim(number) }, Vec::new());
        let mut by_row = vec![0.0; index.rows.len()];
        for k in run.commodities.clone() {
            let (columns, entries) = (index.pool.of(k), &index.entries[k]);
            let (places, has_slots) =
                (run.places(&columns), problem.network.commodities[k].demand > 0);
            for &(row, slot) in entries {
                by_row[row as usize] = prices.value[slot as usize];
            }
            add_other_prices(problem, index, k, &unit_rows.rates, &mut by_row);
            let cost = |(column, premium): (usize, &f32)| {
                index.pool.arcs[column].iter().fold(*premium, |sum, &a| sum + by_row[a as usize])
            };
            moved.clear();
            moved.extend(columns.clone().zip(&run.premiums[places.clone()]).map(cost));
            entries.iter().for_each(|&(row, _)| by_row[row as usize] = 0.0);
            if let Some(level) = descend(&run.shares[places.clone()], &mut moved, sizes[k]) {
                for ((column, place), &moved) in columns.zip(places).zip(&moved) {
                    let next = (moved - level).max(0.0);
                    if next > 0.0 || run.shares[place] > 0.0 {
                        let ahead = 2.0 * next - std::mem::replace(&mut run.shares[place], next);
                        let arcs = index.pool.arcs[column].iter().filter(|_| has_slots);
                        arcs.for_each(|&a| by_row[a as usize] += ahead);
                        run.record(place, true);
                    }
                }
            }
            for &(row, slot) in entries {
                paid[slot] = std::mem::take(&mut by_row[row as usize]);
            }
        }
    });
}

/// Adds to commodity `k`'s price on each of its arcs what it pays there to the sets, and in capacity
/// duals, which are `rates` per volume.
#[inline(always)]
fn add_other_prices(
    problem: &Problem,
    index: &SparseIndex,
    k: usize,
    rates: &[f32],
    by_row: &mut [f32],
) {
    let (network, count) = (&problem.network, problem.network.measure_count());
    let rows = index.entries[k].iter().map(|entry| entry.0 as usize);
    let arcs = rows.filter(|&row| row < problem.arc_count());
    for measure in 0..count {
        let demand = network.demand_in(measure, k) as f32;
        arcs.clone().for_each(|a| by_row[a] += demand * rates[a * count + measure]);
    }
    for a in arcs.take_while(|_| !index.sets_of.values().is_empty()) {
        by_row[a] += index.sets_of[a].iter().map(|&row| by_row[row as usize]).sum::<f32>();
    }
}
