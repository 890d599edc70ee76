//! A fixed pool of routes for each commodity.
//!
//! Listed paths are the pool as they stand. Where any route is allowed, the pool is drawn up
//! around a plan by shortest paths, and drawn up again as the plan changes.

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use super::detours::Detours;
use super::source::{Assignment, RouteSource, needs_units};
use crate::network::{Lists, Network, Route, Routes};
use crate::progress::Budget;
use crate::search::cost::{Lanes, Model, Sizes};

#[derive(Clone, Copy, Debug)]
struct Entry {
    cost: f64,
    /// Where its arcs lie; `start > end` marks the direct option.
    start: u32,
    end: u32,
}

#[derive(Clone, Debug, Default)]
pub struct RoutePool {
    /// Per commodity, cheapest first. A route is a position in its values.
    entries: Lists<Entry>,
    arcs: Vec<u32>,
    /// Per route.
    slacks: Vec<f64>,
    /// Per arc, `(commodity, route)` of the routes that use it.
    through: Lists<(u32, u32)>,
}

impl RoutePool {
    /// The pool, and each commodity's route in it: that of `plan`, or else its cheapest. `usage`
    /// says per arc how likely a good plan is to use it, if known. `None` if the budget ends
    /// first, or a commodity has no route.
    pub fn new(
        network: &Network,
        sizes: &Sizes,
        plan: &Routes,
        usage: &[f64],
        budget: Budget,
    ) -> Option<(Self, Vec<u32>)> {
        let mut detours = Detours::new(network, sizes, plan, usage);
        Self::gather(network, plan, |k, add| {
            if (k % 256 == 0 || network.listed(k).is_none()) && budget.is_over() {
                return None;
            }
            match network.listed(k) {
                Some(paths) => {
                    paths.for_each(|p| add(&network.paths.arcs[p], network.paths.cost[p]))
                }
                None => detours.around(k, &plan[k]).iter().for_each(|arcs| add(arcs, 0.0)),
            }
            Some(())
        })
    }

    /// Like `new`, with just the routes of `plan` and those of `other` that are allowed.
    pub fn of_plans(network: &Network, plan: &Routes, other: &[Route]) -> Option<(Self, Vec<u32>)> {
        Self::gather(network, plan, |k, add| {
            for route in [&plan[k], &other[k]] {
                if let (Route::Arcs(arcs), Some(cost)) = (route, network.route_cost(k, route)) {
                    add(arcs, cost);
                }
            }
            Some(())
        })
    }

    /// Where the pool has this route of commodity `k`.
    pub fn find(&self, k: usize, route: &Route) -> Option<u32> {
        let is_direct = *route == Route::Direct;
        self.routes(k)
            .find(|own| self.is_direct(own) == is_direct && self.arcs(own) == route.arcs())
    }

    /// `list(k, add)` calls `add(arcs, path cost)` for each route of commodity `k`.
    fn gather(
        network: &Network,
        plan: &Routes,
        mut list: impl FnMut(usize, &mut dyn FnMut(&[u32], f64)) -> Option<()>,
    ) -> Option<(Self, Vec<u32>)> {
        let (mut pool, mut routes, mut uses) = (Self::default(), Vec::new(), Vec::new());
        for (k, commodity) in network.commodities.iter().enumerate() {
            let direct = Entry { cost: commodity.direct_cost, start: 1, end: 0 };
            let mut entries = Vec::from_iter(direct.cost.is_finite().then_some(direct));
            let mut add = |arcs: &[u32], cost: f64| {
                if network.can_carry(k, arcs) && network.can_be_on_time(commodity, arcs) {
                    let start = pool.arcs.len() as u32;
                    pool.arcs.extend(arcs);
                    let cost = cost + network.flow_cost(commodity.demand, arcs);
                    entries.push(Entry { cost, start, end: pool.arcs.len() as u32 });
                }
            };
            list(k, &mut add)?;
            entries.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            pool.entries.push(entries);
            routes.push(pool.find(k, &plan[k]).or(pool.routes(k).next())?);
            for route in pool.routes(k) {
                pool.slacks.push(network.slack(commodity, pool.arcs(&route)));
                if needs_units(network, k) {
                    uses.extend(pool.arcs(&route).iter().map(|&a| (a, (k as u32, route))));
                }
            }
        }
        let uses = uses.iter().map(|&(a, user)| (a as usize, user));
        pool.through = Lists::grouped(network.arcs.len(), uses);
        Some((pool, routes))
    }

    #[inline(always)]
    fn routes(&self, k: usize) -> std::ops::Range<u32> {
        self.entries.starts()[k]..self.entries.starts()[k + 1]
    }

    #[inline(always)]
    fn entry(&self, route: &u32) -> &Entry {
        &self.entries.values()[*route as usize]
    }

    fn is_direct(&self, route: &u32) -> bool {
        self.entry(route).start > self.entry(route).end
    }
}

impl RouteSource for RoutePool {
    type Route = u32;

    #[inline(always)]
    fn arcs<'r>(&'r self, route: &'r u32) -> &'r [u32] {
        let offer = self.entry(route);
        self.arcs.get(offer.start as usize..offer.end as usize).unwrap_or(&[])
    }

    #[inline(always)]
    fn cost(&self, route: &u32) -> f64 {
        self.entry(route).cost
    }

    #[inline(always)]
    fn slack(&self, route: &u32) -> f64 {
        self.slacks[*route as usize]
    }

    fn to_route(&self, route: &u32) -> Route {
        if self.is_direct(route) { Route::Direct } else { Route::Arcs(self.arcs(route).to_vec()) }
    }

    #[inline(always)]
    fn cheapest<L: Model>(
        &mut self,
        lanes: &Lanes<L>,
        k: usize,
        demand: L,
        mut cutoff: f64,
        work: &mut u64,
    ) -> Option<(f64, u32)> {
        let mut best = None;
        'routes: for route in self.routes(k) {
            let mut price = self.cost(&route);
            if price >= cutoff {
                break;
            }
            *work += 1;
            for &a in self.arcs(&route) {
                price += lanes.change(a, demand);
                if price >= cutoff {
                    continue 'routes;
                }
            }
            if !self.is_late(lanes, &route) {
                (best, cutoff) = (Some(route), price);
            }
        }
        best.map(|route| (cutoff, route))
    }

    #[inline(always)]
    fn draw(&self, k: usize, own: &u32, _: bool, rng: &mut Pcg64Mcg) -> Option<u32> {
        let routes = self.routes(k);
        let drawn = (routes.len() > 1).then(|| rng.random_range(routes.start..routes.end - 1))?;
        Some(drawn + u32::from(drawn >= *own))
    }

    #[inline(always)]
    fn riders(&self, a: usize, assignment: &Assignment<u32>, found: &mut Vec<u32>, work: &mut u64) {
        *work += self.through[a].len() as u64 / 8;
        let chosen =
            self.through[a].iter().filter(|&&(k, route)| assignment.routes[k as usize] == route);
        found.extend(chosen.map(|&(k, _)| k));
    }

    #[inline(always)]
    fn newcomers(
        &mut self,
        a: usize,
        lanes: &Lanes<impl Model>,
        assignment: &Assignment<u32>,
        found: &mut Vec<(u32, u32)>,
        work: &mut u64,
    ) {
        *work += self.through[a].len() as u64 / 2;
        found.extend(self.through[a].iter().filter(|(k, route)| {
            assignment.routes[*k as usize] != *route
                && !self.arcs(route).iter().any(|&b| lanes[b as usize].is_closed())
        }));
    }
}
