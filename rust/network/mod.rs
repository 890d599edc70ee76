//! The problem data. Volumes are integers: the caller scales decimal demands and capacities.

mod aim;
mod amounts;
mod arc;
#[cfg(test)]
mod carrier_tests;
mod classify;
mod commodity;
mod empties;
mod features;
mod finder;
mod fleets;
mod flow;
mod graph;
mod hubs;
mod lists;
mod load;
#[cfg(test)]
mod load_tests;
mod measures;
mod next_stops;
pub mod normal;
mod paths;
mod plan;
mod regime;
mod routes;
mod shortest;
mod statement;
#[cfg(test)]
mod tests;
mod times;
mod unit_bounds;
mod usage;

pub use amounts::{MAX_VOLUME, UNLIMITED};
pub use arc::Arc;
pub use commodity::Commodity;
pub use empties::{EmptyRuns, FleetLane};
pub use features::Features;
pub use finder::{ArcCosts, Finder, Itinerary};
pub use fleets::Fleets;
pub use flow::{Edge, Flow};
pub use graph::Network;
pub use hubs::Node;
pub use lists::Lists;
pub(crate) use load::with_load;
pub use load::{Firm, Load, MEASURES, Varying, first_false};
pub use measures::{Measure, Variation};
pub use paths::{FixedRoutes, Paths, Plan, Route, RouteLimits, Routes};
pub use plan::{Costs, Evaluation, PlanError};
pub use regime::{MANY_PAIRS, Regime};
pub use shortest::{Direction, ShortestPaths};
pub use statement::{NetworkError, Statement};
