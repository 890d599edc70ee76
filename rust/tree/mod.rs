//! Branch and bound on the unit counts of arcs and arc sets, lowest bound first.
//!
//! A node starts from its parent's multipliers and blocks, so a short ascent bounds it. The tree
//! never branches on routes: a node whose counts are all whole keeps the bound that it has.

pub mod handover;

use std::cmp::Ordering;
use std::collections::{BinaryHeap, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use self::handover::arc_levels;
use crate::knapsack::Effort;
use crate::lagrangian::ascent::Summit;
use crate::lagrangian::{Average, Block, Proof, Relaxation, Snapshot, decayed};
use crate::network::Network;
use crate::progress::{Budget, Source};
use crate::search::follow_flows;

/// The tree stops growing when its open nodes hold this many bytes.
const MOST_BYTES: usize = 400 << 20;
/// Counts this close to a whole number are not branched on.
const WHOLE: f64 = 0.02;
/// How often a node with whole counts is ascended again, each time for longer.
const RETRIES: u32 = 3;
/// The ascent at a node: its iterations, and its first and last steps.
const ITERATIONS: usize = 150;
const STEPS: (f64, f64) = (0.03, 0.002);
const NODE_EFFORT: Effort = Effort { states: 10_000, tolerance: 1e-6 };

#[derive(Clone, Debug)]
struct Split {
    block: usize,
    /// The averaged count, and which way from it this child goes.
    units: f64,
    up: bool,
}

#[derive(Clone, Debug)]
struct Node {
    bound: f64,
    start: Arc<Snapshot>,
    split: Option<Split>,
    retries: u32,
}

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

/// `(sum, count)` of the bound's rise per unit of rounding and of fixed cost, down and up.
type Gains = [(f64, f64); 2];

#[derive(Debug)]
struct Frontier {
    open: BinaryHeap<Node>,
    /// The bounds of the nodes that threads are working on.
    working: Vec<f64>,
    /// The least bound of the nodes that are closed.
    floor: f64,
    gains: HashMap<Arc<Block>, Gains>,
    /// Over all single arcs, and over all arc sets.
    mean_gains: [Gains; 2],
    nodes: usize,
    node_bytes: usize,
}

impl Frontier {
    fn bound(&self) -> f64 {
        let open = self.open.peek().map(|node| node.bound);
        self.working.iter().copied().chain(open).fold(self.floor, f64::min)
    }

    fn can_rise(&self) -> bool {
        self.bound() < self.floor && self.open.len() * self.node_bytes < MOST_BYTES
    }
}

#[derive(Debug)]
pub struct Tree(Mutex<Frontier>);

impl Tree {
    pub fn new(root: &Summit) -> Self {
        let node = Node {
            bound: root.proof.bound,
            start: root.snapshot.clone().into(),
            split: None,
            retries: 0,
        };
        Self(Mutex::new(Frontier {
            open: [node].into(),
            working: Vec::new(),
            floor: f64::INFINITY,
            gains: HashMap::new(),
            mean_gains: [[(0.1, 1.0); 2]; 2],
            nodes: 0,
            node_bytes: 4 * root.snapshot.values.len() + 16 * root.snapshot.ranges.len(),
        }))
    }

    pub fn nodes(&self) -> usize {
        self.frontier().nodes
    }

    pub fn bound(&self) -> f64 {
        self.frontier().bound()
    }

    pub fn can_rise(&self) -> bool {
        self.frontier().can_rise()
    }

    /// Every node has been shown to hold no plan.
    pub fn is_infeasible(&self) -> bool {
        self.frontier().bound() == f64::INFINITY
    }

    /// Works on nodes until the budget ends or the bound can rise no more. Threads may share a tree.
    pub fn grow(&self, mut relaxation: Relaxation, budget: Budget) {
        while !budget.is_over() {
            let mut frontier = self.frontier();
            if !frontier.can_rise() {
                return;
            }
            let Some(node) = frontier.open.pop() else {
                drop(frontier);
                std::thread::sleep(Duration::from_micros(200));
                continue;
            };
            frontier.working.push(node.bound);
            drop(frontier);

            let children = self.expand(&mut relaxation, &node, budget);

            let mut frontier = self.frontier();
            match children {
                Ok(children) => frontier.open.extend(children),
                Err(bound) => frontier.floor = frontier.floor.min(bound),
            }
            if let Some(at) = frontier.working.iter().position(|&bound| bound == node.bound) {
                frontier.working.swap_remove(at);
            }
            frontier.nodes += 1;
            if frontier.bound().is_finite() {
                budget
                    .progress
                    .offer_bound(relaxation.costs.round_up(frontier.bound()), Source::Branching);
            }
        }
    }

    /// The nodes that replace `node`, or else the bound with which it closes.
    fn expand(
        &self,
        relaxation: &mut Relaxation,
        node: &Node,
        budget: Budget,
    ) -> Result<Vec<Node>, f64> {
        let network = relaxation.network;
        let mut start = (*node.start).clone();
        if let Some(Split { block, units, up }) = node.split {
            let range = &mut start.ranges[block];
            *range = if up { (units as i64 + 1, range.1) } else { (range.0, units as i64) };
        }
        relaxation.restore(&start);
        let Some((proof, average)) = ascend(relaxation, 1 << (2 * node.retries), budget) else {
            return Ok(vec![node.clone()]);
        };
        if relaxation.costs.is_beyond(proof.bound) {
            return Err(f64::INFINITY);
        }
        let bound = proof.bound.max(node.bound);
        if let Some(split) = &node.split {
            self.learn(network, &node.start, split, bound - node.bound);
        }
        let cost = budget.progress.offer_routes(network, follow_flows(network, &average));
        if relaxation.costs.round_up(bound) >= budget.progress.sufficient_bound() {
            return Err(bound);
        }
        let mut start = relaxation.snapshot();
        for (range, arc) in start.ranges.iter_mut().zip(arc_levels(
            relaxation,
            &proof,
            budget.progress.cost().min(cost),
        )) {
            *range = arc.range;
        }
        let choice = self.choose(network, &start, &average);
        let child = Node { bound, start: start.into(), split: None, retries: 0 };
        match choice {
            Some((block, units)) => Ok([false, true]
                .map(|up| Node { split: Some(Split { block, units, up }), ..child.clone() })
                .into()),
            None if node.retries < RETRIES => Ok(vec![Node { retries: node.retries + 1, ..child }]),
            None => Err(bound),
        }
    }

    /// The block whose two children are expected to raise the bound the most.
    fn choose(
        &self,
        network: &Network,
        state: &Snapshot,
        average: &Average,
    ) -> Option<(usize, f64)> {
        let frontier = self.frontier();
        let candidates = (0..state.ranges.len()).filter_map(|b| {
            let block = block_of(network, state, b);
            let units: f64 =
                block.members().map(|(a, count)| count as f64 * average.units[a]).sum();
            let (range, fraction) = (state.ranges[b], units.fract());
            if !(WHOLE..1.0 - WHOLE).contains(&fraction)
                || !(range.0..range.1).contains(&(units as i64))
            {
                return None;
            }
            let known = frontier.gains.get(&block).copied().unwrap_or_default();
            let usual = frontier.mean_gains[usize::from(b >= network.arcs.len())];
            let rate = |side: usize| {
                (known[side].0 + usual[side].0 / usual[side].1) / (known[side].1 + 1.0)
            };
            let score = unit_cost(network, &block).powi(2)
                * fraction
                * rate(0)
                * (1.0 - fraction)
                * rate(1);
            Some((score, b, units))
        });
        candidates.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, b, units)| (b, units))
    }

    fn learn(&self, network: &Network, state: &Snapshot, split: &Split, rise: f64) {
        let block = block_of(network, state, split.block);
        let distance = if split.up { 1.0 - split.units.fract() } else { split.units.fract() };
        let rate = (rise / (distance * unit_cost(network, &block))).min(10.0);
        let frontier = &mut *self.frontier();
        let usual = &mut frontier.mean_gains[usize::from(split.block >= network.arcs.len())];
        for gains in [frontier.gains.entry(block).or_default(), usual] {
            let (sum, count) = &mut gains[usize::from(split.up)];
            (*sum, *count) = (*sum + rate, *count + 1.0);
        }
    }

    fn frontier(&self) -> MutexGuard<'_, Frontier> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A short ascent in three parts; `None` if the budget ends first. The first part finds new
