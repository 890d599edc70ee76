//! The commodities' step: each moves its shares toward its cheaper ways.

use rayon::prelude::*;

use crate::lagrangian::relaxation::Relaxation;
use crate::lagrangian::router::{descend, tolls};
use crate::threads::Parts;

impl Relaxation<'_> {
    /// Leaves in `router.paid` the flows that one more such step would give.
    pub(super) fn move_shares(&mut self, strides: &[f32]) {
        let (ledger, router, values) = (&self.ledger, &mut self.router, &self.multipliers.value);
        router.paid.fill(0.0);
        router.clock = router.clock.wrapping_add(1);
        let (shares, flows) = (Parts::new(&mut router.shares), Parts::new(&mut router.paid));
        let (visits, last_taken) =
            (Parts::new(&mut router.visits), Parts::new(&mut router.last_taken));
        router.runs.par_iter().for_each_init(Vec::new, |moved, run| {
            for k in run.clone() {
                let (choices, commodity) =
                    (ledger.catalog.choices.range(k), &self.network.commodities[k]);
                moved.clear();
                moved.extend(choices.clone().map(|choice| {
                    router.premiums[choice]
                        + tolls(ledger, choice, commodity, values, &router.rates)
                }));
                // SAFETY: runs have separate commodities, and each choice and slot belongs to one.
                let shares = unsafe { shares.part(choices.clone()) };
                let Some(level) = descend(shares, moved, strides[k]) else { continue };
                for ((choice, share), &moved) in choices.zip(shares).zip(&*moved) {
                    let next = (moved - level).max(0.0);
                    if next > 0.0 || *share > 0.0 {
                        let ahead = 2.0 * next - std::mem::replace(share, next);
                        for &slot in &ledger.slots[choice] {
                            unsafe { *flows.item(slot as usize) += ahead };
                        }
                        unsafe { *visits.item(choice) += next };
                        unsafe { *last_taken.item(choice) = router.clock };
                    }
                }
            }
        });
    }
}
