//! Plans to start from, and the return to a start that the user brought.

mod centres;
mod departures;
mod dive;
mod insertion;
mod next_stops;
mod put_back;
mod slope_scaling;

pub use centres::hub_and_spoke;
pub use dive::{dive, follow_average, follow_flows};
pub use insertion::{agree_on_next_stops, make_feasible};
pub use put_back::put_back;
pub use slope_scaling::full_loads;
