//! The part of a relaxation that depends on the network alone.

use super::costs::{CostRange, natural_scales};
use super::free::Free;
use super::listed::Listed;
use super::routing::Routing;
use crate::network::Network;

/// What every relaxation of one network starts from. Copying it is far cheaper than making it.
pub struct Blueprint {
    pub(super) routing: Box<dyn Routing>,
    /// The plain LP's duals.
    pub(super) values: Vec<f32>,
    pub(super) scales: Vec<f32>,
    pub(super) costs: CostRange,
}

impl Blueprint {
    pub fn new(network: &Network) -> Self {
        let lay_out = || {
            let routing: Box<dyn Routing> = match network.all_listed() {
                Some(_) => Box::new(Listed::new(network)),
                None => Box::new(Free::new(network)),
            };
            (routing.initial_values(network), routing)
        };
        let ((values, routing), scales) = rayon::join(lay_out, || natural_scales(network));
        Self { routing, values, scales, costs: CostRange::new(network) }
    }
}
