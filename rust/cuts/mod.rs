//! Valid inequalities and their separators, one family to a file.
//!
//! Separators read a [`Point`](crate::mip::Point) and return inequalities. The [`CutPool`] keeps
//! them, and [`Master`] is the LP of the cut loop.

mod c_strong;
mod cutset;
mod dual_simplex;
mod gen_sac_pack;
mod lifted;
mod linking;
mod master;
mod metric;
mod metric_dual;
mod packing;
mod pool;
mod rounding;
mod sac_pack;
mod separate;
#[cfg(test)]
mod testing;

pub use master::{Master, Observation, Update};
pub use metric::Metrics;
pub use metric_dual::MetricDual;
pub use packing::Packing;
pub use pool::CutPool;
pub use rounding::Rounding;
pub use separate::{Selection, most_violated, separate};
