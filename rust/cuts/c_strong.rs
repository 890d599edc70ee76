//! `r`-split c-strong rows (Atamtürk and Rajan, 2002). With `a_k = r·d_k/q` and a subset `S`:
//!
//! `Σ_S ⌈a_k⌉ z_k + Σ_rest ⌊a_k⌋ z_k ≤ c·Σ y_t + r·τ`, where `c = Σ_S ⌈a_k⌉ − ⌈Σ_S a_k⌉`.
//!
//! `c` is the whole part of the members' summed waste `⌈a_k⌉ − a_k`. So a member gains `z_k`, and
//! pays `Σ y_t` whenever the running waste passes a whole number. A DP over the waste's
//! fractional part, in which less waste and more value dominates, finds the best subset.

use super::context::ArcContext;
use super::sac_pack::{State, Trail};
use crate::mip::{ArcPoint, Family, Inequality, MIN_VIOLATION};

const MAX_SPLIT: i64 = 10;
/// A longer list of states is thinned; the search is exact below it.
const MAX_STATES: usize = 256;

pub fn separate(at: &ArcContext) -> Vec<Inequality> {
    let row = |split: i64| {
        let (weights, constant) = best_row(at.point, split)?;
        let (weights, slope) = (weights.into_iter().enumerate(), split as f64);
        Some(match at.columns().binary {
            true => at.level_row(Family::CStrong, weights, |units| constant + slope * units as f64),
            false if at.units < 1.0 => at.line_row(Family::CStrong, weights, constant + slope, 0.0),
            false => at.line_row(Family::CStrong, weights, slope, constant),
        })
    };
    (1..=MAX_SPLIT).filter_map(row).collect()
}

/// Every item's coefficient and `c`, if a row is violated.
fn best_row(point: &ArcPoint, split: i64) -> Option<(Vec<f64>, f64)> {
    let capacity = point.capacity;
    let whole = |item: usize| (split * point.demands[item] / capacity) as f64;
    let waste = |item: usize| (-split * point.demands[item]).rem_euclid(capacity);
    let open = point.tail_sum(0);
    let units: f64 = point.levels.iter().map(|&(units, share)| units as f64 * share).sum();

    let mut trail = Trail::default();
    let (mut states, mut candidates) = (vec![State::EMPTY], Vec::new());
    for &item in point.support.iter().filter(|&&item| waste(item) > 0) {
        let grow = |state: &State| {
            let total = state.volume + waste(item);
            let value = state.value + point.flows[item] - open * f64::from(total >= capacity);
            (State { volume: total % capacity, value, link: state.link }, true)
        };
        candidates
            .extend(states.iter().map(|&state| (state, false)).chain(states.iter().map(grow)));
        candidates.sort_by_key(|(state, _)| state.volume);
        // Any surplus of waste costs at most one payment.
        let mut floor =
            candidates.iter().map(|c| c.0.value).fold(f64::MIN, f64::max) - open - 1e-12;
        states.clear();
        for (mut state, grown) in candidates.drain(..) {
            if state.value > floor {
                floor = state.value;
                state.link = if grown { trail.extend(state.link, item) } else { state.link };
                states.push(state);
            }
        }
        if states.len() > MAX_STATES {
            states = states.into_iter().rev().step_by(2).rev().collect();
        }
    }

    let best = states.last()?;
    let base: f64 = point.support.iter().map(|&item| whole(item) * point.flows[item]).sum();
    if base + best.value - split as f64 * units <= MIN_VIOLATION {
        return None;
    }
    let mut member = vec![false; point.demands.len()];
    trail.items(best).for_each(|item| member[item] = true);
    let wasted: i128 = trail.items(best).map(|item| i128::from(waste(item))).sum();
    let mut spare = capacity - 1 - best.volume;
    let mut others: Vec<_> = (0..member.len()).filter(|&i| !member[i] && waste(i) > 0).collect();
    others.sort_by_key(|&item| waste(item));
    for item in others {
        spare -= waste(item);
        if spare < 0 {
            break;
        }
        member[item] = true;
    }
    let weights = (0..member.len()).map(|item| whole(item) + f64::from(member[item]));
    Some((weights.collect(), (wasted / i128::from(capacity)) as f64))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::cuts::testing::{arc_points, subsets};

    fn violation(point: &ArcPoint, split: i64, weights: &[f64], constant: f64) -> f64 {
        let allowed = point.levels.iter().map(|&(t, y)| (constant + (split * t) as f64) * y);
        weights.iter().zip(&point.flows).map(|(w, z)| w * z).sum::<f64>() - allowed.sum::<f64>()
    }

    proptest! {
        #[test]
        fn agrees_with_brute_force(point in arc_points(7), split in 1..=MAX_SPLIT) {
            let size = |volume: i64| (split * volume) as f64 / point.capacity as f64;
            let by_definition = |set: Vec<usize>| {
                let mut weights: Vec<f64> = point.demands.iter().map(|&d| size(d).floor()).collect();
                set.iter().for_each(|&item| weights[item] = size(point.demands[item]).ceil());
                let total = size(set.iter().map(|&item| point.demands[item]).sum()).ceil();
                let constant = set.iter().map(|&item| weights[item]).sum::<f64>() - total;
                violation(&point, split, &weights, constant)
            };
            let expected = subsets(point.demands.len()).map(by_definition).fold(0.0, f64::max);
            let found = best_row(&point, split).map_or(0.0, |(w, c)| violation(&point, split, &w, c));
            prop_assert!((found - expected).abs() < 2.0 * MIN_VIOLATION);
        }
    }
}
