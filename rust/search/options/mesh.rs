//! Routes of up to three lanes, found when they are needed.
//!
//! A plan on a dense network opens few of its lanes. So a commodity's routes are quickly tried:
//! each open lane from its origin, with each into its destination and any that joins the two.
//! Nothing is stored but the routes in use, and a lane serves everyone from the moment it opens.

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use super::grid::{Grid, scan};
use super::newcomers::Scout;
use super::sites::{NONE, Sites};
use super::{Choices, Options, can_be_on_time, needs_units, slack};
use crate::network::{Lists, Network, Route, Routes};
use crate::search::haulage::Haulage;
use crate::search::tuning::TUNING;

/// Three lanes and the hubs between them.
const INLINE: usize = 5;
const DIRECT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Way {
    cost: f64,
    slack: f64,
    /// The number of arcs, or `DIRECT`. Past `INLINE`, `arcs[0]` is a position in `Mesh::long`.
    len: u32,
    arcs: [u32; INLINE],
}

#[derive(Clone, Debug)]
pub struct Mesh<'a> {
    pub(super) network: &'a Network,
    pub(super) sites: &'a Sites,
    pub(super) grid: Grid,
    /// Per arc, its commodities when the trial began.
    riders: Vec<Vec<u32>>,
    listed: Lists<Way>,
    long: Lists<u32>,
    pub(super) max_legs: usize,
    /// Per site, the rate of a transfer there and of the lane that joins it to one end of a trip.
    joins: Vec<f32>,
    pub(super) scout: Scout,
}

impl<'a> Mesh<'a> {
    /// The mesh, and the ways of `plan`; `None` if it has a route that is not allowed.
    pub fn new(network: &'a Network, sites: &'a Sites, plan: &Routes) -> Option<(Self, Vec<Way>)> {
        let mut mesh = Self {
            network,
            sites,
            grid: Grid::new(network, sites),
            riders: vec![Vec::new(); network.arcs.len()],
            listed: Lists::default(),
            long: Lists::default(),
            max_legs: network.limits.as_ref().map_or(usize::MAX, |limits| limits.max_legs),
            joins: Vec::new(),
            scout: Scout::new(network, sites),
        };
        let mut ways = Vec::with_capacity(plan.len());
        for (k, (route, commodity)) in plan.iter().zip(&network.commodities).enumerate() {
            let paths = network.listed(k).unwrap_or(0..0);
            let listed: Vec<Way> = paths
                .filter(|&p| can_be_on_time(network, commodity, &network.paths.arcs[p]))
                .map(|p| mesh.store(k, &network.paths.arcs[p], network.paths.cost[p]))
                .collect();
            mesh.listed.push(listed);
            let cost = network.route_cost(k, route)?;
            ways.push(match route {
                Route::Direct => mesh.direct(k),
                Route::Arcs(arcs) => mesh.store(k, arcs, cost),
            });
            if needs_units(commodity) {
                route.arcs().iter().for_each(|&a| mesh.riders[a as usize].push(k as u32));
            }
        }
        Some((mesh, ways))
    }

    fn direct(&self, k: usize) -> Way {
        let cost = self.network.commodities[k].direct_cost;
        Way { cost, slack: f64::INFINITY, len: DIRECT, arcs: [0; INLINE] }
    }

    fn store(&mut self, k: usize, arcs: &[u32], cost: f64) -> Way {
        let commodity = &self.network.commodities[k];
        let mut way = Way {
            cost: cost + self.network.flow_cost(commodity.demand, arcs),
            slack: slack(self.network, commodity, arcs),
            len: arcs.len() as u32,
            arcs: [0; INLINE],
        };
        if arcs.len() <= INLINE {
            way.arcs[..arcs.len()].copy_from_slice(arcs);
        } else {
            way.arcs[0] = self.long.len() as u32;
            self.long.push(arcs.iter().copied());
        }
        way
    }

