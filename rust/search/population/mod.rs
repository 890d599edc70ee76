//! Many annealing runs that feed on each other through a small set of good plans.

mod elites;
mod jobs;
mod threads;

pub use threads::{Guide, Population};
