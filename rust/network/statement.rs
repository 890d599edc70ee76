//! From a problem as the user states it to a `Network`.

use std::sync::OnceLock;

use super::amounts::{MAX_VOLUME, is_amount};
use super::{
    Arc, Commodity, Features, FixedRoutes, Fleets, Lists, Measure, Network, Node, Paths,
    RouteLimits, Variation,
};

/// A problem as the user states it.
#[derive(Clone, Debug, Default)]
pub struct Statement {
    pub nodes: Vec<Node>,
    pub arcs: Vec<Arc>,
    pub commodities: Vec<Commodity>,
    /// `None`: any route within the limits is allowed.
    pub paths: Option<Paths>,
    pub limits: Option<RouteLimits>,
    pub fixed: Option<FixedRoutes>,
    /// At most two.
    pub measures: Vec<Measure>,
    pub variation: Option<Variation>,
    pub fleets: Option<Fleets>,
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum NetworkError {
    #[error("node {0} has a cost, time or limit out of range")]
    Node(usize),
    #[error("arc {0} has an unknown end, or a capacity, cost, time or limit out of range")]
    Arc(usize),
    #[error("commodity {0} has an unknown end, or a demand, cost or time out of range")]
    Commodity(usize),
    #[error("the path offsets or route limits do not match the commodities and arcs")]
    Shape,
    #[error("path {0} is not a route of its commodity, or its cost is out of range")]
    Path(usize),
    #[error("a further measure, a deviation or a price of hired units is out of range")]
    Loads,
    #[error("the fleets do not match the arcs, or the price of an empty run is out of range")]
    Fleets,
}

impl Network {
    /// A network of plain nodes, with no route fixed or limited.
    pub fn new(
        transfer: Vec<bool>,
        arcs: Vec<Arc>,
        commodities: Vec<Commodity>,
        paths: Option<Paths>,
    ) -> Result<Self, NetworkError> {
        let nodes = transfer.into_iter().map(Node::plain).collect();
        Self::stated(Statement { nodes, arcs, commodities, paths, ..Statement::default() })
    }

    /// Checks every invariant that the algorithms rely on.
    pub fn stated(statement: Statement) -> Result<Self, NetworkError> {
        let Statement {
            nodes,
            arcs,
            commodities,
            paths,
            limits,
            fixed,
            measures,
            variation,
            fleets,
        } = statement;
        if let Some(index) = nodes.iter().position(|node| !node.is_valid()) {
            return Err(NetworkError::Node(index));
        }
        if let Some(index) = arcs.iter().position(|arc| !arc.is_valid(nodes.len())) {
            return Err(NetworkError::Arc(index));
        }
        let mut room = MAX_VOLUME;
        for (index, commodity) in commodities.iter().enumerate() {
            let valid = (commodity.origin.max(commodity.destination) as usize) < nodes.len()
                && (0..=room).contains(&commodity.demand)
                && commodity.direct_cost >= 0.0
                && commodity.lead_time >= 0.0;
            if !valid {
                return Err(NetworkError::Commodity(index));
            }
            room -= commodity.demand;
        }
        let are_loads_valid = measures.len() < super::MEASURES
            && measures.iter().all(|measure| measure.is_valid(arcs.len(), commodities.len()))
            && variation.as_ref().is_none_or(|own| own.is_valid(&arcs, &commodities));
        if !are_loads_valid {
            return Err(NetworkError::Loads);
        }
        if fleets.as_ref().is_some_and(|fleets| !fleets.is_valid(arcs.len())) {
            return Err(NetworkError::Fleets);
        }
        let mut network = Self {
            transfer: nodes.iter().map(|node| node.transfer).collect(),
            handling_time: nodes.iter().map(|node| node.handling_time).collect(),
            lane_count: arcs.len(),
            arcs,
            commodities,
            measures,
            variation: variation.filter(|own| own.deviation.iter().any(|&sd| sd > 0.0)),
            one_next_stop: nodes.iter().map(|node| node.one_next_stop).collect(),
            fleets,
            ..Self::default()
        };
        network.allow(paths, limits, fixed)?;
        network.split_hubs(&nodes);
        let by_node = |end: fn(&Arc) -> u32| {
            let pairs = network.arcs.iter().zip(0..).map(|(arc, a)| (end(arc) as usize, a));
            Lists::grouped(network.node_count(), pairs)
        };
        (network.leaving, network.entering) = (by_node(|arc| arc.tail), by_node(|arc| arc.head));
        network.reaches = vec![OnceLock::new(); network.node_count()];
        network.features = network.find_features();
        network.regime = super::classify::regime(&network);
        Ok(network)
    }

    fn find_features(&self) -> Features {
        let has_promises = self.commodities.iter().any(Commodity::has_promise);
        let is_free = self.is_listed.contains(&false);
        let found = [
            (Features::LISTED_ROUTES, self.is_listed.contains(&true)),
            (Features::ANY_ROUTE, is_free),
            (Features::ROUTE_LIMITS, is_free && self.limits.is_some()),
            (Features::PROMISES, has_promises),
            (Features::WAITS, has_promises && self.arcs.iter().any(|arc| arc.wait_time > 0.0)),
            (Features::HUBS, self.arcs.len() > self.lane_count),
            (Features::CONTRACTS, self.arcs.iter().any(|arc| arc.min_units > 0)),
            (Features::MEASURES, !self.measures.is_empty()),
            (Features::VARIATION, self.variation.is_some()),
            (Features::NEXT_STOPS, self.one_next_stop.contains(&true)),
            (Features::FLEETS, self.fleets.is_some()),
        ];
        found.into_iter().filter(|own| own.1).map(|own| own.0).collect()
    }

    fn allow(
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