    /// The way of free commodity `k` over those of `lanes` that are not `NONE`, which must form a
    /// simple route, if that is within its limits.
    #[inline]
    pub(super) fn way(&self, k: usize, lanes: &[u32]) -> Option<Way> {
        let (network, commodity) = (self.network, &self.network.commodities[k]);
        let (mut arcs, mut len) = ([0; INLINE], 0);
        for &a in lanes.iter().filter(|&&a| a != NONE) {
            if len > 0 && network.arcs.len() > network.lane_count {
                let hub = self.sites.hubs[self.sites.ends[a as usize][0] as usize];
                arcs[len] = hub;
                len += usize::from(hub != NONE);
            }
            arcs[len] = a;
            len += 1;
        }
        let route = &arcs[..len];
        let slack = match commodity.has_promise() {
            true => slack(network, commodity, route),
            false => f64::INFINITY,
        };
        let cost = network.flow_cost(commodity.demand, route);
        (slack >= 0.0 && network.is_within_limits(k, route)).then_some(Way {
            cost,
            slack,
            len: len as u32,
            arcs,
        })
    }

    #[inline(always)]
    fn price(&self, haulage: &Haulage, a: u32, volume: f64) -> f64 {
        haulage.lanes[a as usize].unit_cost * volume + haulage.extra(a, volume)
    }

    fn cheapest_listed(&self, haulage: &Haulage, k: usize, demand: f64, best: &mut Best) {
        for way in self.listed[k].iter().filter(|way| !self.is_late(haulage, way)) {
            let extras = self.arcs(way).iter().map(|&a| haulage.extra(a, demand));
            let price = way.cost + extras.sum::<f64>();
            if price < best.0 {
                *best = (price, Some(*way));
            }
        }
    }

    #[inline(always)]
    fn consider(&self, haulage: &Haulage, k: usize, price: f64, lanes: &[u32], best: &mut Best) {
        if price < best.0
            && let Some(way) = self.way(k, lanes).filter(|way| !self.is_late(haulage, way))
        {
            *best = (price, Some(way));
        }
    }

    /// Prices the way that calls at `stops`. Of parallel lanes it takes the cheapest that is open,
    /// and if that way is late or too long, the quickest.
    fn consider_stops(
        &self,
        haulage: &Haulage,
        k: usize,
        demand: f64,
        stops: &[u32],
        best: &mut Best,
    ) {
        let hubs = stops[1..stops.len() - 1].iter().map(|&site| self.sites.hubs[site as usize]);
        let transfers: f64 =
            hubs.filter(|&hub| hub != NONE).map(|hub| self.price(haulage, hub, demand)).sum();
        for is_hurried in [false, true] {
            let (mut lanes, mut price) = ([NONE; 3], transfers);
            for (lane, ends) in lanes.iter_mut().zip(stops.windows(2)) {
                let parallel = &self.sites.lanes[self.sites.pair(ends[0], ends[1])];
                *lane = parallel[0];
                if parallel.len() > 1 {
                    let key = |a: u32| match is_hurried {
                        true => {
                            self.network.arcs[a as usize].transit_time
                                + haulage.waits.get(a as usize).unwrap_or(&0.0)
                        }
                        false => self.price(haulage, a, demand),
                    };
                    let open = parallel.iter().copied().filter(|&a| self.grid.is_open(a));
                    *lane = open.min_by(|&a, &b| key(a).total_cmp(&key(b))).unwrap_or(*lane);
                }
                price += self.price(haulage, *lane, demand);
            }
            self.consider(haulage, k, price, &lanes, best);
            if price >= best.0 || !self.sites.has_parallel_lanes {
                return;
            }
        }
    }

