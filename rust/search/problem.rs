//! The network, with what all runs need to know about it.

use super::cost::Sizes;
use super::params::PARAMS;
use super::routes::Sites;
use crate::network::{Features, Network};

pub struct Problem<'a> {
    pub network: &'a Network,
    pub sizes: Sizes,
    /// If the network is dense, and so can have its routes made on demand.
    pub sites: Option<Sites>,
    /// Whether it is dense, and so large that one long run with routes on demand does best.
    pub is_large: bool,
    /// Whether a hub has a limit, at which soft runs may fail, and no rule calls for their moves.
    pub suits_hard_runs: bool,
}

impl<'a> Problem<'a> {
    pub fn new(network: &'a Network) -> Self {
        let (sizes, regime) = (Sizes::new(network), network.regime());
        let may_grow = network.arcs[..network.lane_count].iter().any(|arc| arc.max_units > 1);
        let is_large = regime.is_dense && (regime.is_large || regime.has_large_trees);
        // Where lanes have one unit at most, good routes have more than three.
        let sites = (is_large || regime.is_dense && may_grow).then(|| Sites::new(network, &sizes));
        let mut hubs = network.lane_count..network.arcs.len();
        let suits_hard_runs = hubs.any(|a| !sizes.is_ample(network, a))
            && !network.has(Features::WAITS | Features::VARIATION | Features::NEXT_STOPS);
        Self { network, sizes, sites, is_large, suits_hard_runs }
    }

    /// Whether hubs and lanes both have a price, and there is work for trying hubs one by one.
    pub fn compares_hubs(&self) -> bool {
        let lanes = &self.network.arcs[..self.network.lane_count];
        self.network.has_priced_hubs()
            && self.hub_candidates() > 1
            && lanes.iter().any(|lane| lane.fixed_cost > 0.0)
    }

    /// How many hubs are tried for each that is opened.
    pub fn hub_candidates(&self) -> usize {
        PARAMS.centres.work / (self.network.commodities.len() * self.network.site_count()).max(1)
    }
}
