//! The diagonal step sizes for one pool of columns.

use rayon::prelude::*;

use crate::lagrangian::dual::DualState;
use crate::lagrangian::model::Problem;
use crate::lagrangian::params::PARAMS;
use crate::scatter::{Claim, Scatter};

pub struct StepSizes {
    /// Per commodity, per slot and per capacity row.
    pub shares: Vec<f32>,
    pub prices: Vec<f32>,
    pub capacity_duals: Vec<f32>,
}

impl StepSizes {
    /// A commodity that is spread over many columns has small shares, so its prices take long steps.
    pub fn new(problem: &Problem, state: &DualState, weight: f32) -> Self {
        let (index, params) = (&state.index, &PARAMS.warm_start);
        let size = |k: usize, prices: &mut Claim<f32>| {
            let columns = index.pool.of(k);
            let concentration: f32 =
                state.flows.shares[columns.clone()].iter().map(|s| s * s).sum();
            let spread =
                if concentration > 0.0 { concentration.powf(-params.spread_power) } else { 1.0 };
            let stiffness = weight * problem.scales[k].max(1e-3 * problem.mean_scale) * spread;
            let mut longest = 1;
            for column in columns {
                longest = longest.max(index.slots[column].len());
                index.slots[column].iter().for_each(|&slot| prices[slot] += 1.0);
            }
            for &(_, slot) in &index.entries[k] {
                prices[slot] = stiffness / prices[slot].max(1.0);
            }
            params.step_product / (stiffness * longest as f32 * (1.0 + params.capacity_weight))
        };
        let mut prices = vec![0f32; index.slot_count()];
        let slots = Scatter::new(&mut prices);
        let shares = (state.flows.runs.par_iter().enumerate())
            .flat_map_iter(|(number, run)| {
                // SAFETY: a run reaches only the slots of its own commodities.
                let mut slots = unsafe { slots.claim(number) };
                run.clone().map(move |k| size(k, &mut slots))
            })
            .collect();
        let count = problem.network.measure_count();
        let dual = |row: usize| {
            let (a, measure) = (row / count, row % count);
            let arc = &problem.network.arcs[a];
            match index.compliance(&problem.network, a, measure, &prices) {
                compliance if compliance > 0.0 => params.capacity_weight / compliance,
                // With no freight, contracted units take the price to zero in one step.
                _ if arc.min_units > 0 => arc.fixed_cost as f32,
                _ => 0.0,
            }
        };
        let rows = (0..problem.arc_count() * count).into_par_iter().with_min_len(256);
        Self { capacity_duals: rows.map(dual).collect(), shares, prices }
    }

    /// What the steps move.
    pub fn point(state: &DualState) -> [&[f32]; 3] {
        [&state.flows.shares, &state.prices.value, &state.unit_rows.capacity_duals.value]
    }

    /// How far the prices have moved from the point `before`, for each step that the shares did.
    pub fn ratio_of_moves(&self, state: &DualState, before: &[Vec<f32>; 3]) -> f64 {
        let now = Self::point(state);
        let square = |part: usize, at: usize, step: f32| match step > 0.0 {
            true => f64::from((now[part][at] - before[part][at]).powi(2) / step),
            false => 0.0,
        };
        let shares = self.shares.iter().enumerate().map(|(k, &step)| {
            state.index.pool.of(k).map(|column| square(0, column, step)).sum::<f64>()
        });
        let dual = |part: usize, steps: &[f32]| -> f64 {
            steps.iter().enumerate().map(|(at, &step)| square(part, at, step)).sum()
        };
        ((dual(1, &self.prices) + dual(2, &self.capacity_duals)) / shares.sum::<f64>()).sqrt()
    }
}
