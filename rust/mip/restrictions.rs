//! What a bound and a known plan rule out before a model is built.

/// What is known about every plan worth finding. Empty unit ranges say nothing.
#[derive(Clone, Debug, Default)]
pub struct Restrictions {
    pub min_units: Vec<i64>,
    pub max_units: Vec<i64>,
    /// Positions in the network's paths.
    pub dropped_paths: Vec<u32>,
    /// `(commodity, arc)`. A listed path that has such a pair is dropped too.
    pub dropped_flows: Vec<(u32, u32)>,
    /// Rows or costs that we do not know may call for units that nothing of ours needs.
    pub is_open: bool,
}
