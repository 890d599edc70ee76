//! A dense network as tables over pairs of *sites*: the user's nodes, with each hub whole again.

use crate::network::{Direction, Lists, Network, ShortestPaths};
use crate::search::tuning::TUNING;

pub const NONE: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub struct Sites {
    pub count: usize,
    /// Whether a menu would take too long to draw up.
    pub is_large: bool,
    /// Per lane, the sites of its tail and head.
    pub ends: Vec<[u32; 2]>,
    /// Per commodity, the sites of its origin and destination.
    pub trips: Vec<[u32; 2]>,
    /// Per site, the arc of its hub, or `NONE`.
    pub hubs: Vec<u32>,
    /// Per pair, its lanes.
    pub lanes: Lists<u32>,
    pub has_parallel_lanes: bool,
    /// Per pair, its commodities that may take any route and have a demand.
    pub freight: Lists<u32>,
    /// The commodities, the larger ones several times.
    pub tickets: Vec<u32>,
}

impl Sites {
    /// `None` unless most commodities may take any route and have a short one.
    pub fn if_dense(network: &Network) -> Option<Self> {
        let count = network.node_count() - (network.arcs.len() - network.lane_count);
        let free = (0..network.commodities.len()).filter(|&k| network.listed(k).is_none());
        if count > TUNING.mesh.most_sites || 2 * free.clone().count() <= network.commodities.len() {
            return None;
        }
        let stride = free.clone().count().div_ceil(TUNING.mesh.sample);
        let mut tree = ShortestPaths::default();
        let is_far = |&k: &usize| {
            let commodity = &network.commodities[k];
            let (origin, end) = (commodity.origin, commodity.destination);
            tree.run(network, origin, Direction::Forward, Some(end), |a| network.arcs[a].rate());
            network.lanes(&tree.route_to(network, end)).count() > 3
        };
        let sample = free.step_by(stride);
        (20 * sample.clone().filter(is_far).count() <= sample.count()).then(|| Self::new(network))
    }

    pub fn new(network: &Network) -> Self {
        let (lanes, hub_arcs) = network.arcs.split_at(network.lane_count);
        let count = network.node_count() - hub_arcs.len();
        let site = |node: u32| match (node as usize).checked_sub(count) {
            Some(hub) => hub_arcs[hub].head,
            None => node,
        };
        let mut hubs = vec![NONE; count];
        for (arc, a) in hub_arcs.iter().zip(lanes.len() as u32..) {
            hubs[arc.head as usize] = a;
        }
        let ends: Vec<_> = lanes.iter().map(|arc| [arc.tail, site(arc.head)]).collect();
        let commodities = &network.commodities;
        let trips: Vec<_> = commodities.iter().map(|c| [c.origin, site(c.destination)]).collect();
        let pair = |(&[from, to], at): (&[u32; 2], u32)| (from as usize * count + to as usize, at);
        let is_free = |&(_, k): &(usize, u32)| {
            network.listed(k as usize).is_none() && commodities[k as usize].demand > 0
        };
        let mean = (network.volume() as f64 / commodities.len() as f64).max(1.0);
        let tickets = commodities.iter().zip(0..).flat_map(|(commodity, k)| {
            let extra = (commodity.demand as f64 / (TUNING.mesh.ticket * mean))
                .min(TUNING.mesh.most_tickets);
            std::iter::repeat_n(k, 1 + extra as usize)
        });
        let lanes = Lists::grouped(count * count, ends.iter().zip(0..).map(pair));
        let has_parallel_lanes = lanes.iter().any(|lanes| lanes.len() > 1);
        Self {
            count,
            is_large: commodities.len() as f64 * ends.len() as f64 >= TUNING.mesh.large,
            has_parallel_lanes,
            hubs,
            lanes,
            freight: Lists::grouped(count * count, trips.iter().zip(0..).map(pair).filter(is_free)),
            tickets: tickets.collect(),
            ends,
            trips,
        }
    }

    #[inline(always)]
    pub fn pair(&self, from: u32, to: u32) -> usize {
        from as usize * self.count + to as usize
    }
}
