//! The class of a network, which decides the methods and settings that suit it.

/// From this many pairs of a commodity and an arc, nothing is done for each pair.
pub const MANY_PAIRS: usize = 3_000_000;

/// Worked out once, when the network is made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Regime {
    /// Any route is allowed, and there are `MANY_PAIRS`.
    pub is_large: bool,
    /// Some node has one next stop, which makes plans as slow to find as on a large network.
    pub has_large_trees: bool,
    /// Most commodities may take any route and have a short one, and tables over all pairs of
    /// nodes are affordable.
    pub is_dense: bool,
}
