//! The time that a route takes, and the departures that keep a promise.
//!
//! A route takes `Σ legs (transit + wait / units) + Σ transfers handling`.

use super::{Commodity, Lists, MAX_VOLUME, Network, Route};

impl Network {
    /// The part of a leg's time that no unit shortens: the transfer before it, and its transit.
    #[inline]
    pub fn leg_time(&self, commodity: &Commodity, a: usize) -> f64 {
        let arc = &self.arcs[a];
        let is_transfer = arc.tail != commodity.origin;
        arc.transit_time + if is_transfer { self.handling_time[arc.tail as usize] } else { 0.0 }
    }

    pub fn route_time(
        &self,
        commodity: &Commodity,
        arcs: &[u32],
        units: impl Fn(usize) -> i64,
    ) -> f64 {
        let time = |a: usize| self.leg_time(commodity, a) + self.arcs[a].wait(units(a));
        arcs.iter().map(|&a| time(a as usize)).sum()
    }

    pub fn is_on_time(&self, commodity: &Commodity, arcs: &[u32], units: &[i64]) -> bool {
        !commodity.has_promise()
            || self.route_time(commodity, arcs, |a| units[a]) <= commodity.time_allowed()
    }

    /// Whether the route is on time with every arc at its most units.
    pub fn can_be_on_time(&self, commodity: &Commodity, arcs: &[u32]) -> bool {
        !commodity.has_promise()
            || self.route_time(commodity, arcs, |a| self.arcs[a].max_units)
                <= commodity.time_allowed()
    }

    /// The time that a route leaves for waiting.
    #[inline]
    pub fn slack(&self, commodity: &Commodity, arcs: &[u32]) -> f64 {
        let fixed: f64 = arcs.iter().map(|&a| self.leg_time(commodity, a as usize)).sum();
        commodity.time_allowed() - fixed
    }

    /// Adds units until every route that can be on time is, then takes back those not needed.
    pub(super) fn add_departures(&self, routes: &[Route], units: &mut [i64]) {
        if !self.has_waits() {
            return;
        }
        let floor = units.to_vec();
        let mut riders = Vec::new();
        for (k, (commodity, route)) in self.commodities.iter().zip(routes).enumerate() {
            if commodity.has_promise() && self.hasten(commodity, route.arcs(), units) {
                riders.extend(route.arcs().iter().map(|&a| (a as usize, k)));
            }
        }
        let riders = Lists::grouped(self.arcs.len(), riders.into_iter());
        let mut raised: Vec<usize> = (0..units.len()).filter(|&a| units[a] > floor[a]).collect();
        raised.sort_by(|&a, &b| self.arcs[b].fixed_cost.total_cmp(&self.arcs[a].fixed_cost));
        for a in raised {
            let (mut least, mut enough) = (floor[a], units[a]);
            while least < enough {
                units[a] = least.midpoint(enough);
                let is_on_time =
                    |&k: &usize| self.is_on_time(&self.commodities[k], routes[k].arcs(), units);
                match riders[a].iter().all(is_on_time) {
                    true => enough = units[a],
                    false => least = units[a] + 1,
                }
            }
            units[a] = enough;
        }
    }

    /// Puts one route on time if the unit limits allow, and says whether it is. Fractional counts
    /// are cheapest in proportion to `√(wait / fixed cost)`, so only their level is searched.
    fn hasten(&self, commodity: &Commodity, arcs: &[u32], units: &mut [i64]) -> bool {
        if self.is_on_time(commodity, arcs, units) {
            return true;
        }
        let costs = arcs.iter().map(|&a| self.arcs[a as usize].fixed_cost);
        let dearest = costs.fold(f64::MIN_POSITIVE, f64::max);
        let count = |a: usize, exponent: f64| {
            let arc = &self.arcs[a];
            let share = (arc.wait_time / (arc.fixed_cost / dearest).max(1e-9)).sqrt();
            let wanted = (exponent.exp2() * share).round() as i64;
            wanted.min(arc.max_units).min(MAX_VOLUME).max(units[a])
        };
        let is_enough = |exponent: f64| {
            self.route_time(commodity, arcs, |a| count(a, exponent)) <= commodity.time_allowed()
        };
        let (mut low, mut high) = (-128.0f64, 128.0);
        if !is_enough(high) {
            return false;
        }
        for _ in 0..24 {
            let middle = low.midpoint(high);
            (low, high) = if is_enough(middle) { (low, middle) } else { (middle, high) };
        }
        let counts: Vec<i64> = arcs.iter().map(|&a| count(a as usize, high)).collect();
        arcs.iter().zip(counts).for_each(|(&a, count)| units[a as usize] = count);
        true
    }
}
