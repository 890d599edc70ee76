//! One 0-1 knapsack, by a Pareto list of changes to the greedy fill.
//!
//! Items enter in turn from either side of the break item. A state with room left can gain at most
//! the next outside item's ratio on it; an overfull one must lose at least the next inside item's.

use super::items::{Item, Prefix};

/// One bit of `State::flips` per item. Later items still tighten the ceiling, but a state that
/// has flipped one can no longer be written out.
const TRACKED: usize = 63;
const UNTRACKED: u64 = 1 << TRACKED;

#[derive(Clone, Copy, Debug, Default)]
struct State {
    /// Weight less room.
    excess: f64,
    profit: f64,
    flips: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Core {
    states: Vec<State>,
    merged: Vec<State>,
    /// The best solution is the items before `prefix`, with those at `flipped` toggled.
    prefix: usize,
    flipped: Vec<usize>,
    entered: Vec<usize>,
}

pub(super) struct Found {
    /// Profit and weight of a solution that beats the floor.
    pub improvement: Option<(f64, f64)>,
    /// No solution has a profit above both this and the floor.
    pub ceiling: f64,
}

impl Core {
    /// Looks for a profit above `floor`, ignoring gains below `slack`, and spends from `budget`.
    pub fn solve(
        &mut self,
        items: &[Item],
        fill: Prefix,
        room: f64,
        floor: f64,
        slack: f64,
        budget: &mut usize,
    ) -> Found {
        let start = State { excess: fill.weight - room, profit: fill.profit, flips: 0 };
        let greedy = self.top_up(items, fill.next, start);
        let mut improvement = (greedy.profit > floor).then_some(greedy);
        let mut best = floor.max(greedy.profit);
        let mut ceiling = best;
        let critical = items.get(fill.next).map_or(0.0, |item| item.ratio);
        let relaxed = start.profit - start.excess * critical;

        self.entered.clear();
        self.states.clear();
        self.states.push(start);
        let (mut inside, mut outside) = (fill.next, fill.next);
        let mut adding = false;
        while !self.states.is_empty() && (inside > 0 || outside < items.len()) && *budget > 0 {
            adding = inside == 0 || (!adding && outside < items.len());
            let (at, sign) = if adding { (outside, 1.0) } else { (inside - 1, -1.0) };
            (inside, outside) = if adding { (inside, outside + 1) } else { (inside - 1, outside) };
            let item = items[at];
            let if_flipped = relaxed - (item.profit - item.weight * critical).abs();
            if if_flipped <= best + slack {
                ceiling = ceiling.max(if_flipped);
                continue;
            }
            let bit = 1 << self.entered.len().min(TRACKED);
            self.entered.push(at);
            *budget = budget.saturating_sub(self.states.len());
            self.merge(State {
                excess: sign * item.weight,
                profit: sign * item.profit,
                flips: bit,
            });
            let fitting = self.merged.partition_point(|state| state.excess <= 0.0);
            if let Some(&state) = self.merged[..fitting].last().filter(|state| state.profit > best)
            {
                best = state.profit;
                if state.flips & UNTRACKED == 0 {
                    improvement = Some(state);
                }
            }
            let reach = Reach::at(items, inside, outside);
            self.states.resize(self.merged.len(), start);
            let mut kept = 0;
            for state in &self.merged {
                let limit = reach.of(state);
                let alive = limit > best + slack;
                self.states[kept] = *state;
                kept += usize::from(alive);
                ceiling = if !alive && limit > ceiling { limit } else { ceiling };
            }
            self.states.truncate(kept);
        }
        let reach = Reach::at(items, inside, outside);
        ceiling = self.states.iter().map(|state| reach.of(state)).fold(ceiling.max(best), f64::max);
        if let Some(state) = improvement.filter(|state| state.profit > greedy.profit) {
            let flipped = self.entered.iter().take(TRACKED).zip(0..);
            self.flipped.clear();
            self.flipped
                .extend(flipped.filter(|(_, i)| state.flips >> i & 1 == 1).map(|(at, _)| at));
        }
        let improvement = improvement.map(|state| (state.profit, state.excess + room));
        Found { improvement, ceiling: ceiling.min(relaxed) }
    }

    pub fn write_solution(&self, items: &[Item], chosen: &mut Vec<u32>) {
        chosen.clear();
        chosen.extend(items[..self.prefix].iter().map(|item| item.id));
        // Items left the prefix in falling order, so each removal leaves the earlier ones in place.
        for &at in self.flipped.iter().filter(|&&at| at < self.prefix) {
            chosen.swap_remove(at);
        }
        chosen.extend(self.flipped.iter().filter(|&&at| at >= self.prefix).map(|&at| items[at].id));
    }

    /// Adds every later item that still fits.
    fn top_up(&mut self, items: &[Item], prefix: usize, mut state: State) -> State {
        self.prefix = prefix;
        self.flipped.clear();
        for (at, item) in items.iter().enumerate().skip(prefix) {
            if state.excess + item.weight <= 0.0 {
                state.excess += item.weight;
                state.profit += item.profit;
                self.flipped.push(at);
            }
        }
        state
    }

    /// Fills `merged` with the undominated states, with and without `change`, by rising weight.
    fn merge(&mut self, change: State) {
        let count = self.states.len();
        // The sentinel ends whichever list runs out first.
        self.states.push(State { excess: f64::INFINITY, ..change });
        self.merged.resize(2 * count, change);
        let (mut plain, mut changed, mut kept) = (0, 0, 0);
        let mut richest = f64::NEG_INFINITY;
        for _ in 0..2 * count {
            let (first, second) = (self.states[plain], self.states[changed]);
            let second = State {
                excess: second.excess + change.excess,
                profit: second.profit + change.profit,
                flips: second.flips | change.flips,
            };
            let takes_plain = first.excess <= second.excess;
            let state = std::hint::select_unpredictable(takes_plain, first, second);
            plain += usize::from(takes_plain);
            changed += usize::from(!takes_plain);
            self.merged[kept] = state;
            kept += usize::from(state.profit > richest);
            richest = if state.profit > richest { state.profit } else { richest };
        }
        self.merged.truncate(kept);
    }
}

/// Bounds what a state can still become through the items outside the core.
struct Reach {
    gain_ratio: f64,
    loss_ratio: f64,
}

impl Reach {
    fn at(items: &[Item], inside: usize, outside: usize) -> Self {
        Self {
            gain_ratio: items.get(outside).map_or(0.0, |item| item.ratio),
            loss_ratio: items[..inside].last().map_or(f64::INFINITY, |item| item.ratio),
        }
    }

    #[inline]
    fn of(&self, state: &State) -> f64 {
        let ratio = if state.excess <= 0.0 { self.gain_ratio } else { self.loss_ratio };
        state.profit - state.excess * ratio
    }
}
