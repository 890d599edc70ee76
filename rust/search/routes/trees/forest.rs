//! The present routes and the open lanes, from which new routes are put together.

use super::exits::{Exit, Exits};
use super::route::{Draft, Legs, NONE, TreeRoute};
use crate::network::{Direction, Lists, Network, Route, Routes, ShortestPaths};
use crate::search::cost::{Lanes, Model, Sizes};

/// What a little more freight would pay on an arc per size; infinite if the arc is closed.
#[derive(Clone, Copy, Debug)]
pub struct Rates {
    pub marginal: f32,
    /// The same, but no more than in a unit of its own, which much freight would get.
    pub least: f32,
}

const CLOSED: Rates = Rates { marginal: f32::INFINITY, least: f32::INFINITY };

#[derive(Clone, Debug)]
pub struct Forest<'a> {
    pub network: &'a Network,
    pub sizes: &'a Sizes,
    /// Per arc, the sites of its tail and head.
    pub ends: Vec<[u32; 2]>,
    /// Per site, the arc of its hub, or `NONE`.
    pub hubs: Vec<u32>,
    pub routes: Vec<TreeRoute>,
    pub exits: Exits,
    /// Per commodity, cheapest first, the routes that it may take if it is not `free`.
    pub listed: Lists<TreeRoute>,
    /// Per site, the open lanes that leave it, and those that enter it.
    pub open: [Vec<Vec<u32>>; 2],
    /// Per arc.
    pub rates: Vec<Rates>,
    /// Per destination and site, the first lane of the cheapest route in full units, or `NONE`.
    toward: Vec<u32>,
    long: Lists<u32>,
}

impl<'a> Forest<'a> {
    /// With every arc closed. `None` if `plan` has a route that is not allowed, or splits a next stop.
    pub fn new(network: &'a Network, sizes: &'a Sizes, plan: &Routes) -> Option<Self> {
        network.split_next_stop(plan).is_none().then_some(())?;
        let sites = network.site_count();
        let mut hubs = vec![NONE; sites];
        for a in network.lane_count..network.arcs.len() {
            hubs[network.arcs[a].head as usize] = a as u32;
        }
        let ends = network.arcs.iter().map(|arc| [arc.tail, arc.head].map(|at| network.site(at)));
        let mut forest = Self {
            network,
            sizes,
            ends: ends.collect(),
            hubs,
            routes: Vec::new(),
            exits: Exits::new(network),
            listed: Lists::default(),
            open: [0, 1].map(|_| vec![Vec::new(); sites]),
            rates: vec![CLOSED; network.arcs.len()],
            toward: Vec::new(),
            long: Lists::default(),
        };
        for (k, route) in plan.iter().enumerate() {
            let cost = network.route_cost(k, route)?;
            forest.list(k);
            forest.routes.push(forest.direct(k));
            if let Route::Arcs(arcs) = route {
                let listed = forest.find_listed(k, arcs);
                let route = listed.unwrap_or_else(|| forest.store(k, arcs, cost));
                forest.assign(k, route);
            }
        }
        forest.aim();
        Some(forest)
    }

    /// Whether routes are made for commodity `k`, rather than listed.
    #[inline(always)]
    pub fn is_free(&self, k: usize) -> bool {
        let commodity = &self.network.commodities[k];
        self.network.listed(k).is_none() && commodity.origin != commodity.destination
    }

    #[inline(always)]
    pub fn arcs<'r>(&'r self, route: &'r TreeRoute) -> &'r [u32] {
        arcs_of(route, &self.long)
    }

    /// The position and the ends of each of the user's lanes among `arcs`.
    #[inline(always)]
    pub fn legs(&self, arcs: &[u32]) -> impl Iterator<Item = (usize, [u32; 2])> + Clone {
        let lanes = arcs.iter().enumerate().filter(|&(_, &a)| !self.network.is_hub(a as usize));
        lanes.map(|(leg, &a)| (leg, self.ends[a as usize]))
    }

