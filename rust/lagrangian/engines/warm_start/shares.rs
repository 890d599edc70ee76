//! The commodities' step: each moves its shares toward its cheaper columns.

use rayon::prelude::*;

use crate::lagrangian::dual::DualState;
use crate::lagrangian::engines::simplex::{capacity_cost, descend};
use crate::lagrangian::model::Problem;

/// Leaves in `paid` the flows that one more such step would give.
pub fn step(problem: &Problem, state: &mut DualState, sizes: &[f32]) {
    let DualState { index, prices, unit_rows, flows, .. } = state;
    flows.paid.fill(0.0);
    flows.begin_iteration();
    let (runs, paid) = flows.lend(index);
    runs.into_par_iter().enumerate().for_each(|(number, mut run)| {
        // SAFETY: a run reaches only the slots of its own commodities.
        let (mut paid, mut moved) = (unsafe { paid.claim(number) }, Vec::new());
        for k in run.commodities.clone() {
            let columns = index.pool.of(k);
            let places = run.places(&columns);
            let cost = |(column, premium): (usize, &f32)| {
                let slots = index.slots[column].iter();
                let own: f32 = slots.map(|&slot| prices.value[slot as usize]).sum();
                premium
                    + (own + capacity_cost(&problem.network, index, k, column, &unit_rows.rates))
            };
            moved.clear();
            moved.extend(columns.clone().zip(&run.premiums[places.clone()]).map(cost));
            let Some(level) = descend(&run.shares[places.clone()], &mut moved, sizes[k]) else {
                continue;
            };
            for ((column, place), &moved) in columns.zip(places).zip(&moved) {
                let next = (moved - level).max(0.0);
                if next > 0.0 || run.shares[place] > 0.0 {
                    let ahead = 2.0 * next - std::mem::replace(&mut run.shares[place], next);
                    index.slots[column].iter().for_each(|&slot| paid[slot] += ahead);
                    run.record(place, true);
                }
            }
        }
    });
}
