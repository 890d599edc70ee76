//! Routes of up to three lanes, made when they are needed.
//!
//! A plan on a dense network opens few of its lanes. So a commodity's routes are quickly tried:
//! each open lane from its origin, with each into its destination and any that joins the two.
//! Nothing is stored but the routes in use, and a lane serves everyone from the moment it opens.

mod cheapest;
mod open_lanes;
mod screen;
mod short_route;
mod sites;
mod source;

pub use sites::Sites;
pub use source::OnDemand;
