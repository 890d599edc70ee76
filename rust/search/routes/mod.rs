//! Where the search takes routes from: a pool drawn up in advance, routes made on demand, or under
//! one next stop a tree for each destination.

mod detours;
mod on_demand;
mod pool;
mod shift;
mod source;
mod trees;

pub use on_demand::{OnDemand, Sites};
pub use pool::RoutePool;
pub use shift::Shift;
pub use source::{Assignment, RouteSource};
pub use trees::Trees;
