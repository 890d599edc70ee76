//! The time that a route takes, and the departures that keep a promise.
//!
//! A route takes `Σ legs (transit + wait / units) + Σ transfers handling`.

use super::load::first_false;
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

    /// Adds to `units`, a count for each of `arcs`, until their waits are within `slack`: each time
    /// on the leg where a departure saves most time for its price, and up to `most(arc)`. Large
    /// counts grow by a fraction. Returns the cost; `None` if `steps` additions are not enough.
    pub fn hasten(
        &self,
        arcs: &[u32],
        slack: f64,
        units: &mut [i64],
        most: impl Fn(usize) -> i64,
        steps: usize,
    ) -> Option<f64> {
        let (legs, mut cost) = (0..arcs.len(), 0.0);
        let arc = |leg: usize| &self.arcs[arcs[leg] as usize];
        let dearest = legs.clone().map(|leg| arc(leg).fixed_cost).fold(1e-200, f64::max);
        for _ in 0..=steps {
            if legs.clone().map(|leg| arc(leg).wait(units[leg])).sum::<f64>() <= slack {
                return Some(cost);
            }
            let room = |leg: usize| most(arcs[leg] as usize).min(MAX_VOLUME) - units[leg];
            // A free arc has a small price too, or it would grow for ever.
            let gain = |leg: usize| {
                let price = arc(leg).fixed_cost.max(1e-9 * dearest);
                arc(leg).wait(units[leg]) / ((units[leg] + 1) as f64 * price)
            };
            let growing = legs.clone().filter(|&leg| arc(leg).wait_time > 0.0 && room(leg) > 0);
            let leg = growing.max_by(|&a, &b| gain(a).total_cmp(&gain(b)))?;
            let more = room(leg).min(1 + units[leg] / 64);
            units[leg] += more;
            cost += arc(leg).units_cost(more);
        }
        None
    }

    /// Adds units until every route that can be on time is, then takes back those not needed.
    pub(super) fn add_departures(&self, routes: &[Route], units: &mut [i64]) {
        if !self.has_waits() {
            return;
        }
        let floor = units.to_vec();
        let mut riders = Vec::new();
        for (k, (commodity, route)) in self.commodities.iter().zip(routes).enumerate() {
            if commodity.has_promise() && self.put_on_time(commodity, route.arcs(), units) {
                riders.extend(route.arcs().iter().map(|&a| (a as usize, k)));
            }
        }
        let riders = Lists::grouped(self.arcs.len(), riders.into_iter());
        let mut raised: Vec<usize> = (0..units.len()).filter(|&a| units[a] > floor[a]).collect();
        raised.sort_by(|&a, &b| self.arcs[b].fixed_cost.total_cmp(&self.arcs[a].fixed_cost));
        for a in raised {
            units[a] = first_false(floor[a], units[a], |count| {
                units[a] = count;
                !riders[a]
                    .iter()
                    .all(|&k| self.is_on_time(&self.commodities[k], routes[k].arcs(), units))
            });
        }
    }

    /// Says whether the unit limits allow it.
    fn put_on_time(&self, commodity: &Commodity, arcs: &[u32], units: &mut [i64]) -> bool {
        if self.is_on_time(commodity, arcs, units) {
            return true;
        } else if !self.can_be_on_time(commodity, arcs) {
            return false;
        }
        // A route's time is not added up in the order of its slack.
        let slack = self.slack(commodity, arcs) - 1e-14 * commodity.lead_time;
        let mut counts: Vec<i64> = arcs.iter().map(|&a| units[a as usize]).collect();
        self.hasten(arcs, slack, &mut counts, |a| self.arcs[a].max_units, usize::MAX);
        arcs.iter().zip(counts).for_each(|(&a, count)| units[a as usize] = count);
        self.is_on_time(commodity, arcs, units)
    }
}
