//! Pricing and the proof, as functions of a dual state. They change nothing.

mod gains;
mod oracle;
mod pricing;
mod proof;

pub use gains::Gains;
pub use oracle::{Oracle, PADDING};
pub use pricing::{Pricing, ReducedCosts};
pub use proof::Proof;
