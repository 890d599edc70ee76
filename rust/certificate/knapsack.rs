//! The checker's knapsack, in whole numbers.

use std::cmp::Ordering;

use super::quantum::times;

/// A knapsack that needs more states than this settles for its fractional bound.
const MOST_STATES: usize = 20_000_000;
/// Likewise a block that needs more counts of units tried.
const MOST_COUNTS: usize = 100_000;
/// Bills and gains are cut to this size, which keeps their sums within 128 bits.
pub const VAST: i128 = 1 << 120;

/// `(profit, weight)`.
pub type Item = (i128, i128);

/// The units that a block may buy.
#[derive(Clone, Copy, Debug)]
pub struct Purchase {
    pub capacity: i128,
    pub price: i128,
    pub fewest: i128,
    pub most: i128,
}

/// At least the most that a block can gain; no effort goes into proving less than `claim`. For
/// each `(units, bonus)`, in rising order, it earns the bonus if it buys at least those units.
pub fn best_gain(
    mut items: Vec<Item>,
    purchase: Purchase,
    bonuses: &[(i128, i128)],
    claim: i128,
) -> i128 {
    items.retain(|&(profit, weight)| profit > 0 && weight <= purchase.capacity * purchase.most);
    let mut earned: i128 = items.extract_if(.., |item| item.1 == 0).map(|item| item.0).sum();
    items.sort_by(by_falling_rate);
    let mut best = claim.clamp(-VAST, VAST);
    for &(units, bonus) in [(0, 0)].iter().chain(bonuses).filter(|bonus| bonus.0 <= purchase.most) {
        earned += bonus;
        let purchase = Purchase { fewest: purchase.fewest.max(units), ..purchase };
        best = best_load(&items, purchase, best - earned) + earned;
    }
    best
}

pub fn by_falling_rate(a: &Item, b: &Item) -> Ordering {
    (b.0 * a.1).cmp(&(a.0 * b.1))
}

/// At least `floor`, and at least the profit of every load of the sorted items within `room`.
pub fn profit_within(items: &[Item], room: i128, floor: i128) -> i128 {
    best_profit(items, room, floor, MOST_STATES).unwrap_or(floor)
}

/// At least `best`, and at least the gain of every load of the sorted items.
fn best_load(items: &[Item], purchase: Purchase, mut best: i128) -> i128 {
    let Purchase { capacity, price, fewest, most } = purchase;
    if times(price, most) < -VAST {
        return i128::MAX >> 2;
    }
    let mut tried = 0;
    let mut try_units = |units: i128| {
        tried += 1;
        let bill = times(price, units).min(VAST);
        let states = if tried > MOST_COUNTS { 0 } else { MOST_STATES };
        let found = best_profit(items, units * capacity, best + bill, states);
        best = found.map_or(best, |profit| profit - bill);
        found.is_some()
    };
    if price < 0 {
        try_units(most);
    } else {
        // The fractional optimum is concave in the units, and peaks between these two ranges.
        let worthwhile = items.iter().filter(|item| item.0 * capacity > times(price, item.1));
        let peak = (worthwhile.map(|item| item.1).sum::<i128>() / capacity).clamp(fewest, most);
        (peak + 1..=most).all(&mut try_units);
        (fewest..=peak).rev().all(&mut try_units);
    }
    best
}

/// `None` if even fractions of the sorted items cannot beat `floor` within `room`. Otherwise at
/// least `floor` and the best profit, from a list of undominated changes to the greedy fill.
fn best_profit(items: &[Item], room: i128, floor: i128, most_states: usize) -> Option<i128> {
    let (mut inside, mut greedy) = (0, (0, -room));
    while inside < items.len() && greedy.1 + items[inside].1 <= 0 {
        greedy = (greedy.0 + items[inside].0, greedy.1 + items[inside].1);
        inside += 1;
    }
    let mut outside = inside;
    let fractional = greedy.0 + items.get(outside).map_or(0, |item| -greedy.1 * item.0 / item.1);
    if fractional <= floor {
        return None;
    } else if most_states == 0 {
        return Some(fractional);
    }
    // `(profit, weight less room)`.
    let mut states = vec![greedy];
    let (mut best, mut visited) = (floor.max(greedy.0), 0);
    for turn in 0..items.len() {
        let change = if outside < items.len() && (turn % 2 == 0 || inside == 0) {
            outside += 1;
            items[outside - 1]
        } else {
            inside -= 1;
            (-items[inside].0, -items[inside].1)
        };
        states.extend(
            states.clone().into_iter().map(|state| (state.0 + change.0, state.1 + change.1)),
        );
        states.sort_by_key(|state| state.1);
        best =
            states.iter().filter(|state| state.1 <= 0).fold(best, |best, state| best.max(state.0));
        let mut richest = i128::MIN;
        states.retain(|&(profit, excess)| {
            let undominated = profit > richest;
            richest = richest.max(profit);
            let rate = if excess <= 0 { items.get(outside) } else { items[..inside].last() };
            undominated
                && rate.is_some_and(|rate| (profit - best).saturating_mul(rate.1) > excess * rate.0)
        });
        visited += states.len();
        if states.is_empty() {
            break;
        } else if visited > most_states {
            return Some(fractional);
        }
    }
    Some(best)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::certificate::quantum::FINER;

    proptest! {
        #![proptest_config(crate::testing::seeded(2000))]

        #[test]
        fn gain_is_the_larger_of_the_optimum_and_the_claim(
            items in prop::collection::vec((-10..60i128, 0..30i128), 0..9),
            (capacity, price) in (1..40i128, -20..80i128),
            (fewest, extra) in (prop::sample::select(vec![0, 0, 1, 2]), 0..5i128),
            amounts in prop::collection::vec(0..90i128, 0..4),
            claim in prop::sample::select(vec![-500, 0, 30]),
        ) {
            let purchase = Purchase { capacity, price: price << FINER, fewest, most: fewest + extra };
            let bonuses: Vec<_> = (1..).step_by(2).zip(amounts).collect();
            let mut optimum = i128::MIN;
            for subset in 0..1u32 << items.len() {
                let chosen = items.iter().enumerate().filter(|(i, _)| subset >> i & 1 == 1);
                let (profit, weight) = chosen.fold((0, 0), |sum, (_, item)| (sum.0 + item.0, sum.1 + item.1));
                for units in (fewest..=purchase.most).filter(|units| weight <= units * capacity) {
                    let bonus: i128 = bonuses.iter().filter(|b| b.0 <= units).map(|b| b.1).sum();
                    optimum = optimum.max(profit + bonus - price * units);
                }
            }
            prop_assert_eq!(best_gain(items, purchase, &bonuses, claim), optimum.max(claim));
        }
    }
}