/// blocks, and the last is skipped when the bound already closes the node.
fn ascend(
    relaxation: &mut Relaxation,
    patience: usize,
    budget: Budget,
) -> Option<(Proof, Average)> {
    let part = patience * ITERATIONS / 3;
    let run = |relaxation: &mut Relaxation, index: usize| {
        (index * part..(index + 1) * part)
            .all(|done| {
                let fraction = done as f64 / (3 * part) as f64;
                relaxation.iterate(decayed(STEPS.0, STEPS.1 / patience as f64, fraction));
                !budget.is_over()
            })
            .then_some(())
    };
    let mut proof = relaxation.prove(Effort { states: 0, ..NODE_EFFORT });
    if proof.bound.is_infinite() {
        return Some((proof, Average::default()));
    }
    run(relaxation, 0)?;
    let average = relaxation.take_average();
    relaxation.renew_blocks(&average);
    for index in 1..3 {
        run(relaxation, index)?;
        proof = relaxation.prove(NODE_EFFORT);
        if relaxation.costs.round_up(proof.bound) >= budget.progress.sufficient_bound() {
            break;
        }
    }
    Some((proof, relaxation.take_average()))
}

fn block_of(network: &Network, state: &Snapshot, b: usize) -> Arc<Block> {
    match network.arcs.get(b) {
        Some(arc) => Block::new(network, vec![b as u32], arc.capacity).into(),
        None => state.blocks[b - network.arcs.len()].clone(),
    }
}

fn unit_cost(network: &Network, block: &Block) -> f64 {
    block.mean_fixed_cost(network).max(f64::MIN_POSITIVE)
}
