//! The search's moves. Each disturbs the plan, by opening or closing units or by rerouting one
//! commodity, and most then repair it by a chain of ejections and refills.

mod adopt;
mod best_route;
mod chain;
mod departure;
mod dispatch;
mod hub;
mod mover;
mod promises;
mod rebuild;
mod repair;
mod replace;
mod resize;
mod statistics;
mod swap;
#[cfg(test)]
mod tests;

pub use adopt::adopt;
pub use best_route::sweep;
pub use dispatch::{applies, attempt};
pub use mover::{Bias, Mover};
pub use promises::assign_on_time;
pub use statistics::{Statistics, Tally};
