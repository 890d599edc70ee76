//! A lane's penalised cost. Its true cost is that of `network::Load`.

mod balance;
mod lane;
mod lanes;
mod model;
mod penalty;
mod sizes;
mod varying;

pub use balance::Balance;
pub use lane::Lane;
pub use lanes::Lanes;
pub use model::Model;
pub use penalty::{Penalty, is_overloaded};
pub use sizes::Sizes;
