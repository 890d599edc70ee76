//! The paper's e-commerce networks: vendors ship to last-mile destinations, direct or through
//! fulfillment centers (FCs), which also ship their own stock.
//!
//! The paper draws places and demands from a company's records. Here places follow the population,
//! and demands are log-normal with totals fitted to the paper's table of instances.

use rand::{Rng, RngExt, SeedableRng};
use rand_pcg::Pcg64;
use rayon::prelude::*;

use super::geography::{Place, sample_sites};
use super::paths::{MAX_PATHS, PathRule, TooManyPaths, enumerate_paths, max_length};
use super::{Generated, cents, log_normal, tariff};
use crate::network::{Arc, Commodity, Network};

/// The share of vendor-destination pairs that have a commodity.
const PAIR_SHARE: f64 = 0.6;

/// Each destination gets a commodity from this many of its nearest FCs.
const SUPPLYING_FCS: usize = 5;

/// Miles that FCs keep between them, while the country has room.
const FC_SPACING: f64 = 150.0;

const MAX_LEGS: usize = 3;
const MAX_DETOUR: f64 = 0.1;

/// With `n` destinations, each receives `VOLUME.0 * n^VOLUME.1` pounds on average.
const VOLUME: (f64, f64) = (72_500.0, -0.16);

/// The mean demand is held within these pounds, which matters only far from the paper's sizes.
const MEAN_DEMAND: (f64, f64) = (100.0, 3_000.0);

/// Standard deviations of the logarithm of an origin's size, and of a demand given that size.
const ORIGIN_SKEW: f64 = 0.5;
const DEMAND_SKEW: f64 = 0.8;

/// Each count is positive.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub vendors: usize,
    pub fcs: usize,
    pub destinations: usize,
}

impl Size {
    /// The paper's groups 1, 2 and 3.
    pub const GROUPS: [Self; 3] = [
        Self { vendors: 20, fcs: 5, destinations: 15 },
        Self { vendors: 90, fcs: 9, destinations: 55 },
        Self { vendors: 105, fcs: 10, destinations: 65 },
    ];
}

/// The nodes are the vendors, then the FCs, then the destinations.
///
/// The same size and seed give the same network on any number of threads.
pub fn fulfillment(size: Size, seed: u64) -> Result<Generated, TooManyPaths> {
    let mut rng = Pcg64::seed_from_u64(seed);
    let mut places = sample_sites(size.vendors, f64::INFINITY, &mut rng);
    places.extend(sample_sites(size.fcs, FC_SPACING, &mut rng));
    places.extend(sample_sites(size.destinations, 0.0, &mut rng));
    let sites = Sites::new(size, &places);
    let transfer: Vec<bool> = (0..places.len() as u32).map(|n| sites.fcs.contains(&n)).collect();

    let network = Network::new(transfer, sites.arcs(), sites.commodities(&mut rng), None)
        .expect("generated values are in range");
    let length: Vec<f64> = network.arcs.iter().map(|a| sites.miles(a.tail, a.head)).collect();
    let longest = |c: &Commodity| max_length(sites.miles(c.origin, c.destination), MAX_DETOUR);
    let longest: Vec<f64> = network.commodities.par_iter().map(longest).collect();
    let rule = PathRule {
        length: &length,
        max_length: &longest,
        max_legs: MAX_LEGS,
        standard_routes: true,
        max_paths: MAX_PATHS,
    };
    let paths = Some(enumerate_paths(&network, &rule)?);
    let network = Network::new(network.transfer, network.arcs, network.commodities, paths)
        .expect("enumerated paths are routes");
    Ok(Generated { places, length: None, network })
}

struct Sites<'a> {
    places: &'a [Place],
    vendors: std::ops::Range<u32>,
    fcs: std::ops::Range<u32>,
    destinations: std::ops::Range<u32>,
}

impl<'a> Sites<'a> {
    fn new(size: Size, places: &'a [Place]) -> Self {
        let (vendors, origins) = (size.vendors as u32, (size.vendors + size.fcs) as u32);
        let destinations = origins..places.len() as u32;
        Self { places, vendors: 0..vendors, fcs: vendors..origins, destinations }
    }

