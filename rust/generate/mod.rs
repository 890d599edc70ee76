//! Synthetic networks, and candidate routes for any network.

mod carrier;
mod fulfillment;
mod geography;
mod paths;
mod promises;
pub mod tariff;

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

pub use carrier::carrier;
pub use fulfillment::{Size, fulfillment};
pub use geography::Place;
pub use paths::{MAX_PATHS, PathRule, TooManyPaths, enumerate_paths, max_length, shortest_lengths};

use crate::network::Network;

#[derive(Clone, Debug)]
pub struct Generated {
    /// Per node.
    pub places: Vec<Place>,
    /// Per arc, in miles, where the network states it.
    pub length: Option<Vec<f64>>,
    pub network: Network,
}

fn log_normal(deviation: f64, rng: &mut impl Rng) -> f64 {
    (deviation * rng.sample::<f64, _>(StandardNormal)).exp()
}

fn cents(dollars: f64) -> f64 {
    (dollars * 100.0).round() / 100.0
}
