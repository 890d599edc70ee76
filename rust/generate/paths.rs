//! Candidate routes: every simple route within a number of legs and a detour.
//!
//! The paper's rule adds up to five standard routes, whatever their length: the single arc, the
//! shortest with one transfer, those that transfer at the hub nearest to either end, and the one
//! through both of these hubs.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use crate::network::{Direction, Lists, Network, Paths, ShortestPaths};

/// The most paths that mcnd lists.
pub const MAX_PATHS: usize = 5_000_000;

/// For each path that an enumeration may give: the arcs that its paths may have, and those that its
/// searches may try. Dead ends can take exponential time and yield no path.
const ARCS_PER_PATH: usize = 10;
const STEPS_PER_PATH: usize = 200;

/// Steps between a search's looks at the shared allowance.
const BATCH: usize = 1 << 14;

/// By this fraction a route may pass its length limit, so that the order of a sum decides nothing.
const TOLERANCE: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub struct PathRule<'a> {
    /// Per arc; finite and not negative.
    pub length: &'a [f64],
    /// Per commodity; may be infinite.
    pub max_length: &'a [f64],
    pub max_legs: usize,
    /// Whether to add the paper's standard routes.
    pub standard_routes: bool,
    /// The enumeration gives up past this many, and in a time that is proportional to it.
    pub max_paths: usize,
}

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("these limits allow too many routes to list")]
pub struct TooManyPaths;

/// The longest that a route may be if it may pass `direct` by the fraction `detour`.
pub fn max_length(direct: f64, detour: f64) -> f64 {
    direct * (1.0 + detour) * (1.0 + TOLERANCE)
}

/// Per commodity, the length of its shortest route, listed or not; infinite if it has none.
pub fn shortest_lengths(network: &Network, length: &[f64]) -> Vec<f64> {
    let by_destination = by_destination(network);
    let toward = |node: usize| {
        let distance = distances(network, node as u32, &|a| length[a]);
        let own = |&k: &u32| (k, distance[network.commodities[k as usize].origin as usize]);
        by_destination[node].iter().map(own).collect::<Vec<_>>()
    };
    let served = (0..network.node_count()).into_par_iter();
    let mut found: Vec<_> =
        served.filter(|&node| !by_destination[node].is_empty()).flat_map_iter(toward).collect();
    found.sort_unstable_by_key(|&(k, _)| k);
    found.into_iter().map(|(_, length)| length).collect()
}

fn by_destination(network: &Network) -> Lists<u32> {
    let ends = network.commodities.iter().zip(0u32..).map(|(c, k)| (c.destination as usize, k));
    Lists::grouped(network.node_count(), ends)
}

fn distances(network: &Network, destination: u32, length: &dyn Fn(usize) -> f64) -> Vec<f64> {
    let mut tree = ShortestPaths::default();
    tree.run(network, destination, Direction::Backward, None, length);
    tree.distance
}

/// The routes of each commodity, at no cost of their own. The network must have no hub arcs. Its
/// listed paths and limits are ignored.
pub fn enumerate_paths(network: &Network, rule: &PathRule) -> Result<Paths, TooManyPaths> {
    let by_destination = by_destination(network);
    let guides = || {
        let served = (0..network.node_count()).into_par_iter();
        served
            .filter(|&node| !by_destination[node].is_empty())
            .map(|node| (Guide::new(network, rule, node as u32), &by_destination[node]))
    };

    // Counting comes first, so that an explosion is refused before any memory goes to it.
    let allowance = Allowance::new(rule.max_paths);
    guides().try_for_each(|(guide, commodities)| {
        commodities.par_iter().try_for_each(|&k| guide.search(k, &allowance, |_| {}))
    })?;

    let allowance = &Allowance::new(rule.max_paths);
    let found = guides().map(|(guide, commodities)| {
        let own = commodities.par_iter().map(|&k| Ok((k, guide.routes(k, allowance)?)));
        own.collect::<Result<Vec<_>, _>>()
    });
    let mut found: Vec<_> = found.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect();
    found.sort_unstable_by_key(|&(k, _)| k);

    let mut paths = Paths { first: vec![0], ..Paths::default() };
    for (_, routes) in &found {
        routes.iter().for_each(|route| paths.arcs.push(route.iter().copied()));
        paths.first.push(paths.arcs.len() as u32);
    }
    paths.cost = vec![0.0; paths.arcs.len()];
    Ok(paths)
}

