//! Routes and plans, and the ways in which an instance narrows the choice of routes.

use std::ops::Range;

use super::Lists;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Route {
    Direct,
    Arcs(Vec<u32>),
}

impl Route {
    pub fn arcs(&self) -> &[u32] {
        match self {
            Self::Direct => &[],
            Self::Arcs(arcs) => arcs,
        }
    }
}

/// One per commodity.
pub type Routes = Vec<Route>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub routes: Routes,
    /// Per arc, those planned. A contract or a lead time may call for more than the load needs, and
    /// under variation they may be fewer than the mean load fills.
    pub units: Vec<i64>,
}

/// Candidate routes, grouped by commodity. Each is simple and passes through transfer nodes only.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Paths {
    /// Commodity `k` owns the paths `first[k]..first[k + 1]`.
    pub first: Vec<u32>,
    pub arcs: Lists<u32>,
    /// For the whole commodity, on top of arc costs.
    pub cost: Vec<f64>,
}

impl Paths {
    pub fn of(&self, commodity: usize) -> Range<usize> {
        self.first[commodity] as usize..self.first[commodity + 1] as usize
    }
}

/// Commodities that must take one of their `paths`, and ship direct if they have none.
#[derive(Clone, Debug)]
pub struct FixedRoutes {
    pub is_fixed: Vec<bool>,
    pub paths: Paths,
}

#[derive(Clone, Debug)]
pub struct RouteLimits {
    /// The most lanes in a route.
    pub max_legs: usize,
    /// Per lane.
    pub length: Vec<f64>,
    /// Per commodity; may be infinite.
    pub max_length: Vec<f64>,
}
