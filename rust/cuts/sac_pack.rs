//! Exact separation of SAC-Pack rows: packing rows whose profits are 0 or 1.
//!
//! Take the chosen items by rising demand. `α_t` counts those whose running volume is at most
//! `t·q`, so an item that brings the running volume to `W` adds `z_k − Y(W)` to the violation,
//! where `Y(W)` is the share of the levels that can carry `W`. `Y` never rises, so a state with
//! more volume and more value dominates, and a DP over the undominated states is exact.

use super::packing::Packing;
use crate::mip::ArcPoint;

/// A longer list is thinned, which bounds the time on contrived data. Lists hold at most one
/// state per volume, and a few hundred on real arcs.
const MAX_STATES: usize = 1 << 16;

/// A subset of items in a DP over Pareto lists.
#[derive(Clone, Copy, Debug)]
pub struct State {
    pub volume: i64,
    pub value: f64,
    /// The subset's last link in its [`Trail`].
    pub link: u32,
}

impl State {
    pub const EMPTY: Self = Self { volume: 0, value: 0.0, link: u32::MAX };
}

/// The subsets of all states, as linked lists that share their beginnings.
#[derive(Default)]
pub struct Trail(Vec<(u32, u32)>);

impl Trail {
    pub fn extend(&mut self, link: u32, item: usize) -> u32 {
        self.0.push((link, item as u32));
        self.0.len() as u32 - 1
    }

    pub fn items(&self, state: &State) -> impl Iterator<Item = usize> {
        let entry = |link: u32| self.0.get(link as usize);
        std::iter::successors(entry(state.link), move |&&(link, _)| entry(link))
            .map(|&(_, item)| item as usize)
    }
}

/// Up to `count` undominated subsets with their violations, the most violated first. Some may not
/// be violated.
pub fn best_subsets(point: &ArcPoint, count: usize) -> Vec<(Packing, f64)> {
    // Past the highest level in use, more volume changes nothing.
    let ceiling = point.top_room().saturating_add(1);
    let mut trail = Trail::default();
    // By falling volume and rising value.
    let (mut states, mut next) = (vec![State::EMPTY], Vec::<State>::new());
    for &item in &point.support {
        let grow = |state: &State| {
            let volume = (state.volume + point.demands[item]).min(ceiling);
            let value = state.value + point.flows[item] - point.tail_sum(volume);
            State { volume, value, link: state.link }
        };
        let mut without = states.iter().copied().peekable();
        let mut with = states.iter().map(grow).peekable();
        loop {
            let grown = match (with.peek(), without.peek()) {
                (Some(with), Some(without)) => with.volume >= without.volume,
                (with, _) => with.is_some(),
            };
            let Some(mut state) = (if grown { with.next() } else { without.next() }) else { break };
            if next.last().is_some_and(|last| last.value >= state.value) {
                continue;
            }
            next.pop_if(|last| last.volume == state.volume);
            if grown {
                state.link = trail.extend(state.link, item);
            }
            next.push(state);
        }
        states.clear();
        let stride = next.len().div_ceil(MAX_STATES);
        states.extend(next.drain(..).rev().step_by(stride).rev());
    }
    let best = states.iter().rev().filter(|state| state.volume > 0).take(count);
    best.map(|state| (Packing::of_items(trail.items(state)), state.value)).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::cuts::testing::{arc_points, greatest_violation};

    #[test]
    fn finds_the_row_of_the_papers_first_example() {
        let point = ArcPoint::new(100, vec![60, 70], vec![0.5, 0.4], vec![(1, 0.58)]);
        let (packing, violation) = best_subsets(&point, 1).remove(0);
        assert_eq!(packing, Packing::of_items([1, 0]));
        assert!((violation - 0.32).abs() < 1e-12);
    }

    proptest! {
        #[test]
        fn agrees_with_brute_force(point in arc_points(7)) {
            let found = best_subsets(&point, 3);
            for (packing, value) in &found {
                prop_assert!((packing.violation(&point) - value).abs() < 1e-9);
            }
            let best = found.first().map_or(0.0, |&(_, value)| value.max(0.0));
            prop_assert!((best - greatest_violation(&point, 1)).abs() < 1e-6);
        }
    }
}