    /// Screens routes by their marginal rates, which a commodity seldom undercuts, and prices
    /// those that pass. Returns the work done.
    fn cheapest_free(
        &mut self,
        haulage: &Haulage,
        k: usize,
        demand: f64,
        best: &mut Best,
    ) -> usize {
        let trip @ [origin, destination] = self.sites.trips[k];
        if origin == destination {
            self.consider(haulage, k, 0.0, &[], best);
            return 1;
        }
        for &a in &self.sites.lanes[self.sites.pair(origin, destination)] {
            self.consider(haulage, k, self.price(haulage, a, demand), &[a], best);
        }
        if self.max_legs < 2 {
            return 1;
        }
        let mut joins = std::mem::take(&mut self.joins);
        let (grid, per_volume) = (&self.grid, 1.0 / demand.max(1e-20));
        let limit = |best: &Best| (best.0 * per_volume) as f32;
        let links = [0, 1].map(|side| &grid.links[side][trip[side] as usize]);
        let side = usize::from(links[1].len() < links[0].len());
        joins.clear();
        joins.extend(
            grid.row(1 - side, trip[1 - side]).iter().zip(&grid.transfers).map(|(a, b)| a + b),
        );
        joins[trip[side] as usize] = f32::INFINITY;
        let row_work = 1 + joins.len() / 64;
        let mut work = 4 + 2 * row_work;
        scan(grid.row(side, trip[side]), &joins, limit(best), |site, rate| {
            if rate < limit(best) {
                work += 2;
                self.consider_stops(haulage, k, demand, &[origin, site, destination], best);
            }
        });
        for link in
            links[side].iter().filter(|link| self.max_legs > 2 && link.site != trip[1 - side])
        {
            let start = grid.rates[link.arc as usize] + grid.transfers[link.site as usize];
            if start >= limit(best) {
                continue;
            }
            work += row_work;
            scan(grid.row(side, link.site), &joins, limit(best) - start, |site, rate| {
                if start + rate < limit(best) {
                    let mut stops = [origin, site, site, destination];
                    stops[1 + side] = link.site;
                    work += 3;
                    self.consider_stops(haulage, k, demand, &stops, best);
                }
            });
        }
        self.joins = joins;
        work
    }

    /// A random open lane at `site` that leads to a transfer, or half the time none: `(lane, its
    /// other end)`.
    fn draw_leg(&self, side: usize, site: u32, rng: &mut Pcg64Mcg) -> (u32, u32) {
        let link = self.grid.links[side][site as usize].choose(rng);
        let link = link.filter(|link| self.network.transfer[link.site as usize] && rng.random());
        link.map_or((NONE, site), |link| (link.arc, link.site))
    }

    fn draw_free(&self, k: usize, bold: bool, rng: &mut Pcg64Mcg) -> Option<Way> {
        let [origin, destination] = self.sites.trips[k];
        let (first, from) = self.draw_leg(0, origin, rng);
        let (last, to) = self.draw_leg(1, destination, rng);
        if from == destination || to == origin {
            return None;
        } else if from == to {
            return self.way(k, &[first, last]);
        }
        let is_open = self.grid.row(0, from)[to as usize].is_finite();
        let middle = (bold || is_open).then(|| &self.sites.lanes[self.sites.pair(from, to)])?;
        self.way(k, &[first, *middle.choose(rng)?, last])
    }

    fn rate(&self, way: &Way) -> f64 {
        self.arcs(way).iter().map(|&a| self.network.arcs[a as usize].rate()).sum()
    }
}

/// The price to beat, and the way that has it.
type Best = (f64, Option<Way>);

