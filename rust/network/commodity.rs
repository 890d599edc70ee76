//! A shipment and its promise.

/// By this fraction a route may pass its lead time.
const GRACE: f64 = 1e-9;
/// The order of a sum moves it by less than this fraction. Plans keep that far inside the limit
/// and bounds reach that far beyond it, so both hold however a route's time is added up.
const ROUNDING: f64 = 1e-13;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Commodity {
    pub origin: u32,
    /// May equal the origin; the route is then empty.
    pub destination: u32,
    /// May be zero; the commodity then needs a route but no unit.
    pub demand: i64,
    /// Infinite when there is no direct option.
    pub direct_cost: f64,
    /// Infinite when nothing is promised.
    pub lead_time: f64,
}

impl Commodity {
    /// A commodity with no direct option and no promise.
    pub fn new(origin: u32, destination: u32, demand: i64) -> Self {
        Self { origin, destination, demand, direct_cost: f64::INFINITY, lead_time: f64::INFINITY }
    }

    #[inline]
    pub fn has_promise(&self) -> bool {
        self.lead_time.is_finite()
    }

    /// The longest that the route may take in a plan.
    #[inline]
    pub fn time_allowed(&self) -> f64 {
        self.lead_time * (1.0 + GRACE - ROUNDING)
    }

    /// A route that takes longer is surely late, and a bound may leave it out.
    #[inline]
    pub fn time_conceivable(&self) -> f64 {
        self.lead_time * (1.0 + GRACE + ROUNDING)
    }
}
