//! Pseudocosts: what splits have gained so far, and so what the next ones may.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::lagrangian::Block;

/// What a split is about.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    Units(Arc<Block>),
    /// That of a commodity.
    Route(usize),
}

impl Subject {
    fn kind(&self) -> usize {
        match self {
            Self::Units(block) => usize::from(block.arcs.len() > 1),
            Self::Route(_) => 2,
        }
    }
}

/// One side of a split, as far as its gain is concerned.
#[derive(Clone, Debug)]
pub struct Change {
    pub subject: Subject,
    pub side: usize,
    /// The cost of what it moves. Pseudocosts are taken to grow with that.
    pub amount: f64,
}

/// Per side, `(sum, count)` of the gains per amount.
type Rates = [(f64, f64); 2];

#[derive(Debug, Default)]
struct Record {
    by_subject: HashMap<Subject, Rates>,
    by_kind: [Rates; 3],
}

#[derive(Debug, Default)]
pub struct Pseudocosts(Mutex<Record>);

impl Pseudocosts {
    /// What the change may gain, and how often its like has been seen.
    pub fn expect(&self, Change { subject, side, amount }: &Change) -> (f64, f64) {
        let record = self.record();
        let (sum, count) = record.by_subject.get(subject).map_or((0.0, 0.0), |own| own[*side]);
        let usual = record.by_kind[subject.kind()][*side];
        (amount * (sum + (usual.0 + 0.1) / (usual.1 + 1.0)) / (count + 1.0), count)
    }

    pub fn learn(&self, Change { subject, side, amount }: &Change, gain: f64) {
        let rate = gain / amount;
        if rate.is_nan() {
            return;
        }
        let Record { by_subject, by_kind } = &mut *self.record();
        let (own, usual) =
            (by_subject.entry(subject.clone()).or_default(), &mut by_kind[subject.kind()]);
        // One outlier must not raise the expectations of all the others.
        for (rates, most) in [(own, 1e9), (usual, 3.0)] {
            let (sum, count) = &mut rates[*side];
            (*sum, *count) = (*sum + rate.clamp(0.0, most), *count + 1.0);
        }
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