    /// The leader's route, before the exit and from it on.
    #[inline(always)]
    pub fn split(&self, exit: &Exit) -> (&[u32], &[u32]) {
        self.arcs(&self.routes[exit.leader as usize]).split_at(exit.leg as usize)
    }

    /// The next stop to which other commodities bind `k` at `site`, if any.
    #[inline(always)]
    pub fn next_stop(&self, site: u32, k: usize) -> Option<u32> {
        let is_bound = self.network.one_next_stop[site as usize] && self.exits.has_others(site, k);
        is_bound.then(|| self.ends[self.exits.at(site, self.exits.destination(k)).lane as usize][1])
    }

    #[inline(always)]
    pub fn toward(&self, site: u32, d: usize) -> u32 {
        self.toward.get(d * self.hubs.len() + site as usize).copied().unwrap_or(NONE)
    }

    /// Visits the arcs that freight for `d` would take after arriving at `site`: those of the
    /// freight that it meets, and the cheapest until then. `None` if it cannot go on.
    #[inline(always)]
    pub fn onward(&self, mut site: u32, d: usize, mut visit: impl FnMut(u32)) -> Option<()> {
        while site != self.exits.destinations[d] {
            self.network.transfer[site as usize].then_some(())?;
            let (hub, exit) = (self.hubs[site as usize], self.exits.at(site, d));
            if hub != NONE {
                visit(hub);
            }
            if exit.count > 0 {
                self.split(exit).1.iter().for_each(|&a| visit(a));
                break;
            }
            let lane = self.toward(site, d);
            site = self.ends.get(lane as usize)?[1];
            visit(lane);
        }
        Some(())
    }

    pub fn direct(&self, k: usize) -> TreeRoute {
        let cost = self.network.commodities[k].direct_cost;
        TreeRoute { cost, slack: f64::INFINITY, legs: Legs::Direct }
    }

    /// The route of commodity `k` over the draft, which must lead from its origin to its destination
    /// through transfer nodes, if it may take that.
    #[inline]
    pub fn finish(&self, k: usize, draft: &Draft) -> Option<TreeRoute> {
        let (network, arcs) = (self.network, draft.arcs()?);
        if !self.is_free(k) {
            return self.find_listed(k, arcs);
        }
        let returns = |(leg, [_, head]): (usize, [u32; 2])| {
            arcs[..leg].iter().any(|&a| self.ends[a as usize][0] == head)
        };
        let route = self.priced(k, arcs, 0.0, Legs::Inline(*draft));
        (route.slack >= 0.0 && !self.legs(arcs).any(returns) && network.is_within_limits(k, arcs))
            .then_some(route)
    }

    #[inline(always)]
    pub fn is_on_time(&self, lanes: &Lanes<impl Model>, route: &TreeRoute) -> bool {
        !lanes.is_timed() || lanes.wait(self.arcs(route)) <= route.slack
    }

    /// Gives commodity `k` a route, whatever the others do.
    pub fn assign(&mut self, k: usize, route: TreeRoute) {
        let Self { network, ends, routes, exits, long, .. } = self;
        let earlier = std::mem::replace(&mut routes[k], route);
        let (old, new) = (arcs_of(&earlier, long), arcs_of(&route, long));
        let same = old.iter().zip(new).take_while(|(a, b)| a == b).count();
        let (size, is_lane) = (self.sizes.commodities[k] as f32, |a| !network.is_hub(a as usize));
        for site in old[same..].iter().filter(|&&a| is_lane(a)).map(|&a| ends[a as usize][0]) {
            if let Some(leader) = exits.quit(site, k, size) {
                let mut legs = arcs_of(&routes[leader], long).iter().copied().zip(0..);
                let found = legs.find(|&(a, _)| ends[a as usize][0] == site && is_lane(a));
                let exit = exits.at_mut(site, exits.destination(k));
                (exit.lane, exit.leg) = found.expect("a member leaves the site");
            }
        }
        for (&a, leg) in new.iter().zip(0..).skip(same).filter(|&(&a, _)| is_lane(a)) {
            exits.join(ends[a as usize][0], k, size, a, leg);
        }
    }

