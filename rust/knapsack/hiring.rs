//! The knapsack under variation, where a load's cost rises smoothly with its weight.
//!
//! It is branch and bound on the weight. The loads within an interval earn no more than fits in its
//! top, and cost no less than its bottom. A narrow interval that promises a gain gets a 0-1 knapsack.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::core::Core;
use super::curve::CostCurve;
use super::items::{Item, Prefix};
use super::offer::{Effort, FEW_ITEMS, Packed};

/// An interval is narrow up to this fraction of a unit.
const NARROW: f64 = 1.0 / 32.0;
/// With at most this many items, knapsacks are quicker than halving.
const VERY_FEW_ITEMS: usize = 3;
/// The intervals that are needed grow as the inverse root of the tolerance, so it is at least this.
const FINEST: f64 = 3e-3;
/// One point of the cost curve takes about as long as this many states of the dynamic program.
const STATES_PER_POINT: usize = 24;

/// The whole weights from `low` to `high`.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Interval {
    ceiling: f64,
    low: f64,
    high: f64,
    /// That of `low`.
    cost: f64,
}

impl Eq for Interval {}

impl Ord for Interval {
    fn cmp(&self, other: &Self) -> Ordering {
        self.ceiling.total_cmp(&other.ceiling)
    }
}

impl PartialOrd for Interval {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Reusable memory.
#[derive(Clone, Debug, Default)]
pub(super) struct Intervals {
    open: BinaryHeap<Interval>,
    /// The greedy fill before each item, and after the last.
    prefixes: Vec<Prefix>,
    /// `(room, the most profit that fits in it)`.
    solved: Vec<(f64, f64)>,
}

pub(super) struct Search<'a> {
    /// By falling profit per weight.
    pub items: &'a [Item],
    pub curve: CostCurve<'a>,
    pub core: &'a mut Core,
    pub intervals: &'a mut Intervals,
    pub chosen: &'a mut Vec<u32>,
}

impl Search<'_> {
    /// Improves on the empty load `best`, and spends no effort on gains up to `known`.
    pub fn run(mut self, mut best: Packed, known: f64, effort: Effort) -> Packed {
        let (offer, count) = (self.curve.offer, self.items.len());
        let total = self.prepare();
        let lightest = self.items.iter().map(|item| item.weight).fold(f64::INFINITY, f64::min);
        self.open(lightest, total.weight.min(offer.max_load()).floor(), None);
        let worth = offer.price.max(total.profit * (offer.capacity / total.weight).min(1.0));
        let slack = if count > FEW_ITEMS { effort.tolerance.max(FINEST) * worth } else { 0.0 };
        let (mut states, mut has_tried) = (effort.states, false);
        let empty = std::mem::replace(&mut best.ceiling, f64::NEG_INFINITY);
        while let Some(Interval { ceiling, low, high, cost }) = self.intervals.open.pop() {
            let floor = best.gain.max(known);
            if ceiling <= floor + slack || states == 0 && has_tried {
                best.ceiling = best.ceiling.max(ceiling);
                break;
            }
            let profit = self.most_profit(high);
            if profit - cost <= floor + slack {
                best.ceiling = best.ceiling.max(profit - cost);
                continue;
            }
            states = states.saturating_sub(STATES_PER_POINT);
            let is_narrow = high - low <= NARROW * offer.capacity;
            let promises = || profit - self.curve.at(high).cost > floor + 0.5 * slack;
            if states == 0
                || low == high
                || count <= VERY_FEW_ITEMS
                || is_narrow && (count <= FEW_ITEMS || promises())
            {
                // With few items the true optimum is cheap to find, and closes lower intervals too.
                let needed = if count > FEW_ITEMS { floor + cost } else { 0.0 };
                self.pack((low, high, cost), needed, 0.25 * slack, &mut states, &mut best);
                has_tried = true;
            } else {
                self.halve(low, high, cost);
            }
        }
        // The margin lets a checker with other intervals finish its proof.
        best.ceiling = empty.max(best.ceiling + 0.25 * slack);
        best
    }

    /// Returns the fill with all the items.
    fn prepare(&mut self) -> Prefix {
        let Intervals { open, prefixes, solved } = &mut *self.intervals;
        open.clear();
        solved.clear();
        prefixes.clear();
        let mut fill = Prefix::default();
        for item in self.items {
            prefixes.push(fill);
            fill.fit(self.items, fill.weight + item.weight);
        }
        prefixes.push(fill);
        fill
    }

    /// The greedy fill of `room`, and the fractional optimum.
    fn fill(&self, room: f64) -> (Prefix, f64) {
        let prefixes = &self.intervals.prefixes;
        let mut fill = prefixes[prefixes.partition_point(|own| own.weight <= room) - 1];
        let profit = fill.fit(self.items, room);
        (fill, profit)
    }

    fn most_profit(&self, room: f64) -> f64 {
        let larger = self.intervals.solved.iter().filter(|own| own.0 >= room);
        larger.fold(self.fill(room).1, |least, own| least.min(own.1))
    }

    fn halve(&mut self, low: f64, high: f64, cost: f64) {
        if low <= high {
            let middle = low.midpoint(high).floor();
            self.open(low, middle, Some(cost));
            self.open(middle + 1.0, high, None);
        }
    }

    fn open(&mut self, low: f64, high: f64, cost: Option<f64>) {
        if low <= high {
            let cost = cost.unwrap_or_else(|| self.curve.at(low).cost);
            // Over many units it is tighter to say that they hold the mean load.
            let [planned, hired] = self.curve.prices();
            let rate = planned.min(hired) / self.curve.offer.capacity;
            let paying = self.items.partition_point(|item| item.ratio > rate);
            let peak = self.intervals.prefixes[paying].weight.clamp(low, high);
            let ceiling = (self.most_profit(high) - cost).min(self.fill(peak).1 - rate * peak);
            self.intervals.open.push(Interval { ceiling, low, high, cost });
        }
    }

    /// Solves the knapsack at the top of an interval, which leaves open only the weights below its
    /// solution's.
    fn pack(
        &mut self,
        (low, high, cost): (f64, f64, f64),
        needed: f64,
        slack: f64,
        states: &mut usize,
        best: &mut Packed,
    ) {
        let found = self.core.solve(self.items, self.fill(high).0, high, needed, slack, states);
        let most = found.ceiling.max(needed);
        self.intervals.solved.push((high, most));
        let Some((profit, weight)) = found.improvement.filter(|own| own.1 > 0.0) else {
            best.ceiling = best.ceiling.max(most - cost);
            return;
        };
        let hired = self.curve.at(weight);
        if profit - hired.cost > best.gain {
            self.core.write_solution(self.items, self.chosen);
            let (units, extras) = (hired.units, hired.extras);
            *best = Packed { units, extras, weight, gain: profit - hired.cost, ..*best };
        }
        best.ceiling = best.ceiling.max(most - hired.cost.max(cost));
        self.halve(low, weight - 1.0, cost);
    }
}
