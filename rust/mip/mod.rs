//! What an LP or MIP solver is given: columns, matrices and the point that comes back.
//!
//! An [`Inequality`] is written over the terms of a [`Layout`], and a [`Point`] gives each term a
//! value. [`Compact`] turns terms into the columns of the whole integer model.

mod block_row;
mod candidates;
mod capacity;
mod carrier_rows;
mod column;
mod compact;
mod error;
mod frequencies;
mod headways;
mod inequality;
mod knapsack;
mod layout;
mod matrix;
mod needs;
mod next_stops;
mod point;
mod prices;
mod pricing;
mod restrictions;
mod timing;
mod units;

pub use block_row::BlockRow;
pub use capacity::{base_rows, cover_rows, is_fine};
pub use carrier_rows::carrier_rows;
pub use column::Column;
pub use compact::Compact;
pub use error::LayoutError;
pub use inequality::{Family, Inequality, MIN_VIOLATION, most_effective};
pub use knapsack::Knapsack;
pub use layout::{Layout, SlotPath, volume_scale};
pub use matrix::{Columns, Incidence, NamedRows, RowLabel, Rows};
pub use needs::need_rows;
pub use point::{ArcPoint, Point, ZERO};
pub use prices::Prices;
pub use pricing::{shared_cost, shared_routes};
pub use restrictions::Restrictions;
pub use timing::time_rows;
pub use units::Units;
