//! The arcs that one subproblem stands for.

use crate::network::Network;

/// Arcs that act as one: whatever crosses them fits in `Σ counts[i] × units(arcs[i])` units of
/// `capacity`. Block `a` is arc `a` alone; the blocks after those are found during the run.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Block {
    /// In rising order.
    pub arcs: Vec<u32>,
    pub counts: Vec<i64>,
    /// The measure, from 0, in which that holds. A further measure gets a knapsack on an arc by a
    /// set of that arc alone.
    pub measure: usize,
    pub capacity: i64,
}

impl Block {
    /// Each arc must limit the measure.
    pub fn new(network: &Network, mut arcs: Vec<u32>, measure: usize, capacity: i64) -> Self {
        arcs.sort_unstable();
        let count = |&a: &u32| (network.capacity_in(measure, a as usize) + capacity - 1) / capacity;
        Self { counts: arcs.iter().map(count).collect(), arcs, measure, capacity }
    }

    pub fn members(&self) -> impl Iterator<Item = (usize, i64)> + Clone {
        self.arcs.iter().zip(&self.counts).map(|(&a, &count)| (a as usize, count))
    }

    /// How many of the block's units one unit of its arc `a` counts for.
    pub fn count_of(&self, a: usize) -> i64 {
        self.arcs.binary_search(&(a as u32)).map_or(0, |at| self.counts[at])
    }

    /// What one of the block's units costs on its average arc.
    pub fn mean_fixed_cost(&self, network: &Network) -> f64 {
        let costs = self.members().map(|(a, count)| network.arcs[a].fixed_cost / count as f64);
        costs.sum::<f64>() / self.arcs.len() as f64
    }

    /// The node that all the arcs leave, or else enter. A simple route meets such a block once.
    pub fn centre(&self, network: &Network) -> Option<u32> {
        let arcs = || self.arcs.iter().map(|&a| &network.arcs[a as usize]);
        let first = arcs().next()?;
        let shared_tail = arcs().all(|arc| arc.tail == first.tail).then_some(first.tail);
        shared_tail.or_else(|| arcs().all(|arc| arc.head == first.head).then_some(first.head))
    }
}
