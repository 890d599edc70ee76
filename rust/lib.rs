//! The native core of `mcnd`. Only `bindings` knows about Python.

#[cfg(feature = "python")]
mod bindings;
pub mod certificate;
pub mod cuts;
pub mod generate;
pub mod knapsack;
pub mod lagrangian;
mod memory;
pub mod mip;
pub mod network;
pub mod progress;
mod scatter;
pub mod search;
pub mod session;
#[cfg(test)]
mod testing;
pub mod threads;
pub mod tree;
pub mod worksheet;
