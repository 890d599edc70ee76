//! Where the search takes routes from: a pool drawn up in advance, or routes made on demand.

mod detours;
mod on_demand;
mod pool;
mod source;

pub use on_demand::{OnDemand, Sites};
pub use pool::RoutePool;
pub use source::{Assignment, RouteSource};
