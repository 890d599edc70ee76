//! What each move has cost and gained.

use std::collections::BTreeMap;

use crate::search::params::Move;

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub tries: u64,
    pub kept: u64,
    /// Summed over the threads.
    pub seconds: f64,
    /// By how much the kept moves lowered the penalised cost, less what they raised it.
    pub gain: f64,
}

impl Tally {
    /// Counts a try, which made `change` if it was kept.
    #[inline(always)]
    pub fn count(&mut self, change: Option<f64>) {
        self.tries += 1;
        if let Some(change) = change {
            self.kept += 1;
            self.gain -= change;
        }
    }
}

/// Of the moves that have run.
#[derive(Clone, Debug, Default)]
pub struct Statistics(pub BTreeMap<Move, Tally>);

impl Extend<(Move, Tally)> for Statistics {
    fn extend<I: IntoIterator<Item = (Move, Tally)>>(&mut self, tallies: I) {
        for (kind, more) in tallies {
            let sum = self.0.entry(kind).or_default();
            sum.tries += more.tries;
            sum.kept += more.kept;
            sum.seconds += more.seconds;
            sum.gain += more.gain;
        }
    }
}
