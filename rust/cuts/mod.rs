//! Valid inequalities, their separators, and the linear models that they strengthen.
//!
//! Rows are written over the terms of a [`Layout`]. Separators read a [`Point`] and return rows,
//! the [`Pool`] keeps them, and two models turn terms into a solver's columns: [`Master`] for the
//! LP loop and [`Compact`] for a MIP.

mod blocks;
mod c_strong;
mod capacity;
mod compact;
mod cutset;
mod dual_simplex;
mod gen_sac_pack;
mod layout;
mod lifted;
mod linking;
mod master;
mod matrix;
mod metric;
mod metric_dual;
mod packing;
mod point;
mod pool;
mod prices;
mod pricing;
mod rounding;
mod row;
mod sac_pack;
mod separate;
#[cfg(test)]
mod testing;

pub use blocks::Block;
pub use capacity::{base_rows, is_fine};
pub use compact::{Column, Compact};
pub use layout::{Layout, LayoutError, Restrictions};
pub use master::{Master, Observation, Update};
pub use matrix::{Columns, Rows};
pub use metric::Metrics;
pub use metric_dual::MetricDual;
pub use packing::Packing;
pub use point::{ArcPoint, Point};
pub use pool::Pool;
pub use pricing::shared_cost;
pub use row::{Family, Row};
pub use separate::{Selection, most_violated, separate};
