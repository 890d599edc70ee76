//! Chooses a commodity's cheapest routes, whether they are listed, limited, timed or free.
//!
//! It is a label search. A label is a partial route with its cost and its use of time, length and
//! legs, and a node keeps the labels that no other beats in all four. With nothing to keep to,
//! that is one label per node, and the search is Dijkstra's, or A* once it has been aimed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::aim::Aim;
use super::graph::Use;
use super::{Arc, Commodity, Direction, Lists, Network, Route, ShortestPaths};

/// A search that needs more labels than this settles for a bound.
const MOST_LABELS: usize = 20_000;
/// Commodities with one destination are handed to a thread this many at a time.
const BATCH: usize = 1_024;
/// An aimed search takes this many ways from a label before it looks at the queue again.
const FIRST_WAYS: u32 = 4;
/// Sums of lengths in another order differ by less than this fraction.
const ROUNDING: f64 = 1e-13;
const NONE: u32 = u32::MAX;

/// What one commodity pays. A function from an arc to its cost is the simplest kind.
pub trait ArcCosts {
    /// Never negative; infinite forbids the arc.
    fn cost(&self, a: usize) -> f64;

    /// Calls `offer(surcharge, units)` for each count of units that the commodity may rely on to
    /// shorten its wait on `arc`, by rising surcharge.
    fn frequencies(&self, _a: usize, arc: &Arc, mut offer: impl FnMut(f64, i64)) {
        offer(0.0, arc.max_units);
    }

    /// What a listed path's own cost counts for.
    fn path_cost(&self, cost: f64) -> f64 {
        cost
    }
}

impl<F: Fn(usize) -> f64> ArcCosts for F {
    #[inline]
    fn cost(&self, a: usize) -> f64 {
        self(a)
    }
}

/// A route that a search found.
#[derive(Clone, Debug, Default)]
pub struct Itinerary {
    pub cost: f64,
    /// The part of that which is a listed path's own.
    pub path_cost: f64,
    pub arcs: Vec<u32>,
    /// Per arc, the units that the route relies on; 0 where its time does not depend on them.
    pub units: Vec<i64>,
}

#[derive(Clone, Copy, Debug)]
struct Label {
    cost: f64,
    used: Use,
    units: i64,
    arc: u32,
    node: u32,
    parent: u32,
    /// The next label at the node.
    next: u32,
    /// How many of the ways on from its node it has taken.
    tried: u32,
    is_beaten: bool,
}

/// What one search must keep to.
struct Query<'a, F> {
    network: &'a Network,
    commodity: &'a Commodity,
    costs: &'a F,
    allowed: Use,
    /// Per node, the least that the rest of a route uses; empty if nothing is limited.
    reach: &'a [Use],
    wanted: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Finder {
    labels: Vec<Label>,
    /// Per node, its first label.
    first: Vec<u32>,
    // Non-negative floats sort as their bit patterns do.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    /// The cheapest arrivals, in order: `(cost, label)`. No dearer one than `cutoff` is wanted.
    arrivals: Vec<(f64, u32)>,
    cutoff: f64,
    aim: Aim,
}

impl Network {
    /// `work(finder, k)` for every commodity, in parallel, with finders that are aimed by `rates`.
    pub fn map_commodities<S, T: Send>(
        &self,
        rates: &[f64],
        init: impl Fn() -> S + Sync + Send,
        work: impl Fn(&mut S, &mut Finder, usize) -> T + Sync + Send,
    ) -> Vec<T> {
        let ends = self.commodities.iter().zip(0u32..).map(|(c, k)| (c.destination as usize, k));
        let by_destination = Lists::grouped(self.node_count(), ends);
        let batches: Vec<&[u32]> =
            by_destination.iter().flat_map(|own| own.chunks(BATCH)).collect();
        let run = |(state, finder): &mut (S, Finder), batch: &&[u32]| -> Vec<T> {
            if batch.iter().any(|&k| self.listed(k as usize).is_none()) {
                finder.aim(self, self.commodities[batch[0] as usize].destination);
            }
            batch.iter().map(|&k| work(state, finder, k as usize)).collect()
        };
        let start = || (init(), Finder::with_rates(rates.to_vec()));
        let results: Vec<Vec<T>> = batches.par_iter().map_init(start, run).collect();
        let mut placed: Vec<Option<T>> = self.commodities.iter().map(|_| None).collect();
        for (&k, result) in by_destination.values().iter().zip(results.into_iter().flatten()) {
            placed[k as usize] = Some(result);
        }
        placed.into_iter().flatten().collect()
    }

    fn reach(&self, destination: u32) -> &[Use] {
        self.reaches[destination as usize].get_or_init(|| {
            let [time, length, legs] = [0, 1, 2].map(|resource| {
                let mut tree = ShortestPaths::default();
                let transferring = Commodity::new(NONE, destination, 0);
                tree.run(self, destination, Direction::Backward, None, |a| {
                    let arc = &self.arcs[a];
                    let wait = [arc.wait(arc.max_units), 0.0, 0.0];
                    self.leg_use(&transferring, a)[resource] + wait[resource]
                });
                tree.distance
            });
            (0..self.node_count()).map(|node| [time[node], length[node], legs[node]]).collect()
        })
    }

