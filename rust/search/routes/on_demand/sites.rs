//! A dense network as tables over pairs of *sites*: the user's nodes, with each hub whole again.

use crate::network::{Lists, Network};
use crate::search::cost::Sizes;
use crate::search::params::PARAMS;

pub const NONE: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub struct Sites {
    pub count: usize,
    /// Per lane, the sites of its tail and head.
    pub ends: Vec<[u32; 2]>,
    /// Per commodity, the sites of its origin and destination.
    pub trips: Vec<[u32; 2]>,
    /// Per site, the arc of its hub, or `NONE`.
    pub hubs: Vec<u32>,
    /// Per pair, its lanes.
    pub lanes: Lists<u32>,
    pub has_parallel_lanes: bool,
    /// Per pair, its commodities that may take any route and have a size.
    pub freight: Lists<u32>,
    /// The commodities, the larger ones several times.
    pub tickets: Vec<u32>,
}

impl Sites {
    pub fn new(network: &Network, sizes: &Sizes) -> Self {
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
            network.listed(k as usize).is_none() && sizes.commodities[k as usize] > 0.0
        };
        let mean = (sizes.total / commodities.len() as f64).max(1.0);
        let tickets = sizes.commodities.iter().zip(0..).flat_map(|(size, k)| {
            let extra =
                (size / (PARAMS.on_demand.ticket * mean)).min(PARAMS.on_demand.most_tickets);
            std::iter::repeat_n(k, 1 + extra as usize)
        });
        let lanes = Lists::grouped(count * count, ends.iter().zip(0..).map(pair));
        let has_parallel_lanes = lanes.iter().any(|lanes| lanes.len() > 1);
        Self {
            count,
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
