//! Which routes a commodity may take: those listed for it, or any within the limits.

use super::{Commodity, Network, Route};

impl Network {
    /// Whether `arcs` is a simple route of `commodity` that passes through transfer nodes only.
    pub fn is_route(&self, commodity: &Commodity, arcs: &[u32]) -> bool {
        let mut node = commodity.origin;
        for (leg, &a) in arcs.iter().enumerate() {
            let Some(arc) = self.arcs.get(a as usize) else { return false };
            let revisits = arcs[..leg].iter().any(|&b| self.arcs[b as usize].tail == arc.head);
            if arc.tail != node || revisits || (leg > 0 && !self.transfer[node as usize]) {
                return false;
            }
            node = arc.head;
        }
        node == commodity.destination
    }

    /// Whether a route of commodity `k` keeps to the limits on legs and length.
    pub fn is_within_limits(&self, k: usize, arcs: &[u32]) -> bool {
        self.limits.as_ref().is_none_or(|limits| {
            let length: f64 = self.lanes(arcs).map(|a| limits.length[a as usize]).sum();
            self.lanes(arcs).count() <= limits.max_legs && length <= limits.max_length[k]
        })
    }

    /// Whether commodity `k` could take the route if it travelled alone.
    pub fn may_take(&self, k: usize, route: &Route) -> bool {
        self.route_cost(k, route).is_some()
            && self.can_carry(k, route.arcs())
            && self.can_be_on_time(&self.commodities[k], route.arcs())
    }

    /// The path or direct cost of the route; `None` if the commodity may not take it. Capacities
    /// and times are not looked at.
    pub fn route_cost(&self, k: usize, route: &Route) -> Option<f64> {
        let commodity = &self.commodities[k];
        match (route, self.listed(k)) {
            (Route::Direct, _) => Some(commodity.direct_cost).filter(|cost| cost.is_finite()),
            (Route::Arcs(arcs), None) => {
                (self.is_route(commodity, arcs) && self.is_within_limits(k, arcs)).then_some(0.0)
            }
            (Route::Arcs(arcs), Some(listed)) => {
                let same = listed.filter(|&p| self.paths.arcs[p] == arcs[..]);
                same.map(|p| self.paths.cost[p]).reduce(f64::min)
            }
        }
    }
}