    #[inline]
    fn leg_use(&self, commodity: &Commodity, a: usize) -> Use {
        let length = self.limits.as_ref().and_then(|limits| limits.length.get(a));
        [self.leg_time(commodity, a), length.copied().unwrap_or(0.0), f64::from(!self.is_hub(a))]
    }
}

impl Finder {
    /// A finder that can be aimed. In all its searches, a commodity's cost on arc `a` must be at
    /// least its demand times `rates[a]`.
    pub fn with_rates(rates: Vec<f64>) -> Self {
        Self { aim: Aim::new(rates), ..Self::default() }
    }

    /// Speeds up the searches toward `destination`, at the price of one search of the network.
    pub fn aim(&mut self, network: &Network, destination: u32) {
        self.aim.at(network, destination);
    }

    /// Commodity `k`'s cheapest way and its price, shipping direct included.
    pub fn cheapest(
        &mut self,
        network: &Network,
        k: usize,
        costs: &impl ArcCosts,
    ) -> Option<(Route, f64)> {
        let direct_cost = network.commodities[k].direct_cost;
        self.search(network, k, costs, direct_cost, 1);
        let routed = self.found().next().map(|found| (Route::Arcs(found.arcs), found.cost));
        routed.or(direct_cost.is_finite().then_some((Route::Direct, direct_cost)))
    }

    /// Looks for up to `wanted` routes cheaper than `cutoff` that commodity `k` may take, that
    /// could carry it alone, and that can be on time. The first that is `found` is the cheapest.
    /// Returns a price that no such route is below: that route's, `cutoff` if there is none, or
    /// less if the search was too large to finish.
    pub fn search(
        &mut self,
        network: &Network,
        k: usize,
        costs: &impl ArcCosts,
        cutoff: f64,
        wanted: usize,
    ) -> f64 {
        self.search_as(network, k, &network.commodities[k], costs, cutoff, wanted)
    }

    /// The same, with `commodity` in place of commodity `k`'s own figures.
    pub fn search_as(
        &mut self,
        network: &Network,
        k: usize,
        commodity: &Commodity,
        costs: &impl ArcCosts,
        cutoff: f64,
        wanted: usize,
    ) -> f64 {
        let listed = network.listed(k);
        let mut allowed = [commodity.time_conceivable(), f64::INFINITY, f64::INFINITY];
        if let Some(limits) = network.limits.as_ref().filter(|_| listed.is_none()) {
            allowed[1] = limits.max_length[k] * (1.0 + ROUNDING);
            if limits.max_legs < network.node_count() {
                allowed[2] = limits.max_legs as f64;
            }
        }
        let is_limited = allowed.iter().any(|limit| limit.is_finite());
        let reach = if is_limited { network.reach(commodity.destination) } else { &[] };
        let query = Query { network, commodity, costs, allowed, reach, wanted };
        self.forget(0);
        self.labels.clear();
        self.arrivals.clear();
        self.first.resize(network.node_count(), NONE);
        self.cutoff = cutoff;
        let unexplored = match listed {
            Some(paths) => paths.map(|p| self.follow(&query, p)).fold(f64::INFINITY, f64::min),
            None => self.roam(&query),
        };
        self.arrivals.first().map_or(cutoff, |arrival| arrival.0).min(unexplored)
    }

    /// The routes of the last search, cheapest first.
    pub fn found(&self) -> impl Iterator<Item = Itinerary> {
        self.arrivals.iter().map(|&(cost, last)| {
            let mut found = Itinerary { cost, ..Itinerary::default() };
            let mut label = &self.labels[last as usize];
            while label.parent != NONE {
                found.arcs.push(label.arc);
                found.units.push(label.units);
                label = &self.labels[label.parent as usize];
            }
            found.path_cost = label.cost;
            found.arcs.reverse();
            found.units.reverse();
            found
        })
    }

    /// Takes the labels from `since` on off their nodes.
    fn forget(&mut self, since: usize) {
        self.labels[since..].iter().for_each(|label| self.first[label.node as usize] = NONE);
        self.queue.clear();
    }

    fn start<F>(&mut self, query: &Query<F>, cost: f64) {
        let (node, used) = (query.commodity.origin, [0.0; 3]);
        let label = Label {
            cost,
            used,
            units: 0,
            arc: NONE,
            node,
            parent: NONE,
            next: NONE,
            tried: 0,
            is_beaten: false,
        };
        if cost < self.cutoff {
            self.add(query, label, cost);
        }
    }

    /// Settles labels until none can matter, and returns the least estimate that is left over.
    #[inline]
    fn settle(&mut self, mut leave: impl FnMut(&mut Self, u32)) -> f64 {
        let most = self.labels.len() + MOST_LABELS + 8 * self.first.len();
        while let Some(Reverse((bits, at))) = self.queue.pop() {
            let estimate = f64::from_bits(bits);
            if estimate >= self.cutoff {
                break;
            } else if self.labels.len() > most {
                return estimate;
            } else if !self.labels[at as usize].is_beaten {
                leave(self, at);
            }
        }
        f64::INFINITY
    }

