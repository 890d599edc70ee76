//! Plans; `docs/search.md` describes the method.

mod anneal;
mod dive;
mod insertion;
mod lane;
mod menu;
mod moves;
mod population;
mod state;

pub use dive::follow_flows;
pub use insertion::first_plan;
pub use population::{Guide, Population};
