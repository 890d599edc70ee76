//! The source that puts these parts together.

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use super::cheapest::Cheapest;
use super::open_lanes::OpenLanes;
use super::screen::Screen;
use super::short_route::{RouteMaker, ShortRoute};
use super::sites::{NONE, Sites};
use crate::network::{Lists, Network, Route, Routes};
use crate::search::cost::{Lanes, Model, Sizes};
use crate::search::params::PARAMS;
use crate::search::routes::source::{Assignment, RouteSource, needs_units};

#[derive(Clone, Debug)]
pub struct OnDemand<'a> {
    maker: RouteMaker<'a>,
    sizes: &'a Sizes,
    open: OpenLanes,
    screen: Screen,
    /// Per arc, its commodities when the trial began.
    riders: Vec<Vec<u32>>,
    /// Per commodity, its listed or fixed routes.
    listed: Lists<ShortRoute>,
    scratch: Vec<f32>,
}

impl<'a> OnDemand<'a> {
    /// The source, and the routes of `plan` in it; `None` if one of them is not allowed.
    pub fn new(
        network: &'a Network,
        sizes: &'a Sizes,
        sites: &'a Sites,
        plan: &Routes,
    ) -> Option<(Self, Vec<ShortRoute>)> {
        let (mut maker, mut listed) = (RouteMaker::new(network, sites), Lists::default());
        let mut riders = vec![Vec::new(); network.arcs.len()];
        let mut routes = Vec::with_capacity(plan.len());
        for (k, (route, commodity)) in plan.iter().zip(&network.commodities).enumerate() {
            let paths = network.listed(k).unwrap_or(0..0);
            let paths =
                paths.filter(|&p| network.can_be_on_time(commodity, &network.paths.arcs[p]));
            listed
                .push(paths.map(|p| maker.store(k, &network.paths.arcs[p], network.paths.cost[p])));
            let cost = network.route_cost(k, route)?;
            routes.push(match route {
                Route::Direct => maker.direct(k),
                Route::Arcs(arcs) => maker.store(k, arcs, cost),
            });
            if needs_units(network, k) {
                route.arcs().iter().for_each(|&a| riders[a as usize].push(k as u32));
            }
        }
        let (open, screen) = (OpenLanes::new(network, sites), Screen::new(sizes, sites));
        Some((Self { maker, sizes, open, screen, riders, listed, scratch: Vec::new() }, routes))
    }

    /// A random open lane at `site` that leads to a transfer, or half the time none: `(lane, its
    /// other end)`.
    fn draw_leg(&self, side: usize, site: u32, rng: &mut Pcg64Mcg) -> (u32, u32) {
        let transfer = &self.maker.network.transfer;
        let link = self.open.links[side][site as usize].choose(rng);
        let link = link.filter(|link| transfer[link.site as usize] && rng.random());
        link.map_or((NONE, site), |link| (link.arc, link.site))
    }

    fn draw_free(&self, k: usize, bold: bool, rng: &mut Pcg64Mcg) -> Option<ShortRoute> {
        let sites = self.maker.sites;
        let [origin, destination] = sites.trips[k];
        let (first, from) = self.draw_leg(0, origin, rng);
        let (last, to) = self.draw_leg(1, destination, rng);
        if from == destination || to == origin {
            return None;
        } else if from == to {
            return self.maker.over(k, &[first, last]);
        }
        let is_open = self.open.row(0, from)[to as usize].is_finite();
        let middle = (bold || is_open).then(|| &sites.lanes[sites.pair(from, to)])?;
        self.maker.over(k, &[first, *middle.choose(rng)?, last])
    }

    fn rate(&self, route: &ShortRoute) -> f64 {
        self.arcs(route).iter().map(|&a| self.sizes.rate(self.maker.network, a as usize)).sum()
    }

    /// Any commodity may gain from a hub that opens. Room at a busy one is left to other moves.
    fn newcomers_to_hub<L: Model>(
        &mut self,
        a: usize,
        lanes: &Lanes<L>,
        found: &mut Vec<(u32, ShortRoute)>,
        work: &mut u64,
    ) {
        if lanes[a].min_units == 0.0 {
            return;
        }
        for &k in self.maker.sites.freight.values() {
            let paid = self.sizes.commodities[k as usize] * self.screen.rate(k as usize);
            let demand = L::of(self.maker.network, k as usize);
            if let Some((_, route)) = self.cheapest(lanes, k as usize, demand, paid, work)
                && self.arcs(&route).contains(&(a as u32))
            {
                found.push((k, route));
            }
        }
    }
}