    fn miles(&self, from: u32, to: u32) -> f64 {
        self.places[from as usize].road_miles(self.places[to as usize])
    }

    fn arcs(&self) -> Vec<Arc> {
        let inbound = self.vendors.clone().flat_map(|v| self.fcs.clone().map(move |f| (v, f)));
        let onward = self.fcs.start..self.destinations.end;
        let outbound = self.fcs.clone().flat_map(|f| onward.clone().map(move |next| (f, next)));
        let arc = |(tail, head)| {
            let fixed_cost = cents(tariff::truckload(self.miles(tail, head)));
            Arc::new(tail, head, tariff::TRUCK_CAPACITY, fixed_cost)
        };
        inbound.chain(outbound).filter(|(tail, head)| tail != head).map(arc).collect()
    }

    fn commodities(&self, rng: &mut impl Rng) -> Vec<Commodity> {
        let suppliers: Vec<Vec<u32>> =
            self.destinations.clone().into_par_iter().map(|d| self.nearest_fcs(d)).collect();
        // Each origin has a random stream of its own, so the threads' order decides nothing.
        let seeds: Vec<u64> = (0..self.fcs.end).map(|_| rng.random()).collect();
        let draw = |(origin, seed): (u32, u64)| {
            let mut rng = Pcg64::seed_from_u64(seed);
            let size = log_normal(ORIGIN_SKEW, &mut rng);
            self.destinations.clone().zip(&suppliers).filter_map(move |(destination, nearest)| {
                let ships = match self.vendors.contains(&origin) {
                    true => rng.random_bool(PAIR_SHARE),
                    false => nearest.contains(&origin),
                };
                ships.then(|| (origin, destination, size * log_normal(DEMAND_SKEW, &mut rng)))
            })
        };
        let drawn: Vec<_> =
            (0..self.fcs.end).into_par_iter().zip(seeds).flat_map_iter(draw).collect();

        let (count, destinations) = (drawn.len() as f64, self.destinations.len() as f64);
        let volume = destinations * VOLUME.0 * destinations.powf(VOLUME.1);
        let mean = (volume / count).clamp(MEAN_DEMAND.0, MEAN_DEMAND.1);
        let scale = mean * count / drawn.iter().map(|pair| pair.2).sum::<f64>();
        let commodity = |(origin, destination, weight): (u32, u32, f64)| {
            let pounds = (scale * weight).round().max(1.0);
            // An FC's direct arc is a consolidation arc, and so one of its paths.
            let direct_cost = match self.vendors.contains(&origin) {
                true => cents(tariff::direct(pounds, self.miles(origin, destination))),
                false => f64::INFINITY,
            };
            Commodity { direct_cost, ..Commodity::new(origin, destination, pounds as i64) }
        };
        drawn.into_par_iter().map(commodity).collect()
    }

    fn nearest_fcs(&self, destination: u32) -> Vec<u32> {
        let mut fcs: Vec<_> = self.fcs.clone().map(|f| (self.miles(f, destination), f)).collect();
        fcs.sort_by(|a, b| a.0.total_cmp(&b.0));
        fcs.iter().take(SUPPLYING_FCS).map(|&(_, fc)| fc).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::threads::with_threads;

    #[test]
    fn the_thread_count_changes_nothing() {
        let on = |threads| with_threads(threads, || fulfillment(Size::GROUPS[1], 7).unwrap());
        let (one, three) = (on(1), on(3));
        assert_eq!(one.places, three.places);
        assert_eq!(one.network.arcs, three.network.arcs);
        assert_eq!(one.network.commodities, three.network.commodities);
        assert_eq!(one.network.paths, three.network.paths);
    }

    #[test]
    fn the_smallest_network_is_routable() {
        let network = fulfillment(Size { vendors: 1, fcs: 1, destinations: 1 }, 0).unwrap().network;
        assert!(!network.commodities.is_empty());
        assert!(network.unroutable().is_empty());
    }
}
