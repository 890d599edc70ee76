//! A commodity's projected step on the simplex of its columns' shares.

use crate::lagrangian::dual::SparseIndex;
use crate::network::Network;

/// What a column of commodity `k` pays in capacity duals, which are `rates` per volume.
#[inline(always)]
pub fn capacity_cost(
    network: &Network,
    index: &SparseIndex,
    k: usize,
    column: usize,
    rates: &[f32],
) -> f32 {
    let count = network.measure_count();
    let cost = |measure: usize| {
        let rate: f32 =
            index.pool.arcs[column].iter().map(|&a| rates[a as usize * count + measure]).sum();
        rate * network.demand_in(measure, k) as f32
    };
    (1..count).fold(cost(0), |sum, measure| sum + cost(measure))
}

/// Turns `prices` into the shares after a step downhill, and returns the level above which those
/// add up to one; `None` if no column is open.
#[inline(always)]
pub fn descend(shares: &[f32], prices: &mut [f32], step: f32) -> Option<f32> {
    let least = prices
        .iter()
        .fold(f32::INFINITY, |least, &price| if price < least { price } else { least });
    if least.is_infinite() {
        return None;
    }
    let (mut sum, mut count) = (0.0, 0);
    for (price, &share) in prices.iter_mut().zip(shares) {
        let counts = share > 0.0 || *price == least;
        *price =
            Some(share - step * (*price - least)).filter(|&moved| moved > -2.0).unwrap_or(-2.0);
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