/// Steps, paths and path arcs, summed over all searches.
struct Allowance {
    spent: [AtomicUsize; 3],
    limits: [usize; 3],
}

impl Allowance {
    fn new(max_paths: usize) -> Self {
        let limits = [STEPS_PER_PATH, 1, ARCS_PER_PATH].map(|each| max_paths.saturating_mul(each));
        Self { spent: Default::default(), limits }
    }

    fn spend(&self, used: &mut [usize; 3]) -> Result<(), TooManyPaths> {
        let used = std::mem::take(used);
        let fits = |i: usize| self.spent[i].fetch_add(used[i], Relaxed) + used[i] <= self.limits[i];
        (0..3).all(fits).then_some(()).ok_or(TooManyPaths)
    }
}

/// What the searches toward one destination share.
struct Guide<'a> {
    network: &'a Network,
    rule: &'a PathRule<'a>,
    destination: u32,
    /// Per node, the least length and the fewest legs to the destination.
    distance: Vec<f64>,
    legs: Vec<f64>,
    /// Per node, the arcs that lead on to the destination, the shortest way first.
    onward: Lists<u32>,
    /// Those of them that end at the destination.
    finishing: Lists<u32>,
}

impl<'a> Guide<'a> {
    fn new(network: &'a Network, rule: &'a PathRule, destination: u32) -> Self {
        let measure = |length: &dyn Fn(usize) -> f64| distances(network, destination, length);
        let (distance, legs) = (measure(&|a| rule.length[a]), measure(&|_| 1.0));
        let head = |a: u32| network.arcs[a as usize].head as usize;
        let via = |a: u32| rule.length[a as usize] + distance[head(a)];
        let leads_on = |&a: &u32| {
            via(a).is_finite() && (network.transfer[head(a)] || head(a) == destination as usize)
        };
        let sorted = |arcs: &[u32]| {
            let mut arcs: Vec<u32> = arcs.iter().copied().filter(leads_on).collect();
            arcs.sort_by(|&a, &b| via(a).total_cmp(&via(b)));
            arcs
        };
        let onward: Lists<u32> = network.leaving.iter().map(sorted).collect();
        let ends = |&a: &u32| head(a) == destination as usize;
        let last = |arcs: &[u32]| arcs.iter().copied().filter(ends).collect::<Vec<_>>();
        let finishing = onward.iter().map(last).collect();
        Self { network, rule, destination, distance, legs, onward, finishing }
    }

    fn head(&self, a: u32) -> u32 {
        self.network.arcs[a as usize].head
    }

    fn length(&self, route: &[u32]) -> f64 {
        route.iter().map(|&a| self.rule.length[a as usize]).sum()
    }

    fn routes(&self, k: u32, allowance: &Allowance) -> Result<Lists<u32>, TooManyPaths> {
        let mut routes = Lists::default();
        self.search(k, allowance, |route| routes.push(route.iter().copied()))?;
        if self.rule.standard_routes {
            let commodity = &self.network.commodities[k as usize];
            for route in self.standard_routes(commodity.origin) {
                let allowed =
                    route.len() <= self.rule.max_legs && self.network.is_route(commodity, &route);
                if allowed && routes.iter().all(|known| known != route) {
                    routes.push(route);
                }
            }
        }
        Ok(routes)
    }

