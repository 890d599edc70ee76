//! A knapsack's recent solutions.
//!
//! Near the best multipliers, profits are almost proportional to weights. The winning loads are
//! then the rare ones that fill their units almost exactly: costly to find, but cheap to price
//! again, and the same few keep winning.

use super::Fleet;

/// At most this many loads are kept, and fewer long ones: a greedy fill of many small items
/// wastes little, so they gain the least and cost the most to price.
const MOST_LOADS: usize = 32;
const MOST_ITEMS: usize = 400;

#[derive(Clone, Debug, Default)]
struct Solution {
    items: Vec<u32>,
    units: i64,
    last_used: u64,
}

#[derive(Clone, Debug, Default)]
pub struct Memory {
    solutions: Vec<Solution>,
    clock: u64,
}

#[derive(Clone, Copy, Debug)]
pub struct Remembered {
    at: usize,
    pub gain: f64,
}

impl Memory {
    /// The best remembered load that the fleet allows, without its items that now make a loss.
    #[inline(always)]
    pub fn best(&self, profits: &[f32], fleet: Fleet) -> Option<Remembered> {
        let earns = |item: u32| {
            let profit = profits[item as usize];
            if profit > 0.0 { profit } else { 0.0 }
        };
        let mut best = Remembered { at: usize::MAX, gain: f64::NEG_INFINITY };
        for (at, solution) in self.solutions.iter().enumerate() {
            let (chunks, rest) = solution.items.as_chunks::<4>();
            let mut lanes = [rest.iter().map(|&item| earns(item)).sum(), 0.0, 0.0, 0.0];
            for chunk in chunks {
                (0..4).for_each(|lane| lanes[lane] += earns(chunk[lane]));
            }
            let profit = (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
            let gain = f64::from(profit) - fleet.price * solution.units as f64;
            if gain > best.gain && (fleet.min_units..=fleet.max_units).contains(&solution.units) {
                best = Remembered { at, gain };
            }
        }
        (best.at != usize::MAX).then_some(best)
    }

    /// Writes the load's items to `chosen`, and returns its units.
    pub fn recall(&mut self, load: Remembered, profits: &[f32], chosen: &mut Vec<u32>) -> i64 {
        let solution = &mut self.solutions[load.at];
        self.clock += 1;
        solution.last_used = self.clock;
        chosen.clone_from(&solution.items);
        chosen.retain(|&item| profits[item as usize] > 0.0);
        solution.units
    }

    /// Gives item `i` the number `places[i]`, or forgets it if that is `u32::MAX`.
    pub fn renumber(&mut self, places: &[u32]) {
        for solution in &mut self.solutions {
            solution.items.iter_mut().for_each(|item| *item = places[*item as usize]);
            solution.items.retain(|&item| item != u32::MAX);
        }
    }

    /// Takes the place of the load that has gone unused the longest.
    pub fn keep(&mut self, chosen: &[u32], units: i64) {
        if self.solutions.len() < (MOST_ITEMS / chosen.len().max(1)).clamp(2, MOST_LOADS) {
            self.solutions.push(Solution::default());
        }
        self.clock += 1;
        if let Some(oldest) = self.solutions.iter_mut().min_by_key(|solution| solution.last_used) {
            oldest.items.clear();
            oldest.items.extend_from_slice(chosen);
            (oldest.units, oldest.last_used) = (units, self.clock);
        }
    }
}
