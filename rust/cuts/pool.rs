//! The cut pool: it refuses duplicates, keeps rows that left the LP, and forgets stale ones.

use std::collections::{BTreeMap, HashSet};

use rayon::prelude::*;

use crate::mip::{Family, Inequality, Point};

/// A row that is not violated for this many rounds after leaving the LP is forgotten.
const MAX_DORMANT_ROUNDS: u32 = 30;

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub rows: usize,
    /// Summed over threads.
    pub seconds: f64,
}

#[derive(Default)]
pub struct CutPool {
    /// Of the dormant rows and of those handed out.
    fingerprints: HashSet<u64>,
    dormant: Vec<(Inequality, u32)>,
    pub tallies: BTreeMap<Family, Tally>,
}

impl CutPool {
    /// The rows that are new. They count as handed out from now on.
    pub fn admit(&mut self, mut rows: Vec<Inequality>) -> Vec<Inequality> {
        rows.retain(|row| self.fingerprints.insert(row.fingerprint()));
        rows.iter().for_each(|row| self.tallies.entry(row.family).or_default().rows += 1);
        rows
    }

    /// Takes back a row that was handed out.
    pub fn store(&mut self, row: Inequality) {
        self.dormant.push((row, 0));
    }

    /// Hands out the violated dormant rows of the wanted families, and ages their other rows.
    pub fn revive(
        &mut self,
        point: &Point,
        wanted: impl Fn(Family) -> bool + Sync,
    ) -> Vec<Inequality> {
        let is_due =
            |(row, _): &(Inequality, u32)| wanted(row.family) && row.is_violated(&point.values);
        let due: Vec<bool> = self.dormant.par_iter().map(is_due).collect();
        let mut revived = Vec::new();
        for ((row, age), due) in std::mem::take(&mut self.dormant).into_iter().zip(due) {
            let ages = wanted(row.family) && !row.family.is_given();
            if due {
                revived.push(row);
            } else if age < MAX_DORMANT_ROUNDS {
                self.dormant.push((row, age + u32::from(ages)));
            } else {
                self.fingerprints.remove(&row.fingerprint());
            }
        }
        revived
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(weights: &[f64]) -> Inequality {
        Inequality::new(Family::SacPack, 0, (0..).zip(weights.iter().copied()), 1.0)
    }

    #[test]
    fn refuses_a_duplicate_until_it_is_forgotten() {
        let (mut pool, idle) = (CutPool::default(), Point { values: vec![0.0; 2] });
        let mut admitted = pool.admit(vec![row(&[1.0, 1.0]), row(&[1.0, 1.0])]);
        assert_eq!(admitted.len(), 1);
        pool.store(admitted.remove(0));
        for _ in 0..=MAX_DORMANT_ROUNDS {
            assert!(pool.admit(vec![row(&[1.0, 1.0])]).is_empty());
            assert!(pool.revive(&idle, |_| true).is_empty());
        }
        assert_eq!(pool.admit(vec![row(&[1.0, 1.0])]).len(), 1);
    }

    #[test]
    fn revives_violated_rows_of_wanted_families() {
        let (mut pool, point) = (CutPool::default(), Point { values: vec![0.6; 2] });
        pool.store(row(&[1.0, 1.0]));
        pool.store(row(&[1.0, 0.0]));
        assert!(pool.revive(&point, |family| family == Family::Metric).is_empty());
        assert_eq!(pool.revive(&point, |_| true), [row(&[1.0, 1.0])]);
    }
}
