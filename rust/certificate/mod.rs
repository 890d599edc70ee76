//! The certificate of a bound, and the checker that proves the bound again.
//!
//! The checker starts from the instance as it was read. It shares no transformation and no
//! algorithm with the solver, so that a fault in one cannot pass both.

mod cuts;
mod extras;
mod fleets;
mod graph;
mod instance;
mod knapsack;
mod making;
mod multipliers;
mod potentials;
mod proof;
mod quantum;
mod routes;
mod tolls;
mod units;
mod validation;
mod varying;

pub use instance::{Instance, Measure, PathList, RouteLimits};
pub use multipliers::{Certificate, Cut, SparseRows};
pub use proof::{prove, unroutable};
pub use validation::Rejection;
