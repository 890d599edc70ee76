//! Many annealing runs that start afresh or from the best plan so far.

mod generations;
mod jobs;
mod threads;

pub use threads::{Guide, Population};