impl RouteSource for OnDemand<'_> {
    type Route = ShortRoute;
    const APPRAISES: bool = true;

    #[inline(always)]
    fn arcs<'r>(&'r self, route: &'r ShortRoute) -> &'r [u32] {
        self.maker.arcs(route)
    }

    #[inline(always)]
    fn cost(&self, route: &ShortRoute) -> f64 {
        route.cost
    }

    #[inline(always)]
    fn slack(&self, route: &ShortRoute) -> f64 {
        route.slack
    }

    fn to_route(&self, route: &ShortRoute) -> Route {
        self.maker.to_route(route)
    }

    fn cheapest<L: Model>(
        &mut self,
        lanes: &Lanes<L>,
        k: usize,
        demand: L,
        cutoff: f64,
        work: &mut u64,
    ) -> Option<(f64, ShortRoute)> {
        let (maker, direct) = (&self.maker, self.maker.direct(k));
        let (price, route) = (cutoff.min(direct.cost), (direct.cost < cutoff).then_some(direct));
        let mut best = Cheapest { maker, open: &self.open, lanes, k, demand, price, route };
        match maker.network.listed(k) {
            Some(_) => best.among(&self.listed[k]),
            None => *work += best.among_all(self.sizes.commodities[k], &mut self.scratch) as u64,
        }
        best.route.map(|route| (best.price, route))
    }

    fn draw(
        &self,
        k: usize,
        own: &ShortRoute,
        bold: bool,
        rng: &mut Pcg64Mcg,
    ) -> Option<ShortRoute> {
        let direct = self.maker.direct(k);
        let route = if direct.cost.is_finite() && !own.is_direct() && rng.random_ratio(1, 8) {
            Some(direct)
        } else if self.maker.network.listed(k).is_some() {
            self.listed[k].choose(rng).copied()
        } else {
            let stretch = 1.0 + PARAMS.on_demand.stretch * rng.random::<f64>();
            let most = if own.is_direct() { f64::INFINITY } else { stretch * self.rate(own) };
            let mut drawn = (0..4).filter_map(|_| self.draw_free(k, bold, rng));
            drawn.find(|route| route != own && (!bold || self.rate(route) <= most))
        };
        route.filter(|route| route != own)
    }

    fn riders(
        &self,
        a: usize,
        assignment: &Assignment<ShortRoute>,
        found: &mut Vec<u32>,
        work: &mut u64,
    ) {
        let Assignment { routes, moved, is_moved } = assignment;
        *work += (self.riders[a].len() / 4 + moved.len() / 2) as u64;
        found.extend(self.riders[a].iter().filter(|&&k| !is_moved[k as usize]));
        let moved = moved.iter().map(|&(k, _)| k);
        found.extend(moved.filter(|&k| self.arcs(&routes[k as usize]).contains(&(a as u32))));
    }

    fn newcomers(
        &mut self,
        a: usize,
        lanes: &Lanes<impl Model>,
        _: &Assignment<ShortRoute>,
        found: &mut Vec<(u32, ShortRoute)>,
        work: &mut u64,
    ) {
        match self.maker.network.is_hub(a) {
            true => self.newcomers_to_hub(a, lanes, found, work),
            false => self.screen.newcomers(&self.maker, &self.open, lanes, a, found, work),
        }
    }

    #[inline]
    fn draw_commodity(&self, _: usize, rng: &mut Pcg64Mcg) -> usize {
        let tickets = &self.maker.sites.tickets;
        tickets[rng.random_range(0..tickets.len())] as usize
    }

    fn appraise(&mut self, a: usize, units: f64, lanes: &Lanes<impl Model>, work: &mut u64) -> f64 {
        self.screen.appraise(&self.maker, &self.open, lanes, a, units, work)
    }

    #[inline]
    fn note_arc(&mut self, a: usize, lanes: &Lanes<impl Model>) {
        self.open.update(self.maker.network, self.maker.sites, lanes, a);
    }

    fn note_route(&mut self, k: usize, old: &ShortRoute, new: &ShortRoute) {
        if !needs_units(self.maker.network, k) {
            return;
        }
        let (old, new) = (self.maker.arcs(old), self.maker.arcs(new));
        for a in old.iter().filter(|a| !new.contains(a)) {
            let riders = &mut self.riders[*a as usize];
            let at = riders.iter().rposition(|&rider| rider as usize == k);
            riders.swap_remove(at.expect("a commodity rides on the arcs of its route"));
        }
        for a in new.iter().filter(|a| !old.contains(a)) {
            self.riders[*a as usize].push(k as u32);
        }
    }

    #[inline]
    fn note_rate(&mut self, k: usize, rate: f64) -> f64 {
        self.screen.note_rate(k, rate)
    }
}
