//! Draws up a free commodity's pool of routes around a plan.

use crate::network::{Direction, Finder, Network, Route, Routes, ShortestPaths};
use crate::search::cost::Sizes;
use crate::search::params::PARAMS;

/// For each arc, the shortest route through it that otherwise keeps to the arcs in use.
pub struct Detours<'a> {
    network: &'a Network,
    sizes: &'a Sizes,
    /// Per arc, the charge for not being in use.
    surcharge: Vec<f64>,
    in_use: Vec<bool>,
    trees: [ShortestPaths; 2],
    finder: Finder,
    /// `(length, arc)`.
    ranked: Vec<(f64, u32)>,
}

impl<'a> Detours<'a> {
    pub fn new(network: &'a Network, sizes: &'a Sizes, plan: &Routes, usage: &[f64]) -> Self {
        let mut in_use = vec![false; network.arcs.len()];
        plan.iter().flat_map(Route::arcs).for_each(|&a| in_use[a as usize] = true);
        let surcharge = |a: usize| {
            if in_use[a] {
                0.0
            } else {
                PARAMS.pool.opening_share
                    * network.arcs[a].fixed_cost
                    * (1.1 - usage.get(a).unwrap_or(&0.0))
            }
        };
        let surcharge = (0..network.arcs.len()).map(surcharge).collect();
        Self {
            network,
            sizes,
            surcharge,
            in_use,
            trees: Default::default(),
            finder: Finder::default(),
            ranked: Vec::new(),
        }
    }

    pub fn around(&mut self, k: usize, current: &Route) -> Vec<Vec<u32>> {
        let (network, commodity) = (self.network, &self.network.commodities[k]);
        let (origin, destination) = (commodity.origin, commodity.destination);
        if origin == destination {
            return vec![Vec::new()];
        }
        let length = |a: usize, reluctance: f64| {
            let arc = &network.arcs[a];
            let rate = self.sizes.rate(network, a) - 0.5 * self.sizes.fixed_rate(network, a);
            let allowed =
                commodity.demand <= arc.max_load() && arc.head != origin && arc.tail != destination;
            if allowed {
                rate * self.sizes.commodities[k] + reluctance * self.surcharge[a]
            } else {
                f64::INFINITY
            }
        };
        let [from, to] = &mut self.trees;
        from.run(network, origin, Direction::Forward, None, |a| {
            length(a, 1.0 / PARAMS.pool.opening_share)
        });
        to.run(network, destination, Direction::Backward, None, |a| {
            length(a, 1.0 / PARAMS.pool.opening_share)
        });
        let passable = |node: u32, end: u32| node == end || network.transfer[node as usize];
        self.ranked.clear();
        for node in (0..network.node_count()).filter(|&node| passable(node as u32, origin)) {
            for &a in &network.leaving[node] {
                let head = network.arcs[a as usize].head;
                if passable(head, destination) {
                    let total =
                        from.distance[node] + length(a as usize, 1.0) + to.distance[head as usize];
                    self.ranked.extend(total.is_finite().then_some((total, a)));
                }
            }
        }
        self.ranked.sort_unstable_by_key(|&(total, a)| (total.to_bits(), a));
        let mut routes = Vec::from_iter(
            network.is_route(commodity, current.arcs()).then(|| current.arcs().to_vec()),
        );
        // The trees know of no limit, and all their routes may break one.
        if network.limits.is_some() || commodity.has_promise() {
            let costs = |a: usize| length(a, 1.0);
            self.finder.search(network, k, &costs, f64::INFINITY, PARAMS.pool.open_routes);
            for found in self.finder.found() {
                if !routes.contains(&found.arcs) && network.is_within_limits(k, &found.arcs) {
                    routes.push(found.arcs);
                }
            }
        }
        let mut quota = [PARAMS.pool.new_routes, PARAMS.pool.open_routes];
        for &(_, a) in &self.ranked {
            let (arc, quota) =
                (&network.arcs[a as usize], &mut quota[usize::from(self.in_use[a as usize])]);
            if *quota > 0 {
                let mut route = from.route_to(network, arc.tail);
                route.push(a);
                route.extend(to.route_from(network, arc.head));
                if network.is_route(commodity, &route)
                    && !routes.contains(&route)
                    && network.is_within_limits(k, &route)
                    && network.can_be_on_time(commodity, &route)
                {
                    routes.push(route);
                    *quota -= 1;
                }
            }
        }
        routes
    }
}
