//! The options that the search may give each commodity.
//!
//! Listed paths are the menu as they stand. Where any route is allowed, the menu is drawn up
//! around a plan by shortest paths, and drawn up again as the plan changes.

use std::ops::Range;

use crate::network::{Direction, Lists, Network, Route, Routes, ShortestPaths};
use crate::progress::Budget;

/// Routes offered per commodity over arcs in use, and through one arc not in use.
const OPEN_ROUTES: usize = 14;
const NEW_ROUTES: usize = 20;
/// An arc not in use is charged as if it would be shared with about ten other commodities.
const OPENING_SHARE: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
pub struct Offer {
    /// Path, flow or direct cost.
    pub cost: f64,
    pub commodity: u32,
    direct: bool,
    start: u32,
    end: u32,
}

#[derive(Clone, Debug)]
pub struct Menu {
    /// Per commodity, cheapest first. An *option* is a position in its values.
    offers: Lists<Offer>,
    arcs: Vec<u32>,
    /// Per arc, `(commodity, option)` of the options that use it.
    pub through: Lists<(u32, u32)>,
}

impl Menu {
    /// `promise` says per arc how likely a good plan is to use it, from 0 to 1. `None` if the
    /// budget ends first.
    pub fn new(network: &Network, plan: &Routes, promise: &[f64], budget: Budget) -> Option<Self> {
        let mut menu =
            Self { offers: Lists::default(), arcs: Vec::new(), through: Lists::default() };
        let mut detours = Detours::new(network, plan, promise);
        for (k, commodity) in network.commodities.iter().enumerate() {
            if k % 256 == 0 && budget.is_over() {
                return None;
            }
            let mut offers = Vec::new();
            let mut add = |arcs: &[u32], cost: f64, direct: bool| {
                if network.fits(commodity.demand, arcs) && cost.is_finite() {
                    let start = menu.arcs.len() as u32;
                    menu.arcs.extend(arcs);
                    let cost = cost + network.flow_cost(commodity.demand, arcs);
                    offers.push(Offer {
                        cost,
                        commodity: k as u32,
                        direct,
                        start,
                        end: menu.arcs.len() as u32,
                    });
                }
            };
            add(&[], commodity.direct_cost, true);
            match network.all_listed() {
                Some(paths) => paths.of(k).for_each(|p| add(&paths.arcs[p], paths.cost[p], false)),
                None => detours.around(k, &plan[k]).iter().for_each(|arcs| add(arcs, 0.0, false)),
            }
            offers.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            menu.offers.push(offers);
        }
        let uses = menu.offers.values().iter().zip(0..).flat_map(|(offer, option)| {
            let loading = network.commodities[offer.commodity as usize].demand > 0;
            menu.arcs_of(offer)
                .iter()
                .filter(move |_| loading)
                .map(move |&a| (a as usize, (offer.commodity, option)))
        });
        menu.through = Lists::grouped(network.arcs.len(), uses);
        Some(menu)
    }

    #[inline(always)]
    pub fn options(&self, k: usize) -> Range<usize> {
        self.offers.range(k)
    }

    #[inline(always)]
    pub fn offer(&self, option: usize) -> &Offer {
        &self.offers.values()[option]
    }

    #[inline(always)]
    pub fn arcs_of(&self, offer: &Offer) -> &[u32] {
        &self.arcs[offer.start as usize..offer.end as usize]
    }

    #[inline(always)]
    pub fn arcs(&self, option: usize) -> &[u32] {
        self.arcs_of(self.offer(option))
    }

    pub fn route(&self, option: usize) -> Route {
        if self.offer(option).direct {
            Route::Direct
        } else {
            Route::Arcs(self.arcs(option).to_vec())
        }
    }

    /// The option that is `route`, or else the commodity's cheapest.
    pub fn find(&self, k: usize, route: &Route) -> usize {
        let same = |&option: &usize| {
            self.offer(option).direct == (*route == Route::Direct)
                && self.arcs(option) == route.arcs()
        };
        self.options(k).find(same).unwrap_or(self.options(k).start)
    }
}

/// For each arc, the shortest route through it that otherwise keeps to the arcs in use.
struct Detours<'a> {
    network: &'a Network,
    /// Per arc, the charge for not being in use.
    surcharge: Vec<f64>,
    in_use: Vec<bool>,
    trees: [ShortestPaths; 2],
    /// `(length, arc)`.
    ranked: Vec<(f64, u32)>,
}

impl<'a> Detours<'a> {
    fn new(network: &'a Network, plan: &Routes, promise: &[f64]) -> Self {
        let mut in_use = vec![false; network.arcs.len()];
        plan.iter().flat_map(Route::arcs).for_each(|&a| in_use[a as usize] = true);
        let surcharge = |a: usize| {
            if in_use[a] {
                0.0
            } else {
                OPENING_SHARE * network.arcs[a].fixed_cost * (1.1 - promise[a])
            }
        };
        let surcharge = (0..network.arcs.len()).map(surcharge).collect();
        Self { network, surcharge, in_use, trees: Default::default(), ranked: Vec::new() }
    }

    fn around(&mut self, k: usize, current: &Route) -> Vec<Vec<u32>> {
        let (network, commodity) = (self.network, &self.network.commodities[k]);
        let (origin, destination) = (commodity.origin, commodity.destination);
        if origin == destination {
            return vec![Vec::new()];
        }
        let length = |a: usize, reluctance: f64| {
            let arc = &network.arcs[a];
            let rate = arc.unit_cost + 0.5 * arc.fixed_cost / arc.capacity as f64;
            let allowed =
                commodity.demand <= arc.max_load() && arc.head != origin && arc.tail != destination;
            if allowed {
                rate * commodity.demand as f64 + reluctance * self.surcharge[a]
            } else {
                f64::INFINITY
            }
        };
        let [from, to] = &mut self.trees;
        from.run(network, origin, Direction::Forward, None, |a| length(a, 1.0 / OPENING_SHARE));
        to.run(network, destination, Direction::Backward, None, |a| length(a, 1.0 / OPENING_SHARE));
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
        let mut quota = [NEW_ROUTES, OPEN_ROUTES];
        for &(_, a) in &self.ranked {
            let (arc, quota) =
                (&network.arcs[a as usize], &mut quota[usize::from(self.in_use[a as usize])]);
            if *quota > 0 {
                let mut route = from.route_to(network, arc.tail);
                route.push(a);
                route.extend(to.route_from(network, arc.head));
                if network.is_route(commodity, &route) && !routes.contains(&route) {
                    routes.push(route);
                    *quota -= 1;
                }
            }
        }
        routes
    }
}
