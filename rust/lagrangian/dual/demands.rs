//! The demands of the blocks' items, laid out flat.

use std::ops::Range;

use crate::network::Network;

/// Those of one block, in its measure.
#[derive(Clone, Copy)]
pub struct Demands<'a> {
    pub exact: &'a [f64],
    pub rounded: &'a [f32],
    /// Empty without variation.
    variances: &'a [f64],
}

impl Demands<'_> {
    #[inline(always)]
    pub fn variance(&self, item: usize) -> f64 {
        self.variances.get(item).copied().unwrap_or(0.0)
    }
}

#[derive(Clone, Debug, Default)]
pub struct DemandTable {
    exact: Vec<f64>,
    rounded: Vec<f32>,
    variances: Vec<f64>,
}

impl DemandTable {
    /// Matches the table to `commodities` in the first measure. The first `unchanged` are as before.
    pub fn renew(&mut self, network: &Network, commodities: &[u32], unchanged: usize) {
        self.exact.truncate(unchanged);
        self.rounded.truncate(unchanged);
        self.variances.truncate(unchanged);
        let demands: Vec<f64> = network.commodities.iter().map(|c| c.demand as f64).collect();
        let added = commodities[self.exact.len()..].iter().map(|&k| k as usize);
        rayon::join(
            || self.exact.extend(added.clone().map(|k| demands[k])),
            || self.rounded.extend(added.clone().map(|k| demands[k] as f32)),
        );
        if network.variation.is_some() {
            let variances: Vec<f64> =
                (0..demands.len()).map(|k| network.variance_in(0, k)).collect();
            self.variances.extend(added.map(|k| variances[k]));
        }
    }

    /// Puts the entries from `first` on, which are those of `commodities`, in another measure.
    pub fn remeasure(
        &mut self,
        network: &Network,
        measure: usize,
        first: usize,
        commodities: &[u32],
    ) {
        for (at, k) in (first..).zip(commodities.iter().map(|&k| k as usize)) {
            self.exact[at] = network.demand_in(measure, k) as f64;
            self.rounded[at] = self.exact[at] as f32;
            if let Some(variance) = self.variances.get_mut(at) {
                *variance = network.variance_in(measure, k);
            }
        }
    }

    #[inline(always)]
    pub fn slice(&self, range: Range<usize>) -> Demands<'_> {
        Demands {
            exact: &self.exact[range.clone()],
            rounded: &self.rounded[range.clone()],
            variances: self.variances.get(range).unwrap_or_default(),
        }
    }
}
