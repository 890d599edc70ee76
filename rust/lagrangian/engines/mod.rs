//! The methods that move the multipliers. None of them can make a bound invalid.

mod admm;
mod engine;
mod potentials;
mod simplex;
mod warm_start;

pub use admm::Admm;
pub use engine::Engine;
pub use potentials::Potentials;
pub use warm_start::WarmStart;
