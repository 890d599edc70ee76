//! The problem data of the decomposition.

mod block;
mod columns;
mod costs;
mod fleets;
mod levels;
mod problem;

pub use block::Block;
pub use columns::{Ban, Column, ColumnPool, DIRECT};
pub use levels::FrequencyLevels;
pub use problem::Problem;