    #[inline]
    pub fn note_arc(&mut self, a: usize, lanes: &Lanes<impl Model>) {
        let (lane, was_open) = (&lanes[a], self.rates[a].marginal < f32::INFINITY);
        let is_open = !lane.is_closed() && lane.max_units > 0.0;
        self.rates[a] = CLOSED;
        if is_open {
            let (slope, full) = (lane.slope(&lanes.penalty), lane.penalty_weight * lane.per_size());
            let [marginal, least] =
                [slope, slope.min(full)].map(|rate| ((lane.unit_cost + rate) as f32).min(f32::MAX));
            self.rates[a] = Rates { marginal, least };
        }
        if is_open != was_open && !self.network.is_hub(a) {
            for (open, site) in self.open.iter_mut().zip(self.ends[a]) {
                match is_open {
                    true => open[site as usize].push(a as u32),
                    false => open[site as usize].retain(|&other| other as usize != a),
                }
            }
        }
    }

    #[inline]
    fn find_listed(&self, k: usize, arcs: &[u32]) -> Option<TreeRoute> {
        self.listed[k].iter().find(|route| self.arcs(route).iter().eq(arcs)).copied()
    }

    #[inline(always)]
    fn priced(&self, k: usize, arcs: &[u32], path_cost: f64, legs: Legs) -> TreeRoute {
        let (network, commodity) = (self.network, &self.network.commodities[k]);
        let slack =
            if commodity.has_promise() { network.slack(commodity, arcs) } else { f64::INFINITY };
        TreeRoute { cost: path_cost + network.flow_cost(commodity.demand, arcs), slack, legs }
    }

    fn store(&mut self, k: usize, arcs: &[u32], path_cost: f64) -> TreeRoute {
        let mut legs = Legs::Inline(Draft::of(arcs));
        if Draft::of(arcs).arcs().is_none() {
            legs = Legs::Long(self.long.len() as u32);
            self.long.push(arcs.iter().copied());
        }
        self.priced(k, arcs, path_cost, legs)
    }

    fn list(&mut self, k: usize) {
        let (network, mut routes) = (self.network, Vec::new());
        for p in network.listed(k).unwrap_or(0..0) {
            let arcs = &network.paths.arcs[p];
            if network.can_carry(k, arcs) && network.can_be_on_time(&network.commodities[k], arcs) {
                routes.push(self.store(k, arcs, network.paths.cost[p]));
            }
        }
        if network.listed(k).is_none() && !self.is_free(k) {
            routes.push(self.store(k, &[], 0.0));
        }
        routes.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        self.listed.push(routes);
    }

    fn aim(&mut self) {
        let (network, mut tree) = (self.network, ShortestPaths::default());
        if network.all_listed().is_some() {
            return;
        }
        let rate = |a: usize| match network.arcs[a].max_units {
            0 => f64::INFINITY,
            _ => self.sizes.rate(network, a),
        };
        let rates: Vec<f64> = (0..network.arcs.len()).map(rate).collect();
        for &site in &self.exits.destinations {
            let root = network.arcs.get(self.hubs[site as usize] as usize).map_or(site, |a| a.tail);
            tree.run(network, root, Direction::Backward, None, |a| rates[a]);
            let first = |site| tree.route_from(network, site).next().unwrap_or(NONE);
            self.toward.extend((0..network.site_count() as u32).map(first));
        }
    }
}

#[inline(always)]
fn arcs_of<'r>(route: &'r TreeRoute, long: &'r Lists<u32>) -> &'r [u32] {
    match &route.legs {
        Legs::Direct => &[],
        Legs::Inline(draft) => draft.arcs().unwrap_or(&[]),
        Legs::Long(at) => &long[*at as usize],
    }
}
