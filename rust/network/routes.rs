//! Which routes a commodity may take: those listed for it, or any within the limits.

use std::ops::Range;

use super::{Commodity, Lists, Network, NetworkError, Route, is_amount};

/// Candidate routes, grouped by commodity. Each is simple and passes through transfer nodes only.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Paths {
    /// Commodity `k` owns the paths `first[k]..first[k + 1]`.
    pub first: Vec<u32>,
    pub arcs: Lists<u32>,
    /// For the whole commodity, on top of arc costs.
    pub cost: Vec<f64>,
}

impl Paths {
    pub fn of(&self, commodity: usize) -> Range<usize> {
        self.first[commodity] as usize..self.first[commodity + 1] as usize
    }
}

/// Commodities that must take one of their `paths`, and ship direct if they have none.
#[derive(Clone, Debug)]
pub struct FixedRoutes {
    pub is_fixed: Vec<bool>,
    pub paths: Paths,
}

#[derive(Clone, Debug)]
pub struct RouteLimits {
    /// The most lanes in a route.
    pub max_legs: usize,
    /// Per lane.
    pub length: Vec<f64>,
    /// Per commodity; may be infinite.
    pub max_length: Vec<f64>,
}

impl Network {
    /// The paths among which commodity `k` chooses; `None` if it may take any route.
    #[inline]
    pub fn listed(&self, k: usize) -> Option<Range<usize>> {
        self.is_listed[k].then(|| self.paths.of(k))
    }

    /// The paths, if every commodity has its routes listed.
    pub fn all_listed(&self) -> Option<&Paths> {
        self.is_listed.iter().all(|&listed| listed).then_some(&self.paths)
    }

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

    pub(super) fn allow(
        &mut self,
        paths: Option<Paths>,
        limits: Option<RouteLimits>,
        fixed: Option<FixedRoutes>,
    ) -> Result<(), NetworkError> {
        let count = self.commodities.len();
        self.is_listed = vec![paths.is_some(); count];
        self.paths = paths.unwrap_or(Paths { first: vec![0; count + 1], ..Paths::default() });
        self.validate(&self.paths)?;
        if let Some(limits) = &limits {
            let is_valid = [limits.length.len(), limits.max_length.len()]
                == [self.arcs.len(), count]
                && limits.length.iter().copied().all(is_amount)
                && limits.max_length.iter().all(|&length| length >= 0.0);
            if !is_valid {
                return Err(NetworkError::Shape);
            }
        }
        self.limits = limits;
        fixed.filter(|fixed| fixed.is_fixed.contains(&true)).map_or(Ok(()), |fixed| self.fix(fixed))
    }

    fn fix(&mut self, fixed: FixedRoutes) -> Result<(), NetworkError> {
        self.validate(&fixed.paths)?;
        if fixed.is_fixed.len() != self.commodities.len() {
            return Err(NetworkError::Shape);
        }
        let mut merged = Paths { first: vec![0], ..Paths::default() };
        for (k, is_fixed) in fixed.is_fixed.into_iter().enumerate() {
            let source = if is_fixed { &fixed.paths } else { &self.paths };
            for p in source.of(k) {
                merged.arcs.push(source.arcs[p].iter().copied());
                merged.cost.push(source.cost[p]);
            }
            merged.first.push(merged.cost.len() as u32);
            self.is_listed[k] |= is_fixed;
            if is_fixed && !source.of(k).is_empty() {
                self.commodities[k].direct_cost = f64::INFINITY;
            }
        }
        self.paths = merged;
        Ok(())
    }

    fn validate(&self, paths: &Paths) -> Result<(), NetworkError> {
        let consistent = paths.first.len() == self.commodities.len() + 1
            && paths.first[0] == 0
            && paths.first.is_sorted()
            && paths.first[self.commodities.len()] as usize == paths.cost.len()
            && paths.arcs.len() == paths.cost.len();
        if !consistent {
            return Err(NetworkError::Shape);
        }
        for (k, commodity) in self.commodities.iter().enumerate() {
            for p in paths.of(k) {
                if !self.is_route(commodity, &paths.arcs[p]) || !is_amount(paths.cost[p]) {
                    return Err(NetworkError::Path(p));
                }
            }
        }
        Ok(())
    }
}
