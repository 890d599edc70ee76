//! Synthetic fulfillment networks, and candidate routes for any network.

mod fulfillment;
mod geography;
mod paths;
pub mod tariff;

pub use fulfillment::{Fulfillment, Size, fulfillment};
pub use geography::Place;
pub use paths::{PathRule, TooManyPaths, enumerate_paths};
