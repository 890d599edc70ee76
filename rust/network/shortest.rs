//! Dijkstra's algorithm that respects no-transfer nodes and reuses its memory.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Commodity, Network};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Distances from the root.
    Forward,
    /// Distances to the root.
    Backward,
}

const NO_ARC: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub struct ShortestPaths {
    /// Per node; infinite where it was not reached.
    pub distance: Vec<f64>,
    via: Vec<u32>,
    // Non-negative floats sort as their bit patterns do.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
}

impl ShortestPaths {
    /// Labels the nodes, up to `target` if one is given. `length` of an arc is non-negative, or
    /// infinite to forbid it.
    pub fn run(
        &mut self,
        network: &Network,
        root: u32,
        direction: Direction,
        target: Option<u32>,
        mut length: impl FnMut(usize) -> f64,
    ) {
        self.distance.clear();
        self.distance.resize(network.node_count(), f64::INFINITY);
        self.via.clear();
        self.via.resize(network.node_count(), NO_ARC);
        self.queue.clear();
        self.distance[root as usize] = 0.0;
        self.queue.push(Reverse((0, root)));
        let forward = direction == Direction::Forward;
        let star = if forward { &network.leaving } else { &network.entering };
        while let Some(Reverse((bits, node))) = self.queue.pop() {
            let reached = f64::from_bits(bits);
            if reached > self.distance[node as usize] {
                continue;
            }
            if target == Some(node) {
                return;
            }
            for &a in &star[node as usize] {
                let arc = &network.arcs[a as usize];
                let next = if forward { arc.head } else { arc.tail };
                let onward = network.transfer[next as usize] || target == Some(next);
                if self.distance[next as usize] <= reached || (!onward && target.is_some()) {
                    continue;
                }
                let distance = reached + length(a as usize);
                if distance < self.distance[next as usize] {
                    self.distance[next as usize] = distance;
                    self.via[next as usize] = a;
                    if onward {
                        self.queue.push(Reverse((distance.to_bits(), next)));
                    }
                }
            }
        }
    }

    /// The length of the commodity's shortest route; infinite if it has none.
    pub fn between(
        &mut self,
        network: &Network,
        commodity: &Commodity,
        length: impl FnMut(usize) -> f64,
    ) -> f64 {
        self.run(
            network,
            commodity.origin,
            Direction::Forward,
            Some(commodity.destination),
            length,
        );
        self.distance[commodity.destination as usize]
    }

    /// Whether the commodity has a route whose every arc could carry it alone.
    pub fn connects(&mut self, network: &Network, commodity: &Commodity) -> bool {
        let length = |a: usize| {
            if commodity.demand <= network.arcs[a].max_load() { 1.0 } else { f64::INFINITY }
        };
        self.between(network, commodity, length).is_finite()
    }

    /// After a forward run, the arcs from the root to a reached `node`.
    pub fn route_to(&self, network: &Network, mut node: u32) -> Vec<u32> {
        let mut arcs = Vec::new();
        while self.via[node as usize] != NO_ARC {
            arcs.push(self.via[node as usize]);
            node = network.arcs[self.via[node as usize] as usize].tail;
        }
        arcs.reverse();
        arcs
    }

    /// After a backward run, the arcs from a reached `node` to the root.
    pub fn route_from(&self, network: &Network, node: u32) -> impl Iterator<Item = u32> {
        let next = |node: u32| Some(self.via[node as usize]).filter(|&a| a != NO_ARC);
        std::iter::successors(next(node), move |&a| next(network.arcs[a as usize].head))
    }
}
