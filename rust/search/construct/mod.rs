//! Plans to start from.

mod departures;
mod dive;
mod insertion;
mod slope_scaling;

pub use dive::{dive, follow_average, follow_flows};
pub use insertion::make_feasible;
pub use slope_scaling::{full_loads, hub_and_spoke};
