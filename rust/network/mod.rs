//! The problem data. Volumes are integers: the caller scales decimal demands and capacities.

mod aim;
mod amounts;
mod arc;
mod commodity;
mod features;
mod finder;
mod graph;
mod hubs;
mod lists;
mod measures;
mod paths;
mod plan;
mod regime;
mod routes;
mod shortest;
mod statement;
mod times;
mod unit_bounds;
mod usage;

pub use amounts::{MAX_VOLUME, UNLIMITED};
pub use arc::Arc;
pub use commodity::Commodity;
pub use features::Features;
pub use finder::{Fares, Finder, Itinerary};
pub use graph::Network;
pub use hubs::Node;
pub use lists::Lists;
pub use measures::{Measure, Variation};
pub use paths::{FixedRoutes, Paths, Route, RouteLimits, Routes};
pub use plan::{Costs, Evaluation, Plan, PlanError};
pub use regime::{MANY_PAIRS, Regime};
pub use shortest::{Direction, ShortestPaths};
pub use statement::{NetworkError, Statement};
