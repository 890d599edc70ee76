//! The source that puts these parts together.

use std::collections::HashSet;

use rand_pcg::Pcg64Mcg;

use super::forest::Forest;
use super::route::TreeRoute;
use super::screen::Screen;
use super::turns::{Search, Turns};
use super::{draw, followers};
use crate::network::{Features, Lists, Network, Route, Routes};
use crate::search::cost::{Lanes, Model, Sizes};
use crate::search::routes::source::{Assignment, RouteSource};

#[derive(Clone, Debug)]
pub struct Trees<'a> {
    forest: Forest<'a>,
    screen: Screen,
    turns: Turns,
    has_parallel_lanes: bool,
    /// Per arc, the commodity and the position of each listed route that uses it.
    through: Lists<(u32, u32)>,
    /// Per commodity, what it last paid per size.
    rates: Vec<f64>,
}

impl<'a> Trees<'a> {
    /// The source, and the routes of `plan` in it; `None` if they break a rule on routes.
    pub fn new(
        network: &'a Network,
        sizes: &'a Sizes,
        plan: &Routes,
    ) -> Option<(Self, Vec<TreeRoute>)> {
        let forest = Forest::new(network, sizes, plan)?;
        let mut uses = Vec::new();
        for k in 0..plan.len() {
            for at in forest.listed.range(k) {
                let arcs = forest.arcs(&forest.listed.values()[at]);
                uses.extend(arcs.iter().map(|&a| (a as usize, (k as u32, at as u32))));
            }
        }
        let pairs: HashSet<_> = forest.ends[..network.lane_count].iter().collect();
        let routes = forest.routes.clone();
        let source = Self {
            screen: Screen::new(&forest),
            turns: Turns::default(),
            has_parallel_lanes: pairs.len() < network.lane_count,
            through: Lists::grouped(network.arcs.len(), uses.into_iter()),
            rates: vec![0.0; plan.len()],
            forest,
        };
        Some((source, routes))
    }
}

