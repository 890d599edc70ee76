//! A minimum-cost flow by successive shortest paths.
//!
//! Between calls no edge with room has a negative reduced cost, and none with flow a positive one.
//! So the flow is always the cheapest for what it has shipped, and may go on after any change.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Lists;

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub tail: u32,
    pub head: u32,
    /// Not negative.
    pub cost: f64,
    pub capacity: i64,
}

/// Edge `e` is the link `2e`, and the link `2e + 1` takes its flow back.
#[derive(Clone, Copy, Debug)]
struct Link {
    head: u32,
    cost: f64,
    room: i64,
}

#[derive(Clone, Debug)]
pub struct Flow {
    links: Vec<Link>,
    leaving: Lists<u32>,
    /// Per node, what it has yet to send; negative if it has yet to receive.
    excess: Vec<i128>,
    potentials: Vec<f64>,
    /// Per node, its distance in the last search and the link that reached it.
    labels: Vec<(f64, u32)>,
    /// Distances are not negative, so their bits sort as they do.
    heap: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Flow {
    pub fn new(nodes: usize, edges: impl IntoIterator<Item = Edge>) -> Self {
        let both_ways = |Edge { tail, head, cost, capacity }| {
            [Link { head, cost, room: capacity }, Link { head: tail, cost: -cost, room: 0 }]
        };
        let links: Vec<Link> = edges.into_iter().flat_map(both_ways).collect();
        let by_tail = (0..links.len()).map(|link| (links[link ^ 1].head as usize, link as u32));
        Self {
            leaving: Lists::grouped(nodes, by_tail),
            links,
            excess: vec![0; nodes],
            potentials: vec![0.0; nodes],
            labels: vec![(0.0, 0); nodes],
            heap: BinaryHeap::new(),
        }
    }

    /// The flow on an edge.
    pub fn on(&self, edge: usize) -> i64 {
        self.links[2 * edge + 1].room
    }

    /// Per node. Adding that of its tail less that of its head gives an edge's reduced cost.
    pub fn potentials(&self) -> &[f64] {
        &self.potentials
    }

    /// Asks for `amount` more to go from one node to another.
    pub fn require(&mut self, from: u32, to: u32, amount: i64) {
        self.excess[from as usize] += i128::from(amount);
        self.excess[to as usize] -= i128::from(amount);
    }

    /// A node that is left with something to send.
    pub fn stranded(&self) -> Option<usize> {
        self.excess.iter().position(|&excess| excess > 0)
    }

    /// Ships as much as the capacities allow.
    pub fn solve(&mut self) {
        for source in 0..self.excess.len() {
            while self.excess[source] > 0
                && let Some(sink) = self.nearest_sink(source)
            {
                self.augment(source, sink);
            }
        }
    }

    /// Also moves the potentials, so that the path to it has no reduced cost.
    fn nearest_sink(&mut self, source: usize) -> Option<usize> {
        let Self { links, leaving, excess, potentials, labels, heap } = self;
        labels.fill((f64::INFINITY, 0));
        labels[source].0 = 0.0;
        heap.clear();
        heap.push(Reverse((0, source as u32)));
        while let Some(Reverse((bits, node))) = heap.pop() {
            let (distance, node) = (f64::from_bits(bits), node as usize);
            if distance > labels[node].0 {
                continue;
            }
            if excess[node] < 0 {
                for (potential, label) in potentials.iter_mut().zip(&*labels) {
                    *potential -= (distance - label.0).max(0.0);
                }
                return Some(node);
            }
            for &link in &leaving[node] {
                let Link { head, cost, room } = links[link as usize];
                let reduced = cost + potentials[node] - potentials[head as usize];
                let further = distance + reduced.max(0.0);
                if room > 0 && further < labels[head as usize].0 {
                    labels[head as usize] = (further, link);
                    heap.push(Reverse((further.to_bits(), head)));
                }
            }
        }
        None
    }

    fn augment(&mut self, source: usize, sink: usize) {
        let mut amount = self.excess[source].min(-self.excess[sink]);
        let mut node = sink;
        while node != source {
            let link = self.labels[node].1 as usize;
            amount = amount.min(self.links[link].room.into());
            node = self.links[link ^ 1].head as usize;
        }
        node = sink;
        while node != source {
            let link = self.labels[node].1 as usize;
            self.push(link, amount as i64);
            node = self.links[link ^ 1].head as usize;
        }
    }

    fn push(&mut self, link: usize, amount: i64) {
        self.links[link].room -= amount;
        self.links[link ^ 1].room += amount;
        self.require(self.links[link].head, self.links[link ^ 1].head, amount);
    }
}
