//! A route that is stored in place, and how one is made.

use super::sites::{NONE, Sites};
use crate::network::{Lists, Network, Route};

/// Three lanes and the hubs between them.
const INLINE: usize = 5;
const DIRECT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ShortRoute {
    /// Its path, flow or direct cost.
    pub cost: f64,
    /// The most that its waits may add up to.
    pub slack: f64,
    /// The number of arcs, or `DIRECT`. Past `INLINE`, `arcs[0]` is a position in `RouteMaker::long`.
    len: u32,
    arcs: [u32; INLINE],
}

impl ShortRoute {
    #[inline(always)]
    pub fn is_direct(&self) -> bool {
        self.len == DIRECT
    }
}

#[derive(Clone, Debug)]
pub struct RouteMaker<'a> {
    pub network: &'a Network,
    pub sites: &'a Sites,
    pub max_legs: usize,
    /// The routes of a start or a list that are too long to be stored in place.
    long: Lists<u32>,
}

impl<'a> RouteMaker<'a> {
    pub fn new(network: &'a Network, sites: &'a Sites) -> Self {
        let max_legs = network.limits.as_ref().map_or(usize::MAX, |limits| limits.max_legs);
        Self { network, sites, max_legs, long: Lists::default() }
    }

    #[inline(always)]
    pub fn arcs<'r>(&'r self, route: &'r ShortRoute) -> &'r [u32] {
        match route.arcs.get(..route.len as usize) {
            Some(arcs) => arcs,
            None if route.is_direct() => &[],
            None => &self.long[route.arcs[0] as usize],
        }
    }

    pub fn to_route(&self, route: &ShortRoute) -> Route {
        if route.is_direct() { Route::Direct } else { Route::Arcs(self.arcs(route).to_vec()) }
    }

    pub fn direct(&self, k: usize) -> ShortRoute {
        let cost = self.network.commodities[k].direct_cost;
        ShortRoute { cost, slack: f64::INFINITY, len: DIRECT, arcs: [0; INLINE] }
    }

    /// Any route of commodity `k`, with its path cost.
    pub fn store(&mut self, k: usize, arcs: &[u32], cost: f64) -> ShortRoute {
        let commodity = &self.network.commodities[k];
        let mut route = ShortRoute {
            cost: cost + self.network.flow_cost(commodity.demand, arcs),
            slack: self.network.slack(commodity, arcs),
            len: arcs.len() as u32,
            arcs: [0; INLINE],
        };
        if arcs.len() <= INLINE {
            route.arcs[..arcs.len()].copy_from_slice(arcs);
        } else {
            route.arcs[0] = self.long.len() as u32;
            self.long.push(arcs.iter().copied());
        }
        route
    }

    /// The route of free commodity `k` over those of `lanes` that are not `NONE`, which must form a
    /// simple path, if that is within its limits.
    #[inline]
    pub fn over(&self, k: usize, lanes: &[u32]) -> Option<ShortRoute> {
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
        let slack =
            if commodity.has_promise() { network.slack(commodity, route) } else { f64::INFINITY };
        let cost = network.flow_cost(commodity.demand, route);
        let is_allowed = slack >= 0.0 && network.is_within_limits(k, route);
        is_allowed.then_some(ShortRoute { cost, slack, len: len as u32, arcs })
    }
}
