//! Valid inequalities and their separators, one family to a file.
//!
//! Separators read a [`Point`](crate::mip::Point) and return inequalities. The [`CutPool`] keeps
//! them, and [`Master`] is the LP of the cut loop.

mod c_strong;
mod context;
mod cutset;
mod dual_simplex;
mod gen_sac_pack;
mod harvest;
mod lifted;
mod linking;
mod master;
mod metric;
mod metric_dual;
mod packing;
mod pool;
mod rounding;
mod sac_pack;
mod selection;
mod separate;
mod single_arc;
#[cfg(test)]
mod testing;

pub use master::{Master, Observation, Update};
pub use metric::Metrics;
pub use metric_dual::MetricDual;
pub use packing::Packing;
pub use pool::CutPool;
pub use rounding::Rounding;
pub use selection::Selection;
pub use separate::separate;
pub use single_arc::{Keep, most_violated, violated_rows};
