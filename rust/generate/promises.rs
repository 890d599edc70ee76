//! Transit times, waits and lead times for a generated network, in days of a weekly plan.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::Generated;
use crate::network::{Arc, Commodity, Network, Node, Statement};

const MILES_PER_DAY: f64 = 550.0;
const SHORTEST_TRANSIT: f64 = 0.5;

/// The mean wait for a lane's one departure of the week.
const WAIT: f64 = 3.5;

const HANDLING: f64 = 0.25;

/// A promise allows up to this many whole days more than a truck of the shipment's own needs.
const SPARE_DAYS: u32 = 3;

/// Sets the draws apart from those that made the network from the same seed.
const STREAM: u64 = 0x9e37_79b9_7f4a_7c15;

impl Generated {
    /// Every promise can be kept: each commodity has a direct option, which counts as on time, or a
    /// lane between its ends, on which one departure is enough.
    pub fn with_promises(self, seed: u64) -> Self {
        let Self { places, length, network } = self;
        let mut rng = Pcg64::seed_from_u64(seed ^ STREAM);
        let transit = |from: u32, to: u32| {
            let days = places[from as usize].road_miles(places[to as usize]) / MILES_PER_DAY;
            (days.max(SHORTEST_TRANSIT) * 10.0).round() / 10.0
        };
        let node = |&transfer: &bool| Node {
            handling_time: if transfer { HANDLING } else { 0.0 },
            ..Node::plain(transfer)
        };
        let arc =
            |arc: &Arc| Arc { transit_time: transit(arc.tail, arc.head), wait_time: WAIT, ..*arc };
        let commodity = |commodity: &Commodity| {
            let alone = (transit(commodity.origin, commodity.destination) + WAIT).ceil();
            let lead_time = alone + f64::from(rng.random_range(0..=SPARE_DAYS));
            Commodity { lead_time, ..*commodity }
        };
        let statement = Statement {
            nodes: network.transfer.iter().map(node).collect(),
            arcs: network.arcs.iter().map(arc).collect(),
            commodities: network.commodities.iter().map(commodity).collect(),
            paths: network.all_listed().cloned(),
            ..Statement::default()
        };
        let network = Network::stated(statement).expect("generated times are in range");
        Self { places, length, network }
    }
}
