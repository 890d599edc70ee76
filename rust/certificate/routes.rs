//! What each commodity pays for its cheapest allowed route at the certificate's prices.
//!
//! Walks count as routes here, and every limit is a little loose. Both can only lower a payment.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::graph::{Commodity, Graph};
use super::tolls::Tolls;

/// By this fraction a route may pass its lead time, and by the second any limit for rounding.
const GRACE: f64 = 1e-9;
const LOOSE: f64 = 1.0 + 1e-13;
/// A search that needs more labels than this settles for the cheapest that is unfinished.
const MOST_LABELS: usize = 2_000_000;

/// Time, length and legs.
type Spent = [f64; 3];

/// One commodity, with its prices by row.
struct Traveller<'a> {
    graph: &'a Graph,
    tolls: &'a Tolls,
    commodity: &'a Commodity,
    prices: &'a [i64],
    limits: Spent,
}

/// Per commodity, what it pays for the network if it can use it.
pub fn payments(graph: &Graph, tolls: &Tolls) -> Vec<Option<i128>> {
    let pay = |by_row: &mut Vec<i64>, commodity: &Commodity| {
        tolls.with_prices(commodity.id, by_row, |prices| {
            let limits = limits(graph, commodity);
            let traveller = Traveller { graph, tolls, commodity, prices, limits };
            match graph.listed(commodity) {
                Some(paths) => paths.filter_map(|p| traveller.follow(p)).min(),
                None => traveller.roam(),
            }
        })
    };
    let commodities = graph.commodities.par_iter().with_min_len(64);
    let payments = commodities.map_init(|| vec![0; tolls.row_count], pay);
    payments.map(|payment| payment.map(i128::from)).collect()
}

fn limits(graph: &Graph, commodity: &Commodity) -> Spent {
    let own = graph.limits.as_ref().filter(|_| graph.listed(commodity).is_none());
    let length = own.map_or(f64::INFINITY, |own| own.max_length[commodity.id]);
    let legs = own.and_then(|own| own.max_legs).filter(|&legs| legs < graph.node_count());
    let legs = legs.map_or(f64::INFINITY, |legs| legs as f64);
    [commodity.lead_time * (1.0 + GRACE), length, legs].map(|limit| limit * LOOSE)
}