    /// Depth first, with a stack of its own: a route may be as long as the network is large.
    fn search(
        &self,
        k: u32,
        allowance: &Allowance,
        mut visit: impl FnMut(&[u32]),
    ) -> Result<(), TooManyPaths> {
        let origin = self.network.commodities[k as usize].origin;
        if origin == self.destination {
            visit(&[]);
            return Ok(());
        }
        let limit = self.rule.max_length[k as usize];
        let mut used = [0; 3];
        let mut route = Vec::new();
        let choices = |node: u32, leg: usize| {
            let lists = if leg == self.rule.max_legs { &self.finishing } else { &self.onward };
            lists[node as usize].iter()
        };
        let mut stack = vec![(origin, 0.0, choices(origin, 1))];
        while let Some((_, reached, arcs)) = stack.last_mut() {
            used[0] += 1;
            if used[0] == BATCH {
                allowance.spend(&mut used)?;
            }
            let next = arcs.next().map(|&a| (a, self.head(a), *reached + self.length(&[a])));
            let Some((a, node, length)) =
                next.filter(|&(_, node, length)| length + self.distance[node as usize] <= limit)
            else {
                stack.pop();
                route.pop();
                continue;
            };
            if stack.len() + self.legs[node as usize] as usize > self.rule.max_legs
                || stack.iter().any(|frame| frame.0 == node)
            {
                continue;
            }
            route.push(a);
            if node == self.destination {
                visit(&route);
                used[1] += 1;
                used[2] += route.len();
                route.pop();
            } else {
                stack.push((node, length, choices(node, stack.len() + 1)));
            }
        }
        allowance.spend(&mut used)
    }

    /// The shortest arc from one node to another that leads on to the destination.
    fn arc(&self, tail: u32, head: u32) -> Option<u32> {
        self.onward[tail as usize].iter().copied().find(|&a| self.head(a) == head)
    }

    fn standard_routes(&self, origin: u32) -> Vec<Vec<u32>> {
        let shortest = |arcs: &mut dyn Iterator<Item = u32>| {
            arcs.min_by(|&a, &b| self.length(&[a]).total_cmp(&self.length(&[b])))
        };
        let tail = |a: u32| self.network.arcs[a as usize].tail;
        let leaving = &self.onward[origin as usize];
        let entering = &self.network.entering[self.destination as usize];
        let is_hub = |node: u32| {
            self.network.transfer[node as usize] && node != origin && node != self.destination
        };
        let first = shortest(&mut leaving.iter().copied().filter(|&a| is_hub(self.head(a))));
        let last = shortest(&mut entering.iter().copied().filter(|&a| is_hub(tail(a))));
        let finish = |a: u32| Some(vec![a, self.arc(self.head(a), self.destination)?]);
        let two_legs = leaving.iter().filter_map(|&a| finish(a));
        let routes = [
            self.arc(origin, self.destination).map(|a| vec![a]),
            two_legs.min_by(|a, b| self.length(a).total_cmp(&self.length(b))),
            first.and_then(finish),
            last.and_then(|b| Some(vec![self.arc(origin, tail(b))?, b])),
            first.zip(last).and_then(|(a, b)| Some(vec![a, self.arc(self.head(a), tail(b))?, b])),
        ];
        routes.into_iter().flatten().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::{Arc, Commodity};

    /// Every arc between the nodes, and one commodity from the first node to the second.
    fn complete(nodes: u32) -> Network {
        let pairs = (0..nodes).flat_map(|tail| (0..nodes).map(move |head| (tail, head)));
        let arcs = pairs
            .filter(|(tail, head)| tail != head)
            .map(|(tail, head)| Arc::new(tail, head, 1, 1.0));
        let commodity = Commodity::new(0, 1, 1);
        Network::new(vec![true; nodes as usize], arcs.collect(), vec![commodity], None).unwrap()
    }

    fn count(network: &Network, max_legs: usize, max_detour: f64) -> Result<usize, TooManyPaths> {
        let length = &vec![1.0; network.arcs.len()];
        let max_length = &[max_length(shortest_lengths(network, length)[0], max_detour)];
        let rule = PathRule { length, max_length, max_legs, standard_routes: false, max_paths: 65 };
        enumerate_paths(network, &rule).map(|paths| paths.cost.len())
    }

    #[test]
    fn counts_on_a_complete_network() {
        let network = complete(6);
        assert_eq!(count(&network, 9, f64::INFINITY), Ok(1 + 4 + 12 + 24 + 24));
        assert_eq!(count(&network, 3, f64::INFINITY), Ok(1 + 4 + 12));
        assert_eq!(count(&network, 9, 1.0), Ok(1 + 4));
        assert_eq!(count(&network, 9, 0.99), Ok(1));
    }

    #[test]
    fn an_explosion_is_refused() {
        assert_eq!(count(&complete(7), 9, f64::INFINITY), Err(TooManyPaths));
        assert_eq!(count(&complete(20), 19, f64::INFINITY), Err(TooManyPaths));
    }
}
