//! The relaxed solution in the form that a snapshot keeps. An ascent that resumes from it, as well
//! as from its prices, has only the changes to work out.

use super::ledger::Ledger;
use super::potentials::Potentials;
use super::relaxation::Relaxation;
use crate::knapsack::Part;
use crate::network::Lists;

#[derive(Clone, Debug, Default)]
pub struct Solution {
    /// Per choice of the snapshot's catalog; where potentials steer, per commodity.
    shares: Vec<f32>,
    /// Per block: its loads, and `(commodity, the loads that hold it)`.
    parts: Lists<Part>,
    holders: Lists<(u32, u32)>,
    /// Where potentials steer, per arc: `(item, share)`.
    cargo: Lists<(u32, f32)>,
}

impl Solution {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.shares[..])
            + size_of_val(self.parts.values())
            + size_of_val(self.holders.values())
            + size_of_val(self.cargo.values())
            + 12 * self.parts.len()
    }
}

/// The commodities that block `b`'s items stand for, in rising order.
fn commodities_of<'a>(
    b: usize,
    potentials: Option<&'a Potentials>,
    ledger: &'a Ledger,
) -> &'a [u32] {
    match potentials {
        Some(potentials) => potentials.items(b),
        None => &ledger.rows[ledger.block_row(b)],
    }
}

impl Relaxation<'_> {
    pub(super) fn solution(&self) -> Solution {
        let mut solution = Solution::default();
        for (b, account) in self.accounts.iter().enumerate() {
            let commodities = commodities_of(b, self.potentials.as_ref(), &self.ledger);
            let (parts, holders) = account.mixture.saved();
            solution.parts.push(parts);
            solution.holders.push(holders.map(|(item, holders)| (commodities[item], holders)));
        }
        match &self.potentials {
            Some(potentials) => {
                solution.shares.clone_from(&potentials.routed);
                solution.cargo =
                    potentials.hauls.iter().map(|own| own.cargo.iter().copied()).collect();
            }
            None => solution.shares.clone_from(&self.router.shares),
        }
        solution
    }

    /// The blocks and the catalog must be those that `solution` was made with.
    pub(super) fn resume(&mut self, solution: &Solution) {
        for (b, account) in self.accounts.iter_mut().enumerate() {
            let commodities = commodities_of(b, self.potentials.as_ref(), &self.ledger);
            let (parts, holders) = match b < solution.parts.len() {
                true => (&solution.parts[b], &solution.holders[b]),
                false => Default::default(),
            };
            let item =
                |&(k, holders): &(u32, u32)| Some((commodities.binary_search(&k).ok()?, holders));
            account.mixture.restore(parts, holders.iter().filter_map(item));
        }
        match &mut self.potentials {
            Some(potentials) => potentials.resume(&solution.shares, &solution.cargo),
            None => {
                self.router.shares.clone_from(&solution.shares);
                self.router.shares.resize(self.ledger.catalog.len(), 0.0);
            }
        }
    }
}
