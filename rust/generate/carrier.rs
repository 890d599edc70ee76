//! A carrier's network: a lane between every two terminals, shipments between most, and any route.
//!
//! Demand follows a gravity model: it grows with the sizes of both ends and falls with distance.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::geography::sample_sites;
use super::{Generated, cents, log_normal, tariff};
use crate::network::{Arc, Commodity, Network};

/// The share of terminal pairs that have a commodity.
const PAIR_SHARE: f64 = 0.85;

/// Pounds that a terminal sends on average: eight trucks, so most shipments fill far less than one.
const TERMINAL_VOLUME: f64 = 96_000.0;

/// Standard deviations of the logarithm of a terminal's size, and of a demand given the sizes.
const TERMINAL_SKEW: f64 = 0.7;
const DEMAND_SKEW: f64 = 0.6;

/// Demand is proportional to `(DECAY.0 + miles)^DECAY.1`.
const DECAY: (f64, f64) = (200.0, -0.5);

/// Dollars per pound and leg, for loading and unloading.
const HANDLING_COST: f64 = 0.02;

/// Needs two terminals or more.
pub fn carrier(terminals: usize, seed: u64) -> Generated {
    let mut rng = Pcg64::seed_from_u64(seed);
    let places = sample_sites(terminals, 0.0, &mut rng);
    let sizes: Vec<f64> = places.iter().map(|_| log_normal(TERMINAL_SKEW, &mut rng)).collect();

    let (mut arcs, mut length, mut drawn) = (Vec::new(), Vec::new(), Vec::new());
    for from in 0..terminals {
        for to in (0..terminals).filter(|&to| to != from) {
            let miles = places[from].road_miles(places[to]).round().max(1.0);
            let (tail, head, price) = (from as u32, to as u32, cents(tariff::truckload(miles)));
            let lane = Arc::new(tail, head, tariff::TRUCK_CAPACITY, price);
            arcs.push(Arc { unit_cost: HANDLING_COST, ..lane });
            length.push(miles);
            if drawn.is_empty() || rng.random_bool(PAIR_SHARE) {
                let pull = sizes[from] * sizes[to] * (DECAY.0 + miles).powf(DECAY.1);
                drawn.push((tail, head, pull * log_normal(DEMAND_SKEW, &mut rng)));
            }
        }
    }
    let scale = TERMINAL_VOLUME * terminals as f64 / drawn.iter().map(|pair| pair.2).sum::<f64>();
    let commodity = |(origin, destination, weight): (u32, u32, f64)| {
        Commodity::new(origin, destination, (scale * weight).round().max(1.0) as i64)
    };
    let commodities = drawn.into_iter().map(commodity).collect();
    let network = Network::new(vec![true; terminals], arcs, commodities, None)
        .expect("generated values are in range");
    Generated { places, length: Some(length), network }
}
