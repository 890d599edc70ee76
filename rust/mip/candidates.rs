//! What each commodity may still use, given capacities, its promise and the restrictions.

use rayon::prelude::*;

use super::error::LayoutError;
use super::frequencies::{Frequency, frequencies, least_count};
use super::restrictions::Restrictions;
use crate::network::{Direction, Network, ShortestPaths};

/// One commodity's.
#[derive(Debug, Default)]
pub struct Candidates {
    /// In rising order.
    pub arcs: Vec<u32>,
    /// `(arc, count)` in rising order: the units that its promise may rely on.
    pub counts: Vec<(u32, i64)>,
    /// If its routes are listed, the paths that remain, once for each frequency.
    pub paths: Vec<(u32, Frequency)>,
}

pub struct Sieve<'a> {
    network: &'a Network,
    /// Per arc, the most units.
    pub limits: Vec<i64>,
    fitting: bool,
    nested: bool,
    is_dropped: Vec<bool>,
    dropped_flows: Vec<(u32, u32)>,
}

impl<'a> Sieve<'a> {
    /// `fitting` leaves out flows too large for their arc, and `nested` lists frequencies.
    pub fn new(
        network: &'a Network,
        restrictions: &Restrictions,
        fitting: bool,
        nested: bool,
    ) -> Result<Self, LayoutError> {
        let ranges = [&restrictions.min_units, &restrictions.max_units];
        if ranges.iter().any(|ends| !ends.is_empty() && ends.len() != network.arcs.len()) {
            return Err(LayoutError::Mismatch);
        }
        let limits = network.arcs.iter().enumerate().map(|(a, arc)| {
            let known = restrictions.max_units.get(a).copied().unwrap_or(i64::MAX);
            known.clamp(arc.min_units, arc.max_units)
        });
        let mut is_dropped = vec![false; network.paths.cost.len()];
        for &p in &restrictions.dropped_paths {
            *is_dropped.get_mut(p as usize).ok_or(LayoutError::Mismatch)? = true;
        }
        let mut dropped_flows = restrictions.dropped_flows.clone();
        dropped_flows.sort_unstable();
        Ok(Self { network, limits: limits.collect(), fitting, nested, is_dropped, dropped_flows })
    }

    pub fn candidates(&self) -> Vec<Candidates> {
        let own = |trees: &mut _, k: usize| match self.network.listed(k) {
            Some(paths) => self.listed(k, paths),
            None => self.free(k, trees),
        };
        let commodities = (0..self.network.commodities.len()).into_par_iter();
        commodities.map_init(Default::default, own).collect()
    }

    fn admits(&self, k: usize, a: u32) -> bool {
        let (needed, limit) =
            (self.network.units_to_carry(a as usize, [k]), self.limits[a as usize]);
        (needed <= limit || (!self.fitting && limit > 0))
            && self.dropped_flows.binary_search(&(k as u32, a)).is_err()
    }

    fn listed(&self, k: usize, paths: std::ops::Range<usize>) -> Candidates {
        let (network, mut own) = (self.network, Candidates::default());
        for p in paths.filter(|&p| !self.is_dropped[p]) {
            let route = &network.paths.arcs[p];
            if route.iter().all(|&a| self.admits(k, a)) {
                let commodity = &network.commodities[k];
                for frequency in frequencies(network, commodity, route, &self.limits, self.nested) {
                    own.arcs.extend(route);
                    own.counts.extend(&frequency.counts);
                    own.paths.push((p as u32, frequency));
                }
            }
        }
        own.arcs.sort_unstable();
        own.arcs.dedup();
        own.counts.sort_unstable();
        own.counts.dedup();
        own
    }

    /// The arcs that lie on a walk from the origin to the destination that can be on time.
    fn free(&self, k: usize, [from, to]: &mut [ShortestPaths; 2]) -> Candidates {
        let (network, commodity) = (self.network, &self.network.commodities[k]);
        let (origin, destination) = (commodity.origin, commodity.destination);
        let time = |a: usize| {
            let arc = &network.arcs[a];
            let is_allowed = (arc.tail == origin || network.transfer[arc.tail as usize])
                && (arc.head == destination || network.transfer[arc.head as usize])
                && arc.head != origin
                && arc.tail != destination
                && self.admits(k, a as u32);
            match (is_allowed, commodity.has_promise()) {
                (false, _) => f64::INFINITY,
                (true, false) => 0.0,
                (true, true) => network.route_time(commodity, &[a as u32], |a| self.limits[a]),
            }
        };
        from.run(network, origin, Direction::Forward, None, time);
        to.run(network, destination, Direction::Backward, None, time);
        let mut own = Candidates::default();
        let reached = (0..network.node_count()).filter(|&node| from.distance[node].is_finite());
        for &a in reached.flat_map(|node| &network.leaving[node]) {
            let (arc, limit) = (&network.arcs[a as usize], self.limits[a as usize]);
            let fastest = from.distance[arc.tail as usize]
                + time(a as usize)
                + to.distance[arc.head as usize];
            if fastest.is_finite() && fastest <= commodity.time_conceivable() {
                own.arcs.push(a);
                if commodity.has_promise() && arc.wait_time > 0.0 {
                    let slack = commodity.time_conceivable() - fastest + arc.wait(limit);
                    own.counts.push((a, least_count(arc, slack).min(limit)));
                }
            }
        }
        own.arcs.sort_unstable();
        own.counts.sort_unstable();
        own
    }
}
