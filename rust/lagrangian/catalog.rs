//! The routes among which the commodities choose between searches of the network.

use crate::network::{Lists, Route};

/// In a `Ban`, the arc that stands for shipping direct.
pub const DIRECT: u32 = u32::MAX;

/// `(commodity, arc)`: the commodity stays off the arc.
pub type Ban = (u32, u32);

/// A route, with the level of units that it relies on for each arc, or a direct shipment.
#[derive(Clone, Debug, PartialEq)]
pub struct Way {
    /// Path, flow or direct cost.
    pub cost: f64,
    pub route: Route,
    pub levels: Vec<u8>,
}

/// Ways by commodity. A *choice* is a position among all of them.
#[derive(Clone, Debug, Default)]
pub struct Catalog {
    /// `(cost, is direct)`.
    pub choices: Lists<(f64, bool)>,
    pub arcs: Lists<u32>,
    levels: Vec<u8>,
}

impl Catalog {
    pub fn len(&self) -> usize {
        self.arcs.len()
    }

    #[inline]
    pub fn cost(&self, choice: usize) -> f64 {
        self.choices.values()[choice].0
    }

    pub fn is_direct(&self, choice: usize) -> bool {
        self.choices.values()[choice].1
    }

    #[inline]
    pub fn legs(&self, choice: usize) -> (&[u32], &[u8]) {
        (&self.arcs[choice], &self.levels[self.arcs.range(choice)])
    }

    /// Adds the next commodity, with some choices of another catalog and some new ways.
    pub fn push(&mut self, other: &Self, kept: &[u32], added: &[Way]) {
        let old = kept.iter().map(|&choice| other.choices.values()[choice as usize]);
        let new = added.iter().map(|way| (way.cost, way.route == Route::Direct));
        self.choices.push(old.chain(new));
        let old = kept.iter().map(|&choice| other.legs(choice as usize));
        for (arcs, levels) in old.chain(added.iter().map(|way| (way.route.arcs(), &way.levels[..])))
        {
            self.arcs.push(arcs.iter().copied());
            self.levels.extend_from_slice(levels);
        }
    }
}
