//! Which count of units to split on, judged by how much earlier splits raised the bound.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::lagrangian::{Average, Block, Relaxation};

/// Counts this close to a whole number are not split on.
const WHOLE: f64 = 0.02;

/// A block's averaged count of units, to be rounded one way.
#[derive(Clone, Debug)]
pub struct Fraction {
    pub index: usize,
    pub block: Arc<Block>,
    pub units: f64,
    pub up: bool,
    /// What one of the block's units costs.
    pub worth: f64,
}

/// `(sum, count)` of the bound's rise per unit of rounding and of worth, down and up.
type Rises = [(f64, f64); 2];

#[derive(Debug, Default)]
struct Record {
    by_block: HashMap<Arc<Block>, Rises>,
    /// Over all single arcs, and over all arc sets.
    usual: [Rises; 2],
}

#[derive(Debug, Default)]
pub struct Gains(Mutex<Record>);

impl Gains {
    /// The fractional counts, by how much their two sides are expected to raise the bound.
    pub fn rank(&self, relaxation: &Relaxation, average: &Average) -> Vec<Fraction> {
        let record = self.record();
        let rate = |b: usize| {
            let block = relaxation.block(b);
            let units: f64 =
                block.members().map(|(a, count)| count as f64 * average.units[a]).sum();
            let ((least, most), fraction) = (relaxation.range(b), units.fract());
            if !(WHOLE..1.0 - WHOLE).contains(&fraction) || !(least..most).contains(&(units as i64))
            {
                return None;
            }
            let known = record.by_block.get(block).copied().unwrap_or_default();
            let usual = record.usual[usize::from(block.arcs.len() > 1)];
            let rise = |side: usize| {
                (known[side].0 + (usual[side].0 + 0.1) / (usual[side].1 + 1.0))
                    / (known[side].1 + 1.0)
            };
            let worth = block.mean_fixed_cost(relaxation.network).max(1e-100);
            let score = worth.powi(2) * fraction * rise(0) * (1.0 - fraction) * rise(1);
            Some((score, Fraction { index: b, block: block.clone(), units, up: false, worth }))
        };
        let mut rated: Vec<_> = (0..relaxation.block_count()).filter_map(rate).collect();
        rated.sort_by(|a, b| b.0.total_cmp(&a.0));
        rated.into_iter().map(|(_, rounding)| rounding).collect()
    }

    pub fn learn(&self, rounding: &Fraction, rise: f64) {
        let Fraction { block, units, up, worth, .. } = rounding;
        let distance = if *up { 1.0 - units.fract() } else { units.fract() };
        let rate = (rise / (distance * worth)).clamp(0.0, 10.0);
        let record = &mut *self.record();
        let usual = &mut record.usual[usize::from(block.arcs.len() > 1)];
        for rises in [record.by_block.entry(block.clone()).or_default(), usual] {
            let (sum, count) = &mut rises[usize::from(*up)];
            (*sum, *count) = (*sum + rate, *count + 1.0);
        }
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
