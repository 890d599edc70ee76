//! The class of a network, which decides the methods and settings that suit it.

use super::{Features, Network};

/// From this many pairs of a commodity and an arc, nothing is done for each pair.
pub const MANY_PAIRS: usize = 3_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Regime {
    /// Any route is allowed, and there are `MANY_PAIRS`.
    pub is_large: bool,
}

impl Regime {
    pub fn of(network: &Network) -> Self {
        let pairs = network.commodities.len() * network.lane_count;
        Self { is_large: network.has(Features::ANY_ROUTE) && pairs >= MANY_PAIRS }
    }
}