impl RouteSource for Trees<'_> {
    type Route = TreeRoute;
    const APPRAISES: bool = true;
    const HAS_FOLLOWERS: bool = true;

    #[inline(always)]
    fn arcs<'r>(&'r self, route: &'r TreeRoute) -> &'r [u32] {
        self.forest.arcs(route)
    }

    #[inline(always)]
    fn cost(&self, route: &TreeRoute) -> f64 {
        route.cost
    }

    #[inline(always)]
    fn slack(&self, route: &TreeRoute) -> f64 {
        route.slack
    }

    fn to_route(&self, route: &TreeRoute) -> Route {
        if route.is_direct() { Route::Direct } else { Route::Arcs(self.arcs(route).to_vec()) }
    }

    /// Of those that are listed and bring no followers.
    fn cheapest<L: Model>(
        &mut self,
        lanes: &Lanes<L>,
        k: usize,
        demand: L,
        cutoff: f64,
        work: &mut u64,
    ) -> Option<(f64, TreeRoute)> {
        let forest = &self.forest;
        *work += forest.listed[k].len() as u64;
        let agrees = |route: &TreeRoute| followers::agrees(forest, k, route, &[]);
        followers::cheapest(forest, lanes, k, demand, cutoff, agrees)
    }

    fn followers<L: Model>(
        &self,
        lanes: &Lanes<L>,
        demands: &[L],
        k: usize,
        route: &TreeRoute,
        found: &mut Vec<(u32, TreeRoute)>,
    ) -> Option<()> {
        followers::list(&self.forest, (lanes, demands), k, route, found)
    }

    fn candidates<L: Model>(
        &mut self,
        lanes: &Lanes<L>,
        demands: &[L],
        k: usize,
        most: f64,
        work: &mut u64,
    ) -> [Option<TreeRoute>; 2] {
        let (forest, demand) = (&self.forest, demands[k]);
        let own = &forest.routes[k];
        let cutoff = || {
            let saved: f64 = forest.arcs(own).iter().map(|&a| lanes.change(a, -demand)).sum();
            own.cost - saved + most
        };
        if forest.is_free(k) {
            let mut search =
                Search { forest, lanes, demands, k, change: most, route: None, work: 0 };
            search.run(&mut self.turns, self.has_parallel_lanes);
            *work += search.work;
            let direct = Some(forest.direct(k));
            return [
                search.route,
                direct.filter(|own| own.cost.is_finite() && own.cost < cutoff()),
            ];
        }
        let cutoff = cutoff();
        let leads = |route: &TreeRoute| !followers::agrees(forest, k, route, &[]);
        let leading = followers::cheapest(forest, lanes, k, demand, cutoff, leads);
        [self.cheapest(lanes, k, demand, cutoff, work), leading].map(|best| Some(best?.1))
    }

    #[inline]
    fn size_with_followers(&self, k: usize, own: f64) -> f64 {
        let Forest { network, exits, .. } = &self.forest;
        let origin = network.commodities[k].origin;
        match network.one_next_stop[origin as usize] && self.forest.is_free(k) {
            true => own.max(exits.at(origin, exits.destination(k)).size.into()),
            false => own,
        }
    }

    fn draw(&self, k: usize, own: &TreeRoute, bold: bool, rng: &mut Pcg64Mcg) -> Option<TreeRoute> {
        draw::draw(&self.forest, k, bold, rng).filter(|route| route != own)
    }

    fn riders(&self, a: usize, _: &Assignment<TreeRoute>, found: &mut Vec<u32>, work: &mut u64) {
        let (forest, [site, next]) = (&self.forest, self.forest.ends[a]);
        let is_bound = forest.network.sets_next_stop(a);
        for (d, exit) in forest.exits.row(site).iter().enumerate() {
            if exit.count > 0 && (!is_bound || forest.ends[exit.lane as usize][1] == next) {
                let rides = |&k: &usize| forest.arcs(&forest.routes[k]).contains(&(a as u32));
                found.extend(forest.exits.members(site, d).filter(rides).map(|k| k as u32));
            }
        }
        *work += (forest.exits.destinations.len() / 8 + found.len() / 2) as u64;
    }

    fn newcomers(
        &mut self,
        a: usize,
        lanes: &Lanes<impl Model>,
        _: &Assignment<TreeRoute>,
        found: &mut Vec<(u32, TreeRoute)>,
        work: &mut u64,
    ) {
        let Self { forest, screen, through, .. } = self;
        let listed = through[a].iter().map(|&(k, at)| (k, &forest.listed.values()[at as usize]));
        let suits = |&(k, route): &(u32, &TreeRoute)| {
            !forest.arcs(route).iter().any(|&b| lanes[b as usize].is_closed())
                && *route != forest.routes[k as usize]
        };
        found.extend(listed.filter(suits).map(|(k, route)| (k, *route)));
        *work += through[a].len() as u64 / 2;
        if !forest.network.has(Features::ANY_ROUTE) {
            return;
        }
        if !forest.network.is_hub(a) {
            screen.newcomers(forest, lanes, a, found, work);
        } else if lanes[a].min_units > 0.0 {
            // A hub that opens draws freight by the lanes into it.
            for &lane in &forest.open[1][forest.ends[a][0] as usize] {
                screen.newcomers(forest, lanes, lane as usize, found, work);
            }
        }
    }

    fn appraise(&mut self, a: usize, units: f64, lanes: &Lanes<impl Model>, work: &mut u64) -> f64 {
        self.screen.appraise(&self.forest, lanes, a, units, work)
    }

    #[inline]
    fn note_arc(&mut self, a: usize, lanes: &Lanes<impl Model>) {
        self.forest.note_arc(a, lanes);
    }

    #[inline]
    fn note_trial(&mut self, k: usize, route: &TreeRoute) {
        self.forest.assign(k, *route);
    }

    /// Freight that `k` leads from a later site is taken to pay the marginal rates.
    fn note_rate(&mut self, k: usize, rate: f64) -> f64 {
        let (route, d) = (self.forest.routes[k], self.forest.exits.destination(k));
        let mut onward = 0.0;
        for leg in (0..self.forest.arcs(&route).len()).rev() {
            let a = self.forest.arcs(&route)[leg] as usize;
            onward += self.forest.rates[a].marginal;
            let exit = self.forest.exits.at_mut(self.forest.ends[a][0], d);
            if (exit.leader as usize, exit.lane as usize) == (k, a) {
                let paid = if leg == 0 && rate.is_finite() { rate as f32 } else { onward };
                exit.rate = if paid.is_finite() { paid } else { 0.0 };
            }
        }
        std::mem::replace(&mut self.rates[k], rate)
    }
}
