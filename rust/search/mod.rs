//! Plans; `docs/search.md` describes the method.

mod anneal;
mod dive;
mod fares;
mod first;
mod haulage;
mod insertion;
mod lane;
mod moves;
mod options;
mod population;
mod spokes;
mod state;
mod team;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod tuning;

pub use dive::follow_flows;
pub use first::first_plan;
pub use population::{Guide, Population};
