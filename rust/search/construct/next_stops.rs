//! Brings routes to agree on their next stops.

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use crate::network::{Features, Lists, Network, Route};

fn by_destination(network: &Network, order: &[u32]) -> Lists<u32> {
    let ends = order.iter().map(|&k| (network.commodities[k as usize].destination as usize, k));
    Lists::grouped(network.node_count(), ends)
}

/// The position, tail and head of each lane of the route that sets a next stop.
fn stops(network: &Network, route: &Route) -> impl Iterator<Item = (usize, usize, u32)> {
    let legs = route.arcs().iter().map(|&a| a as usize).enumerate();
    let legs = legs.filter(|&(_, a)| network.sets_next_stop(a));
    legs.map(|(leg, a)| (leg, network.arcs[a].tail as usize, network.arcs[a].head))
}

/// Lets each commodity follow the largest that it contradicts, if it may. Those with the fewest
/// listed routes count as the largest. The others keep their routes, and so their disputes.
pub fn follow_largest(network: &Network, routes: &mut [Route]) {
    if !network.has(Features::NEXT_STOPS) {
        return;
    }
    let mut order: Vec<u32> = (0..routes.len() as u32).collect();
    order.sort_by_key(|&k| {
        let choices = network.listed(k as usize).map_or(usize::MAX, |paths| paths.len());
        (choices, -network.commodities[k as usize].demand)
    });
    for commodities in by_destination(network, &order).iter().filter(|own| own.len() > 1) {
        // Per node, the first commodity to leave it, the position of its lane, and its next stop.
        let mut leaders: Vec<Option<(usize, usize, u32)>> = vec![None; network.site_count()];
        for k in commodities.iter().map(|&k| k as usize) {
            let rival = stops(network, &routes[k])
                .find_map(|(_, node, next)| leaders[node].filter(|leader| leader.2 != next));
            if let Some((leader, leg, _)) = rival {
                let arcs = join(network, routes[k].arcs(), &routes[leader].arcs()[leg..]);
                let route = Route::Arcs(arcs);
                if !network.may_take(k, &route) {
                    continue;
                }
                routes[k] = route;
            }
            for (leg, node, next) in stops(network, &routes[k]) {
                leaders[node].get_or_insert((k, leg, next));
            }
        }
    }
}

/// `own` up to the first node that `rest` leaves, and `rest` from there.
fn join(network: &Network, own: &[u32], rest: &[u32]) -> Vec<u32> {
    let tail = |&a: &u32| network.arcs[a as usize].tail;
    let meeting = own.iter().enumerate().find_map(|(kept, a)| {
        rest.iter().position(|b| tail(b) == tail(a)).map(|taken| (kept, taken))
    });
    let (kept, taken) = meeting.expect("the routes share the disputed node");
    [&own[..kept], &rest[taken..]].concat()
}

/// Tolls for contradicting a next stop. A commodity gains weight for as long as it is contradicted,
/// and the faster the more it is outnumbered, so in the end others give way to one that cannot.
pub struct Disputes {
    by_destination: Lists<u32>,
    weights: Vec<f64>,
    /// Per node, the next stop and the weight of each commodity in view that leaves it.
    claims: Vec<Vec<(u32, f64)>>,
    claimed: Vec<usize>,
}

impl Disputes {
    /// `None` if no node has one next stop.
    pub fn new(network: &Network, weight: f64) -> Option<Self> {
        let count = network.commodities.len();
        network.has(Features::NEXT_STOPS).then(|| Self {
            by_destination: by_destination(network, &Vec::from_iter(0..count as u32)),
            weights: vec![weight; count],
            claims: vec![Vec::new(); network.node_count()],
            claimed: Vec::new(),
        })
    }

    /// Takes into view the commodities that are bound for `destination`, but for `except`.
    pub fn view(&mut self, network: &Network, routes: &[Route], destination: u32, except: usize) {
        self.claimed.drain(..).for_each(|node| self.claims[node].clear());
        let commodities = self.by_destination[destination as usize].iter().map(|&k| k as usize);
        for k in commodities.filter(|&k| k != except) {
            for (_, node, next) in stops(network, &routes[k]) {
                self.claims[node].push((next, self.weights[k]));
                self.claimed.push(node);
            }
        }
    }

    /// The weight in view that arc `a` would contradict.
    pub fn toll(&self, network: &Network, a: usize) -> f64 {
        let arc = &network.arcs[a];
        let claims = self.claims[arc.tail as usize].iter();
        claims.filter(|claim| claim.0 != arc.head).map(|claim| claim.1).sum()
    }

    /// Says per commodity whether it is contradicted, and adds to the weight of those that are.
    pub fn press(&mut self, network: &Network, routes: &[Route], rng: &mut Pcg64Mcg) -> Vec<bool> {
        let mut is_disputed = vec![false; routes.len()];
        for destination in 0..network.node_count() {
            self.view(network, routes, destination as u32, usize::MAX);
            for k in self.by_destination[destination].iter().map(|&k| k as usize) {
                let against = stops(network, &routes[k]).map(|(_, node, next)| {
                    let claims = &self.claims[node];
                    claims.iter().filter(|claim| claim.0 != next).count() as f64
                        / claims.len() as f64
                });
                let share = against.fold(0.0, f64::max);
                is_disputed[k] = share > 0.0;
                self.weights[k] *= 1.0 + 2.0 * share * rng.random::<f64>();
            }
        }
        is_disputed
    }
}