    fn follow<F: ArcCosts>(&mut self, query: &Query<F>, p: usize) -> f64 {
        let (network, since) = (query.network, self.labels.len());
        let arcs = &network.paths.arcs[p];
        self.start(query, query.costs.path_cost(network.paths.cost[p]));
        let unexplored = self.settle(|finder, at| {
            let node = finder.labels[at as usize].node;
            if let Some(&a) = arcs.iter().find(|&&a| network.arcs[a as usize].tail == node) {
                finder.extend(query, at, a, 0.0);
            }
        });
        self.forget(since);
        unexplored
    }

    fn roam<F: ArcCosts>(&mut self, query: &Query<F>) -> f64 {
        let (network, destination) = (query.network, query.commodity.destination);
        self.start(query, 0.0);
        if self.aim.destination != Some(destination) {
            return self.settle(|finder, at| {
                for &a in &network.leaving[finder.labels[at as usize].node as usize] {
                    let head = network.arcs[a as usize].head;
                    if head == destination || network.transfer[head as usize] {
                        finder.extend(query, at, a, 0.0);
                    }
                }
            });
        }
        let volume = query.commodity.demand as f64;
        self.settle(|finder, at| {
            let Label { node, cost, tried, .. } = finder.labels[at as usize];
            let ways = finder.aim.ways_from(network, node as usize);
            // The dearer ways wait in the queue, as the cutoff may fall before their turn comes.
            let pause = 3 * tried + FIRST_WAYS;
            for position in ways.start + tried..ways.end {
                let way = finder.aim.onward[position as usize];
                let (rate, a) = (f32::from_bits((way >> 32) as u32), way as u32);
                let estimate = cost + volume * f64::from(rate);
                if estimate >= finder.cutoff {
                    break;
                } else if position == ways.start + pause {
                    finder.labels[at as usize].tried = pause;
                    return finder.queue.push(Reverse(((estimate + 0.0).to_bits(), at)));
                }
                finder.extend(query, at, a, volume * finder.aim.rests[position as usize]);
            }
        })
    }

    /// Takes label `parent` over arc `a`. The rest of a route costs at least `rest`.
    #[inline]
    fn extend<F: ArcCosts>(&mut self, query: &Query<F>, parent: u32, a: u32, rest: f64) {
        let from = &self.labels[parent as usize];
        let cost = from.cost + query.costs.cost(a as usize);
        let arc = &query.network.arcs[a as usize];
        if cost + rest >= self.cutoff || query.commodity.demand > arc.max_load() {
            return;
        }
        let mut label = Label { cost, units: 0, arc: a, node: arc.head, parent, ..*from };
        let Some(reach) = query.reach.get(arc.head as usize) else {
            return self.add(query, label, cost + rest);
        };
        let leg = query.network.leg_use(query.commodity, a as usize);
        for resource in (0..3).filter(|&resource| query.allowed[resource].is_finite()) {
            label.used[resource] += leg[resource];
            if label.used[resource] + reach[resource] > query.allowed[resource] {
                return;
            }
        }
        if arc.wait_time == 0.0 || !query.commodity.has_promise() {
            return self.add(query, label, cost + rest);
        }
        query.costs.frequencies(a as usize, arc, |surcharge, units| {
            let mut label = Label { cost: cost + surcharge, units, ..label };
            label.used[0] += arc.wait(units);
            if label.used[0] + reach[0] <= query.allowed[0] && label.cost + rest < self.cutoff {
                self.add(query, label, label.cost + rest);
            }
        });
    }

    /// A label that returns to a node is beaten by its earlier self, so routes stay simple.
    #[inline]
    fn add<F>(&mut self, query: &Query<F>, mut label: Label, estimate: f64) {
        let (at, node) = (self.labels.len() as u32, label.node as usize);
        (label.tried, label.is_beaten) = (0, false);
        if label.node == query.commodity.destination {
            self.labels.push(label);
            let place = self.arrivals.partition_point(|arrival| arrival.0 <= label.cost);
            self.arrivals.insert(place, (label.cost, at));
            self.arrivals.truncate(query.wanted);
            self.cutoff = self.arrivals.get(query.wanted - 1).map_or(self.cutoff, |last| last.0);
            return;
        }
        let beats =
            |a: &Label, b: &Label| a.cost <= b.cost && (0..3).all(|i| a.used[i] <= b.used[i]);
        let (mut earlier, mut other) = (NONE, self.first[node]);
        while let Some(rival) = self.labels.get_mut(other as usize) {
            let next = rival.next;
            if beats(rival, &label) {
                return;
            } else if beats(&label, rival) {
                rival.is_beaten = true;
                match self.labels.get_mut(earlier as usize) {
                    Some(earlier) => earlier.next = next,
                    None => self.first[node] = next,
                }
            } else {
                earlier = other;
            }
            other = next;
        }
        label.next = std::mem::replace(&mut self.first[node], at);
        self.labels.push(label);
        self.queue.push(Reverse(((estimate + 0.0).to_bits(), at)));
    }
}
