//! A linear row over a layout's terms, and the families that rows belong to.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::network::Features;

/// A smaller violation is within an LP solver's tolerances.
pub const MIN_VIOLATION: f64 = 1e-5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    Capacity,
    /// At most one level per arc.
    Choice,
    /// At least one level, on an arc that is known to be used.
    Open,
    /// Units for a promise, or an open hub.
    Need,
    Block,
    Helper,
    Linking,
    SacPack,
    Lifted,
    GenSacPack,
    CStrong,
    Cutset,
    Metric,
}

impl Family {
    pub fn name(self) -> &'static str {
        match self {
            Self::Capacity => "capacity",
            Self::Choice => "choice",
            Self::Open => "open",
            Self::Need => "need",
            Self::Block => "block",
            Self::Helper => "helper",
            Self::Linking => "linking",
            Self::SacPack => "sac-pack",
            Self::Lifted => "lifted",
            Self::GenSacPack => "gen-sac-pack",
            Self::CStrong => "c-strong",
            Self::Cutset => "cutset",
            Self::Metric => "metric",
        }
    }

    /// The features under which the family's rows hold. All of them rest on whole units that hold
    /// the load, which variation does away with. Next stops and fleets only rule plans out.
    pub fn supports(self) -> Features {
        match self {
            Self::Capacity
            | Self::Choice
            | Self::Open
            | Self::Need
            | Self::Block
            | Self::Helper
            | Self::Linking
            | Self::SacPack
            | Self::Lifted
            | Self::GenSacPack
            | Self::CStrong
            | Self::Cutset
            | Self::Metric => Features::ROUTING
                .union(Features::MEASURES)
                .union(Features::NEXT_STOPS)
                .union(Features::FLEETS),
        }
    }

    /// Whether the rows define the model, and so can never be dropped.
    pub fn is_base(self) -> bool {
        self <= Self::Open
    }

    /// Whether the rows are given at the start, so that no separator could find them again.
    pub fn is_given(self) -> bool {
        matches!(self, Self::Need | Self::Block)
    }
}

/// `terms · point ≤ limit`. No slot has a negative coefficient, so duals give arcs a length ≥ 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Inequality {
    pub family: Family,
    /// The row's arc, or the first of its arcs.
    pub arc: u32,
    /// By rising term, none twice.
    pub terms: Vec<(u32, f64)>,
    pub limit: f64,
}

impl Inequality {
    pub fn new(
        family: Family,
        arc: usize,
        terms: impl Iterator<Item = (u32, f64)>,
        limit: f64,
    ) -> Self {
        let mut terms: Vec<_> = terms.filter(|&(_, value)| value != 0.0).collect();
        terms.sort_by_key(|&(term, _)| term);
        Self { family, arc: arc as u32, terms, limit }
    }

    /// Negative when the row is slack.
    pub fn violation(&self, values: &[f64]) -> f64 {
        let sum: f64 = self.terms.iter().map(|&(term, value)| value * values[term as usize]).sum();
        sum - self.limit
    }

    pub fn is_violated(&self, values: &[f64]) -> bool {
        self.violation(values) > MIN_VIOLATION
    }

    /// The violation, in terms of the coefficients that are at work in the point.
    fn efficacy(&self, values: &[f64]) -> f64 {
        let used = self.terms.iter().filter(|&&(term, _)| values[term as usize] > 0.0);
        self.violation(values) / used.map(|(_, value)| value * value).sum::<f64>().sqrt().max(1.0)
    }

    /// Equal for equal rows, whichever families found them.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        for &(term, value) in &self.terms {
            (term, (value as f32).to_bits()).hash(&mut hasher);
        }
        (self.limit as f32 + 0.0).to_bits().hash(&mut hasher);
        hasher.finish()
    }
}

/// The violated row with the greatest efficacy.
pub fn most_effective(
    rows: impl IntoIterator<Item = Inequality>,
    values: &[f64],
) -> Option<Inequality> {
    let violated = rows.into_iter().filter(|row| row.is_violated(values));
    let ranked = violated.map(|row| (row.efficacy(values), row));
    // The first of equals wins, which is the simpler family.
    ranked.min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, row)| row)
}