impl Traveller<'_> {
    fn spent_on(&self, a: usize, units: i64) -> Spent {
        let graph = self.graph;
        let arc = &graph.arcs[a];
        let is_first = arc.tail == self.commodity.origin;
        let handling = if is_first { 0.0 } else { graph.handling_time[arc.tail as usize] };
        let wait = if arc.wait_time > 0.0 { arc.wait_time / units as f64 } else { 0.0 };
        let limits = graph.limits.as_ref().filter(|_| a < graph.lane_count);
        let [length, legs] = limits.map_or([0.0; 2], |limits| [limits.length[a], 1.0]);
        let all = [handling + arc.transit_time + wait, length, legs];
        [0, 1, 2].map(|i| if self.limits[i].is_finite() { all[i] } else { 0.0 })
    }

    /// The tolls and times at which arc `a` can be ridden. Whoever does not pay for a frequency level has fewer units than it.
    fn rides(&self, a: usize) -> Vec<(i64, Spent)> {
        let (Self { graph, tolls, .. }, mut rides) = (self, Vec::new());
        if graph.holds(a, self.commodity) {
            let (mut toll, most) =
                (tolls.on(a, self.commodity, self.prices), graph.arcs[a].max_units);
            for &(units, row) in tolls.levels[a].iter().filter(|level| level.0 <= most) {
                if self.prices[row as usize] > 0 {
                    rides.push((toll, self.spent_on(a, units - 1)));
                    toll = toll.saturating_add(self.prices[row as usize]);
                }
            }
            rides.push((toll, self.spent_on(a, most)));
        }
        rides
    }

    fn follow(&self, p: usize) -> Option<i64> {
        let paths = &self.graph.paths;
        let mut front = vec![(self.tolls.quantum.cost(paths.cost[p]), 0.0)];
        for &a in &paths.arcs[p] {
            let rides = self.rides(a as usize);
            let onward = |&(cost, time): &(i64, f64)| {
                rides.iter().map(move |(toll, spent)| (cost.saturating_add(*toll), time + spent[0]))
            };
            front =
                front.iter().flat_map(onward).filter(|label| label.1 <= self.limits[0]).collect();
            front.sort_by_key(|label| label.0);
            let mut fastest = f64::INFINITY;
            front.retain(|label| {
                label.1 < fastest && std::mem::replace(&mut fastest, label.1) > label.1
            });
        }
        front.first().map(|label| label.0)
    }

    /// Per node, the least that `add` sums to on a walk to the destination; `i64::MAX` if there is none. With
    /// `whole` off, only the origin's is final.
    fn to_go(&self, whole: bool, add: impl Fn(i64, usize) -> i64) -> Vec<i64> {
        let (graph, Commodity { origin, destination, .. }) = (self.graph, *self.commodity);
        let mut least = vec![i64::MAX; graph.node_count()];
        least[destination as usize] = 0;
        let mut queue = BinaryHeap::from([Reverse((0, destination))]);
        while let Some(Reverse((reached, node))) = queue.pop() {
            if node == origin && !whole {
                break;
            } else if node == origin || reached > least[node as usize] {
                continue;
            }
            for a in graph.entering[node as usize].iter().map(|&a| a as usize) {
                let tail = graph.arcs[a].tail;
                if least[tail as usize] > reached
                    && (tail == origin || graph.transfer[tail as usize])
                    && self.graph.holds(a, self.commodity)
                {
                    let total = add(reached, a).min(i64::MAX - 1);
                    if total < least[tail as usize] {
                        least[tail as usize] = total;
                        queue.push(Reverse((total, tail)));
                    }
                }
            }
        }
        least
    }

    fn roam(&self) -> Option<i64> {
        let (graph, Commodity { origin, destination, .. }) = (self.graph, *self.commodity);
        let is_limited = self.limits.iter().any(|limit| limit.is_finite());
        let toll =
            |sum: i64, a: usize| sum.saturating_add(self.tolls.on(a, self.commodity, self.prices));
        let costs = self.to_go(is_limited, toll);
        if !is_limited || costs[origin as usize] == i64::MAX {
            return Some(costs[origin as usize]).filter(|&cost| cost < i64::MAX);
        }
        // Non-negative floats sort as their bit patterns do.
        let rests = [0, 1, 2].map(|i| {
            let spend = |sum: i64, a: usize| {
                let spent = self.spent_on(a, graph.arcs[a].max_units)[i];
                (f64::from_bits(sum as u64) + spent).to_bits() as i64
            };
            if self.limits[i].is_finite() { self.to_go(true, spend) } else { vec![0; costs.len()] }
        });
        let mut labels = vec![(0, [0.0; 3])];
        let mut settled: Vec<Vec<Spent>> = vec![Vec::new(); costs.len()];
        let mut queue = BinaryHeap::from([Reverse((costs[origin as usize], 0, origin))]);
        while let Some(Reverse((estimate, at, node))) = queue.pop() {
            let (cost, spent): (i64, Spent) = labels[at];
            if node == destination || labels.len() > MOST_LABELS {
                return Some(estimate);
            } else if settled[node as usize]
                .iter()
                .any(|other| (0..3).all(|i| other[i] <= spent[i]))
            {
                continue;
            }
            settled[node as usize].push(spent);
            for a in graph.leaving[node as usize].iter().map(|&a| a as usize) {
                let head = graph.arcs[a].head;
                if head == origin || costs[head as usize] == i64::MAX {
                    continue;
                }
                for (toll, more) in self.rides(a) {
                    let spent = [0, 1, 2].map(|i| spent[i] + more[i]);
                    let rest = |i: usize| f64::from_bits(rests[i][head as usize] as u64);
                    if (0..3).all(|i| spent[i] + rest(i) <= self.limits[i]) {
                        let cost = cost.saturating_add(toll);
                        queue.push(Reverse((
                            cost.saturating_add(costs[head as usize]),
                            labels.len(),
                            head,
                        )));
                        labels.push((cost, spent));
                    }
                }
            }
        }
        None
    }
}
