//! The terms that count an arc's units.

use std::ops::Range;

/// An arc's unit count: a choice among binary levels (`y`), or one integer column (`τ`).
///
/// `max` holds every load and need, so the layout counts any more units as `max`, and its rows
/// stay true. Only the time rows of the integer model tell the counts up to `most` apart.
#[derive(Clone, Debug)]
pub struct Units {
    pub terms: Range<u32>,
    pub min: i64,
    pub max: i64,
    pub binary: bool,
    pub most: i64,
    /// Up to this count, time rows get the exact wait; 0 if none looks at the arc.
    pub exact: i64,
    /// The most spare units and empty runs. The integer model alone has columns for them.
    pub spare: i64,
    pub empty: i64,
}

impl Units {
    /// Any count from 0 to `max`: a level for each of the `terms`, or one integer term.
    pub fn up_to(max: i64, terms: Range<u32>, binary: bool) -> Self {
        Self { terms, min: 0, max, binary, most: max, exact: 0, spare: 0, empty: 0 }
    }

    /// Whether the integer model counts units past the top level in a column of their own.
    pub fn has_extra(&self) -> bool {
        self.binary && self.most > self.max
    }

    /// Each term, with the units that one of it buys.
    pub fn columns(&self) -> impl Iterator<Item = (u32, i64)> + use<> {
        self.terms.clone().zip(if self.binary { self.min.max(1) } else { 1 }..)
    }

    /// `factor` times the unit count.
    pub fn times(&self, factor: f64) -> impl Iterator<Item = (u32, f64)> + use<> {
        self.columns().map(move |(term, units)| (term, factor * units as f64))
    }

    /// The bounds of each column.
    pub fn bounds(&self) -> (f64, f64) {
        match self.binary {
            true => (f64::from(self.min == self.max), 1.0),
            false => (self.min as f64, self.max as f64),
        }
    }
}
