//! A minimum-cost flow by successive shortest paths.
//!
//! Between calls no edge with room has a negative reduced cost, and none with flow a positive one.
//! So the flow is always the cheapest for what it has shipped, and may go on after any change.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Lists;

/// A reduced cost within this fraction of its potentials counts as none.
const ROUNDING: f64 = 1e-12;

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

/// What it takes to go back to an earlier flow.
#[derive(Clone, Debug, Default)]
struct Mark {
    /// Links and the room that they had, in the order of the changes.
    rooms: Vec<(u32, i64)>,
    excess: Vec<i128>,
    potentials: Vec<f64>,
    cost: f64,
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
    cost: f64,
    mark: Mark,
    /// The links and nodes that it has looked at.
    pub steps: u64,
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
            cost: 0.0,
            mark: Mark::default(),
            steps: 0,
        }
    }

    pub fn edge_count(&self) -> usize {
        self.links.len() / 2
    }

    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// Per node. To send more from one to another costs at least the rise in potential.
    pub fn potentials(&self) -> &[f64] {
        &self.potentials
    }

    /// The flow on an edge.
    pub fn on(&self, edge: usize) -> i64 {
        self.links[2 * edge + 1].room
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

    /// Per node, whether what is stranded can get there.
    pub fn within_reach(&self) -> Vec<bool> {
        let mut is_reached: Vec<bool> = self.excess.iter().map(|&excess| excess > 0).collect();
        let mut stack: Vec<usize> = (0..is_reached.len()).filter(|&at| is_reached[at]).collect();
        while let Some(node) = stack.pop() {
            for link in self.leaving[node].iter().map(|&link| &self.links[link as usize]) {
                if link.room > 0 && !std::mem::replace(&mut is_reached[link.head as usize], true) {
                    stack.push(link.head as usize);
                }
            }
        }
        is_reached
    }

    /// Changes the capacity of an edge.
    pub fn resize(&mut self, edge: usize, capacity: i64) {
        let (link, was_full) = (2 * edge, self.links[2 * edge].room == 0);
        self.push(link + 1, (self.on(edge) - capacity).max(0));
        self.set_room(link, capacity - self.on(edge));
        let (Link { head, cost, room }, tail) = (self.links[link], self.links[link + 1].head);
        let [from, to] = [tail, head].map(|node| self.potentials[node as usize]);
        if was_full && cost + from - to < -ROUNDING * (from.abs() + to.abs()) {
            self.push(link, room);
        }
    }

    /// Notes the flow as it is, for `roll_back`.
    pub fn mark(&mut self) {
        self.mark.rooms.clear();
        self.mark.excess.clone_from(&self.excess);
        self.mark.potentials.clone_from(&self.potentials);
        self.mark.cost = self.cost;
        self.steps += self.excess.len() as u64;
    }

    pub fn roll_back(&mut self) {
        for (link, room) in self.mark.rooms.drain(..).rev() {
            self.links[link as usize].room = room;
        }
        self.excess.clone_from(&self.mark.excess);
        self.potentials.clone_from(&self.mark.potentials);
        self.cost = self.mark.cost;
    }

    /// Ships as much as the capacities allow.
    pub fn solve(&mut self) {
        for source in 0..self.excess.len() {
            while self.excess[source] > 0
                && let Some(sink) = self.nearest_sink(source, f64::INFINITY)
            {
                self.augment(source, sink);
            }
        }
    }

    /// Ships everything, and says whether that costs less than `limit`. Gives up once it cannot.
    pub fn solve_below(&mut self, limit: f64) -> bool {
        while let Some(source) = self.stranded() {
            let left = self.excess.iter().zip(&self.potentials).filter(|own| *own.0 != 0);
            let least = self.cost - left.map(|(&excess, at)| excess as f64 * at).sum::<f64>();
            match self.nearest_sink(source, limit - least) {
                Some(sink) => self.augment(source, sink),
                None => return false,
            }
        }
        self.cost < limit
    }

    /// Looks within a reduced cost of `radius`. Also moves the potentials, so that the path to the
    /// sink has no reduced cost.
    fn nearest_sink(&mut self, source: usize, radius: f64) -> Option<usize> {
        let Self { links, leaving, excess, potentials, labels, heap, steps, .. } = self;
        if radius <= 0.0 {
            return None;
        }
        labels.fill((radius, 0));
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
            *steps += leaving[node].len() as u64;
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
        self.set_room(link, self.links[link].room - amount);
        self.set_room(link ^ 1, self.links[link ^ 1].room + amount);
        self.cost += amount as f64 * self.links[link].cost;
        self.require(self.links[link].head, self.links[link ^ 1].head, amount);
    }

    fn set_room(&mut self, link: usize, room: i64) {
        self.mark.rooms.push((link as u32, std::mem::replace(&mut self.links[link].room, room)));
    }
}
