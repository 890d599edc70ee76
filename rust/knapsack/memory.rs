//! A knapsack's recent solutions.
//!
//! Near the best multipliers, profits are almost proportional to weights. The winning loads are
//! then the rare ones that fill their units almost exactly: costly to find, but cheap to price
//! again, and the same few keep winning.

use super::{Fleet, Load};

#[derive(Clone, Debug, Default)]
struct Solution {
    items: Vec<u32>,
    units: i64,
    weight: f64,
    last_used: u64,
}

#[derive(Clone, Debug, Default)]
pub struct Memory {
    solutions: Vec<Solution>,
    clock: u64,
}

impl Memory {
    /// The position and worth of the best remembered load that the fleet allows.
    #[inline(always)]
    pub fn best(&self, profits: &[f32], fleet: Fleet) -> Option<(usize, Load)> {
        let earns =
            |item: u32| if profits[item as usize] > 0.0 { profits[item as usize] } else { 0.0 };
        let mut best = (usize::MAX, f64::NEG_INFINITY);
        for (at, solution) in self.solutions.iter().enumerate() {
            let (chunks, rest) = solution.items.as_chunks::<4>();
            let mut lanes = [rest.iter().map(|&item| earns(item)).sum(), 0.0, 0.0, 0.0];
            for chunk in chunks {
                (0..4).for_each(|lane| lanes[lane] += earns(chunk[lane]));
            }
            let profit = (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
            let gain = f64::from(profit) - fleet.price * solution.units as f64;
            if gain > best.1 && (fleet.min_units..=fleet.max_units).contains(&solution.units) {
                best = (at, gain);
            }
        }
        let (at, gain) = best;
        let &Solution { units, weight, .. } = self.solutions.get(at)?;
        Some((at, Load { units, weight, gain, ceiling: f64::INFINITY, critical_ratio: 0.0 }))
    }

    pub fn recall(&mut self, at: usize, profits: &[f32], chosen: &mut Vec<u32>) {
        self.clock += 1;
        self.solutions[at].last_used = self.clock;
        chosen.clone_from(&self.solutions[at].items);
        chosen.retain(|&item| profits[item as usize] > 0.0);
    }

    /// Replaces the solution that has gone unused the longest.
    pub fn keep(&mut self, chosen: &[u32], load: Load, size: usize) {
        if self.solutions.len() < size {
            self.solutions.push(Solution::default());
        }
        self.clock += 1;
        if let Some(oldest) = self.solutions.iter_mut().min_by_key(|solution| solution.last_used) {
            oldest.items.clear();
            oldest.items.extend_from_slice(chosen);
            (oldest.units, oldest.weight, oldest.last_used) = (load.units, load.weight, self.clock);
        }
    }
}
