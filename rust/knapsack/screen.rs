//! Vector passes that dismiss most knapsacks and items before any sorting.
//!
//! Sums run in eight fixed lanes, so they come out the same on every instruction set.

use wide::f32x8;

const LANES: usize = 8;

/// Quicker than `max`, which must mind NaN.
#[inline(always)]
pub fn positive(value: f32) -> f32 {
    if value > 0.0 { value } else { 0.0 }
}

#[inline(always)]
pub fn folded(lanes: f32x8) -> f32 {
    let [a, b, c, d, e, f, g, h] = lanes.to_array();
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

/// `Σ max(0, profit − ratio × weight)`. Adding `ratio × room` bounds any load that fits in `room`.
#[inline(always)]
pub fn surplus(profits: &[f32], weights: &[f32], ratio: f32) -> f32 {
    let over = |profit: f32, weight: f32| {
        let margin = profit - ratio * weight;
        if margin > 0.0 { margin } else { 0.0 }
    };
    let ((profit_chunks, profit_rest), (weight_chunks, weight_rest)) =
        (profits.as_chunks::<LANES>(), weights.as_chunks::<LANES>());
    let mut lanes = [0.0; LANES];
    for (profit, weight) in profit_chunks.iter().zip(weight_chunks) {
        for lane in 0..LANES {
            lanes[lane] += over(profit[lane], weight[lane]);
        }
    }
    let rest: f32 = profit_rest.iter().zip(weight_rest).map(|(&p, &w)| over(p, w)).sum();
    lanes.iter().sum::<f32>() + rest
}

#[inline(always)]
pub fn dot(left: &[f32], right: &[f32]) -> f32 {
    let ((left, left_rest), (right, right_rest)) =
        (left.as_chunks::<LANES>(), right.as_chunks::<LANES>());
    let mut lanes = [0.0; LANES];
    for (left, right) in left.iter().zip(right) {
        (0..LANES).for_each(|lane| lanes[lane] += left[lane] * right[lane]);
    }
    lanes.iter().sum::<f32>() + left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum::<f32>()
}

/// Calls `visit` with the position of every positive profit.
#[inline(always)]
pub fn for_each_positive(profits: &[f32], mut visit: impl FnMut(usize)) {
    for (chunk, base) in profits.chunks(32).zip((0..).step_by(32)) {
        let mut mask = 0u32;
        for (bit, &profit) in chunk.iter().enumerate() {
            mask |= u32::from(profit > 0.0) << bit;
        }
        while mask != 0 {
            visit(base + mask.trailing_zeros() as usize);
            mask &= mask - 1;
        }
    }
}
