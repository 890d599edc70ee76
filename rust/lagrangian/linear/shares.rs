//! The commodities' step: each moves its shares toward its cheaper ways.

use rayon::prelude::*;

use crate::lagrangian::iteration::tolls;
use crate::lagrangian::relaxation::Relaxation;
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

/// Turns `prices` into the shares after a step downhill, and returns the level above which those
/// add up to one; `None` if no way is open.
#[inline(always)]
fn descend(shares: &[f32], prices: &mut [f32], stride: f32) -> Option<f32> {
    let least = prices
        .iter()
        .fold(f32::INFINITY, |least, &price| if price < least { price } else { least });
    if least.is_infinite() {
        return None;
    }
    let (mut sum, mut count) = (0.0, 0);
    for (price, &share) in prices.iter_mut().zip(shares) {
        let counts = share > 0.0 || *price == least;
        *price = (share - stride * (*price - least)).max(-2.0);
        sum += if counts { *price } else { 0.0 };
        count += u32::from(counts);
    }
    // Newton's method on a convex function that starts below its root ends there.
    let mut level = (sum - 1.0) / count as f32;
    loop {
        let above = |(sum, count): (f32, u32), &value: &f32| {
            (sum + if value > level { value } else { 0.0 }, count + u32::from(value > level))
        };
        let (sum, count) = prices.iter().fold((0.0, 0), above);
        let next = (sum - 1.0) / count as f32;
        if next <= level + 1e-6 {
            return Some(next);
        }
        level = next;
    }
}
