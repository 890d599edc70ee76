//! Plans; `docs/search.md` describes the method.

mod insertion;

pub use insertion::{first_plan, linear_routes};
