//! The multipliers and the relaxed solution beside them: plain data that can be saved and restored.

mod average;
mod balance;
mod demands;
mod flows;
mod index;
mod multipliers;
mod reindex;
mod runs;
mod snapshot;
mod state;
mod subproblem;
mod unit_rows;

pub use average::{Average, LEAST_SHARE};
pub use demands::{DemandTable, Demands};
pub use flows::FlowRun;
pub use index::SparseIndex;
pub use multipliers::{FAINT, Multipliers, PriceRows, Step};
pub use runs::BlockRun;
pub use snapshot::Snapshot;
pub use state::DualState;
pub use subproblem::Subproblem;
pub use unit_rows::UnitPrices;
