//! The rules that an instance has.
//!
//! Every engine, move, cut family and formulation lists the features that it supports, and is not
//! run on others. Lists name each feature and never use `all()`, so a new rule starts unsupported.

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Features: u16 {
        /// Some commodity chooses among listed paths, or has a fixed route.
        const LISTED_ROUTES = 1;
        /// Some commodity may take any route.
        const ANY_ROUTE = 1 << 1;
        /// Such routes are limited in legs or length.
        const ROUTE_LIMITS = 1 << 2;
        const PROMISES = 1 << 3;
        /// A promise can call for more units than a load needs.
        const WAITS = 1 << 4;
        /// Some node has a cost or a limit, and so has become an arc.
        const HUBS = 1 << 5;
        const CONTRACTS = 1 << 6;
        /// Loads have more than one measure.
        const MEASURES = 1 << 7;
        const VARIATION = 1 << 8;
        /// Some node sends all its freight for one destination to one next stop.
        const NEXT_STOPS = 1 << 9;
        const FLEETS = 1 << 10;
    }
}

impl Features {
    /// The rules that choose routes and set floors on units, but leave a lane's load one number and
    /// its cost a price per whole unit.
    pub const ROUTING: Self = Self::LISTED_ROUTES
        .union(Self::ANY_ROUTE)
        .union(Self::ROUTE_LIMITS)
        .union(Self::PROMISES)
        .union(Self::WAITS)
        .union(Self::HUBS)
        .union(Self::CONTRACTS);

    /// The rules that change what a lane holds and costs.
    pub const LOADS: Self = Self::MEASURES.union(Self::VARIATION);
    /// The rules that tie the lanes at a node together.
    pub const CARRIER: Self = Self::NEXT_STOPS.union(Self::FLEETS);

    /// The names of these features in lower case, as Python knows them.
    pub fn names(self) -> Vec<String> {
        self.iter_names().map(|(name, _)| name.to_lowercase()).collect()
    }
}
