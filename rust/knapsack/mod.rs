//! The knapsacks that price a block's loads, and the steps that combine those loads.

mod active_set;
mod core;
mod frank_wolfe;
mod items;
mod packer;
pub mod screen;
mod table;
#[cfg(test)]
mod tests;

pub use active_set::{ActiveSet, WeightedLoad};
pub use frank_wolfe::{FrankWolfe, FrankWolfeParams, Terms};
pub use packer::{Effort, Packed, Packer, UnitOffer};
pub use table::ProfitTable;