impl Options for Mesh<'_> {
    type Way = Way;
    const APPRAISES: bool = true;

    #[inline(always)]
    fn arcs<'w>(&'w self, way: &'w Way) -> &'w [u32] {
        match way.arcs.get(..way.len as usize) {
            Some(arcs) => arcs,
            None if way.len == DIRECT => &[],
            None => &self.long[way.arcs[0] as usize],
        }
    }

    #[inline(always)]
    fn cost(&self, way: &Way) -> f64 {
        way.cost
    }

    #[inline(always)]
    fn slack(&self, way: &Way) -> f64 {
        way.slack
    }

    fn route(&self, way: &Way) -> Route {
        if way.len == DIRECT { Route::Direct } else { Route::Arcs(self.arcs(way).to_vec()) }
    }

    fn cheapest(
        &mut self,
        haulage: &Haulage,
        k: usize,
        demand: f64,
        cutoff: f64,
        work: &mut u64,
    ) -> Option<(f64, Way)> {
        let direct = self.direct(k);
        let mut best = (cutoff.min(direct.cost), (direct.cost < cutoff).then_some(direct));
        match self.network.listed(k) {
            Some(_) => self.cheapest_listed(haulage, k, demand, &mut best),
            None => *work += self.cheapest_free(haulage, k, demand, &mut best) as u64,
        }
        best.1.map(|way| (best.0, way))
    }

    fn draw(&self, k: usize, own: &Way, bold: bool, rng: &mut Pcg64Mcg) -> Option<Way> {
        let direct = self.direct(k);
        let way = if direct.cost.is_finite() && own.len != DIRECT && rng.random_ratio(1, 8) {
            Some(direct)
        } else if self.network.listed(k).is_some() {
            self.listed[k].choose(rng).copied()
        } else {
            let stretch = 1.0 + TUNING.mesh.stretch * rng.random::<f64>();
            let most = if own.len == DIRECT { f64::INFINITY } else { stretch * self.rate(own) };
            let mut drawn = (0..4).filter_map(|_| self.draw_free(k, bold, rng));
            drawn.find(|way| way != own && (!bold || self.rate(way) <= most))
        };
        way.filter(|way| way != own)
    }

    fn riders(&self, a: usize, choices: &Choices<Way>, found: &mut Vec<u32>, work: &mut u64) {
        *work += (self.riders[a].len() / 4 + choices.moved.len() / 2) as u64;
        found.extend(self.riders[a].iter().filter(|&&k| !choices.is_moved[k as usize]));
        let moved = choices.moved.iter().map(|&(k, _)| k);
        found.extend(moved.filter(|&k| self.arcs(&choices.ways[k as usize]).contains(&(a as u32))));
    }

    fn newcomers(
        &mut self,
        a: usize,
        haulage: &Haulage,
        _: &Choices<Way>,
        found: &mut Vec<(u32, Way)>,
        work: &mut u64,
    ) {
        match self.network.is_hub(a) {
            true => self.newcomers_to_hub(a, haulage, found, work),
            false => self.newcomers_to_lane(a, haulage, found, work),
        }
    }

    #[inline]
    fn draw_commodity(&self, _: usize, rng: &mut Pcg64Mcg) -> usize {
        self.sites.tickets[rng.random_range(0..self.sites.tickets.len())] as usize
    }

    fn appraise(&mut self, a: usize, units: f64, haulage: &Haulage, work: &mut u64) -> f64 {
        self.appraise_lane(a, units, haulage, work)
    }

    #[inline]
    fn note_arc(&mut self, a: usize, haulage: &Haulage) {
        self.grid.update(self.network, self.sites, haulage, a);
    }

    fn note_way(&mut self, k: usize, old: &Way, new: &Way) {
        if !needs_units(&self.network.commodities[k]) {
            return;
        }
        let mut riders = std::mem::take(&mut self.riders);
        let (old, new) = (self.arcs(old), self.arcs(new));
        for a in old.iter().filter(|a| !new.contains(a)) {
            let riders = &mut riders[*a as usize];
            let at = riders.iter().rposition(|&rider| rider as usize == k);
            riders.swap_remove(at.expect("a commodity rides on the arcs of its way"));
        }
        new.iter().filter(|a| !old.contains(a)).for_each(|&a| riders[a as usize].push(k as u32));
        self.riders = riders;
    }

    #[inline]
    fn note_rate(&mut self, k: usize, rate: f64) -> f64 {
        self.scout.note_rate(k, rate)
    }
}
