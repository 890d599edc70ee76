//! What the two settings have in common: how commodities answer the multipliers.

use std::ops::Range;

use super::multipliers::Multipliers;
use super::oracle::Account;
use crate::knapsack::Packer;
use crate::network::{Lists, Network};

/// The routing half of the relaxation. Multipliers lie in *rows*, one number per commodity of the
/// row. The first rows are fixed; then comes one for each block that is not a single arc.
pub trait Routing: Send + Sync {
    fn boxed_clone(&self) -> Box<dyn Routing>;

    /// The commodities of each row, in rising order.
    fn rows(&self) -> &Lists<u32>;

    /// The commodities that block `b` may carry.
    fn items(&self, b: usize) -> &[u32];

    /// The plain LP's duals for the fixed rows.
    fn initial_values(&self, network: &Network) -> Vec<f32>;

    /// Lays out the rows of these blocks, and notes which arcs they close.
    fn arrange(&mut self, network: &Network, accounts: &[Account]);

    /// Solves every subproblem and moves the multipliers.
    fn iterate(&mut self, accounts: &mut [Account], multipliers: &mut Multipliers, step: f32);

    /// What commodity `k` pays at these multipliers, and the size of the terms that make it up.
    fn payment(&self, k: usize, values: &[f32]) -> (f64, f64);

    /// What each item of block `b` earns it at these multipliers.
    fn profits(&self, b: usize, values: &[f32], profits: &mut Vec<f64>);

    /// Per arc, how often each commodity used it since the last call. Resets the counts.
    fn take_flows(&mut self, network: &Network) -> Lists<(u32, f32)>;
}

/// The mean of recent subproblem solutions, which approaches a solution of the relaxed problem.
#[derive(Clone, Debug, Default)]
pub struct Average {
    /// Per block.
    pub units: Vec<f64>,
    /// Per arc, about what room in a unit fetches if the arc is at its unit limit, and else 0.
    pub rents: Vec<f64>,
    /// Per arc: `(commodity, share)` for the shares above zero.
    pub flows: Lists<(u32, f32)>,
}

/// A run of blocks or rows that one thread works through, with its scratch memory.
#[derive(Clone, Debug, Default)]
#[repr(align(128))]
pub struct Task {
    pub range: Range<usize>,
    pub packer: Packer,
    pub buffer: Vec<f32>,
}

/// Splits `0..sizes.len()` into runs of about equal size, a few for each thread.
pub fn plan_tasks(tasks: &mut Vec<Task>, sizes: &[usize]) {
    /// Below this many entries, handing a task to another thread costs more than doing it.
    const SMALLEST: usize = 1000;
    /// What starting on a block or row costs, in entries.
    const OVERHEAD: usize = 16;
    let total: usize = sizes.iter().map(|size| size + OVERHEAD).sum();
    let threads = rayon::current_num_threads();
    let count = if threads == 1 { 1 } else { (total / SMALLEST).clamp(1, 8 * threads) };
    tasks.resize_with(count, Task::default);
    let (mut next, mut done) = (0, 0);
    for (index, task) in tasks.iter_mut().enumerate() {
        let first = next;
        while next < sizes.len() && done * count < total * (index + 1) {
            done += sizes[next] + OVERHEAD;
            next += 1;
        }
        task.range = first..next;
        task.buffer.resize(sizes[first..next].iter().copied().max().unwrap_or(0), 0.0);
    }
}

/// Per arc, the commodities with a demand that can use it.
pub fn arc_items(network: &Network) -> Lists<u32> {
    let usable = network.usable_arcs(true);
    let loading =
        usable.iter().zip(0..).filter(|&(_, k)| network.commodities[k as usize].demand > 0);
    let pairs = loading.flat_map(|(arcs, k)| arcs.iter().map(move |&a| (a as usize, k)));
    Lists::grouped(network.arcs.len(), pairs)
}

/// The sorted union of sorted lists.
pub fn union<'a>(lists: impl Iterator<Item = &'a [u32]>, seen: &mut [bool]) -> Vec<u32> {
    let mut all: Vec<u32> = lists
        .flatten()
        .copied()
        .filter(|&k| !std::mem::replace(&mut seen[k as usize], true))
        .collect();
    all.iter().for_each(|&k| seen[k as usize] = false);
    all.sort();
    all
}
