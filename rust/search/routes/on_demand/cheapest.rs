//! The search for one commodity's cheapest route over the open lanes.

use super::open_lanes::{OpenLanes, scan};
use super::short_route::{RouteMaker, ShortRoute};
use super::sites::NONE;
use crate::search::cost::{Lanes, Model};

pub struct Cheapest<'s, L: Model> {
    pub maker: &'s RouteMaker<'s>,
    pub open: &'s OpenLanes,
    pub lanes: &'s Lanes<L>,
    pub k: usize,
    pub demand: L,
    /// The price to beat, and the route that has it.
    pub price: f64,
    pub route: Option<ShortRoute>,
}

impl<L: Model> Cheapest<'_, L> {
    pub fn among(&mut self, listed: &[ShortRoute]) {
        for route in listed {
            let changes = self.maker.arcs(route).iter().map(|&a| self.lanes.change(a, self.demand));
            let price = route.cost + changes.sum::<f64>();
            if price < self.price && self.is_on_time(route) {
                (self.price, self.route) = (price, Some(*route));
            }
        }
    }

    /// Screens routes by their marginal rates, which a commodity of this `size` seldom undercuts,
    /// and prices those that pass. `joins` is scratch space. Returns the work done.
    pub fn among_all(&mut self, size: f64, joins: &mut Vec<f32>) -> usize {
        let (sites, open, max_legs) = (self.maker.sites, self.open, self.maker.max_legs);
        let trip @ [origin, destination] = sites.trips[self.k];
        if origin == destination {
            self.consider(0.0, &[]);
            return 1;
        }
        for &a in &sites.lanes[sites.pair(origin, destination)] {
            self.consider(self.price_on(a), &[a]);
        }
        if max_legs < 2 {
            return 1;
        }
        let per_size = 1.0 / size.max(1e-20);
        let limit = |search: &Self| (search.price * per_size) as f32;
        // The search leaves from the end with fewer open lanes. `joins` has, per site, the rate of
        // a transfer there and of the lane that joins it to the other end.
        let links = [0, 1].map(|side| &open.links[side][trip[side] as usize]);
        let side = usize::from(links[1].len() < links[0].len());
        let last_legs = open.row(1 - side, trip[1 - side]);
        joins.clear();
        joins.extend(last_legs.iter().zip(&open.transfers).map(|(a, b)| a + b));
        joins[trip[side] as usize] = f32::INFINITY;
        let row_work = 1 + joins.len() / 64;
        let mut work = 4 + 2 * row_work;
        scan(open.row(side, trip[side]), joins, limit(self), |site, rate| {
            if rate < limit(self) {
                work += 2;
                self.consider_stops(&[origin, site, destination]);
            }
        });
        for link in links[side].iter().filter(|link| max_legs > 2 && link.site != trip[1 - side]) {
            let start = open.rates[link.arc as usize] + open.transfers[link.site as usize];
            if start >= limit(self) {
                continue;
            }
            work += row_work;
            scan(open.row(side, link.site), joins, limit(self) - start, |site, rate| {
                if start + rate < limit(self) {
                    let mut stops = [origin, site, site, destination];
                    stops[1 + side] = link.site;
                    work += 3;
                    self.consider_stops(&stops);
                }
            });
        }
        work
    }

    /// Prices the route that calls at `stops`. Of parallel lanes it takes the cheapest that is
    /// open, and if that route is late or too long, the quickest.
    fn consider_stops(&mut self, stops: &[u32]) {
        let (network, sites) = (self.maker.network, self.maker.sites);
        let hubs = stops[1..stops.len() - 1].iter().map(|&site| sites.hubs[site as usize]);
        let transfers: f64 = hubs.filter(|&hub| hub != NONE).map(|hub| self.price_on(hub)).sum();
        for is_hurried in [false, true] {
            let (mut legs, mut price) = ([NONE; 3], transfers);
            for (leg, ends) in legs.iter_mut().zip(stops.windows(2)) {
                let parallel = &sites.lanes[sites.pair(ends[0], ends[1])];
                *leg = parallel[0];
                if parallel.len() > 1 {
                    let wait = |a: u32| self.lanes.waits.get(a as usize).unwrap_or(&0.0);
                    let key = |a: u32| match is_hurried {
                        true => network.arcs[a as usize].transit_time + wait(a),
                        false => self.price_on(a),
                    };
                    let open = parallel.iter().copied().filter(|&a| self.open.is_open(a));
                    *leg = open.min_by(|&a, &b| key(a).total_cmp(&key(b))).unwrap_or(*leg);
                }
                price += self.price_on(*leg);
            }
            self.consider(price, &legs);
            if price >= self.price || !sites.has_parallel_lanes {
                return;
            }
        }
    }

    #[inline(always)]
    fn consider(&mut self, price: f64, legs: &[u32]) {
        if price < self.price
            && let Some(route) = self.maker.over(self.k, legs).filter(|r| self.is_on_time(r))
        {
            (self.price, self.route) = (price, Some(route));
        }
    }

    #[inline(always)]
    fn price_on(&self, a: u32) -> f64 {
        self.lanes[a as usize].unit_cost * self.demand.volume() + self.lanes.change(a, self.demand)
    }

    #[inline(always)]
    fn is_on_time(&self, route: &ShortRoute) -> bool {
        !self.lanes.is_timed() || self.lanes.wait(self.maker.arcs(route)) <= route.slack
    }
}
