//! Plans; `docs/search.md` describes the method. Each part uses only those listed before it.

mod params;

mod cost;

mod routes;

mod problem;

mod state;

mod moves;

mod construct;

mod anneal;

mod first_plan;

mod population;

#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

pub use construct::{follow_flows, put_back};
pub use first_plan::first_plan;
pub use moves::Statistics;
pub use population::{Guide, Population};
