//! Frequency levels: the counts of units that a route may rely on to shorten its waits.
//!
//! A route that relies on an arc's first `level` levels pays a price for each, and may assume the
//! wait of the highest count below the next level. The arc earns the prices of all the levels that
//! its units reach.

use std::ops::Range;

use crate::network::{Commodity, Lists, Network};

/// Every count up to 12 is a level, which makes the waits exact there. Beyond, they are understated.
const LEVELS: [i64; 20] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 16, 20, 24, 32, 48, 64, 128];

/// No relaxed route relies on more units than this.
pub const TOP_LEVEL: i64 = LEVELS[LEVELS.len() - 1];

/// Per arc, its levels as `(arc, units)`.
#[derive(Clone, Debug)]
pub struct FrequencyLevels(Lists<(u32, i64)>);

impl FrequencyLevels {
    pub fn new(network: &Network) -> Self {
        let has_waits = network.has_waits();
        let all = network.arcs.iter().zip(0..).map(|(arc, a)| {
            let top = if has_waits && arc.wait_time > 0.0 { arc.max_units } else { 0 };
            LEVELS.into_iter().take_while(move |&units| units <= top).map(move |units| (a, units))
        });
        Self(all.collect())
    }

    /// The levels of all arcs, in one numbering.
    pub fn all(&self) -> &[(u32, i64)] {
        self.0.values()
    }

    #[inline]
    pub fn of(&self, a: usize) -> Range<usize> {
        self.0.range(a)
    }

    pub fn of_all(&self, arcs: &Range<usize>) -> Range<usize> {
        self.0.starts()[arcs.start] as usize..self.0.starts()[arcs.end] as usize
    }

    /// The levels that a route pays for. A load pays for its first unit as freight.
    #[inline]
    pub fn paid(&self, a: usize, level: u8, commodity: &Commodity) -> Range<usize> {
        let first = self.of(a).start;
        first + usize::from(commodity.demand > 0)..first + usize::from(level)
    }

    /// Whether a route that relies on arc `a` having `units` units may assume too short a wait.
    pub fn understates(&self, a: usize, units: i64) -> bool {
        !self.of(a).is_empty() && !LEVELS.contains(&units.saturating_add(1))
    }

    /// The least units that `level` stands for.
    pub fn least_units(level: u8) -> i64 {
        level.checked_sub(1).map_or(0, |at| LEVELS[usize::from(at)])
    }

    /// Whether the route can be on time at these levels, when arc `a` has at most `most(a)` units.
    pub fn allow(
        network: &Network,
        commodity: &Commodity,
        (arcs, levels): (&[u32], &[u8]),
        most: impl Fn(usize) -> i64,
    ) -> bool {
        let time = |(&a, &level): (&u32, &u8)| {
            let (a, next) = (a as usize, LEVELS.get(usize::from(level)));
            let units = next.map_or(i64::MAX, |next| next - 1).min(most(a));
            match Self::least_units(level) <= units {
                true => network.leg_time(commodity, a) + network.arcs[a].wait(units),
                false => f64::INFINITY,
            }
        };
        !commodity.has_promise()
            || arcs.iter().zip(levels).map(time).sum::<f64>() <= commodity.time_conceivable()
    }

    /// The levels of a route that is on time with `units`, lowered evenly until none can fall.
    pub fn lowest_levels(
        &self,
        network: &Network,
        commodity: &Commodity,
        (arcs, units): (&[u32], &[i64]),
        most: impl Fn(usize) -> i64 + Copy,
    ) -> Vec<u8> {
        let level = |(&a, &units): (&u32, &i64)| {
            self.0[a as usize].partition_point(|own| own.1 <= units) as u8
        };
        let mut levels: Vec<u8> = arcs.iter().zip(units).map(level).collect();
        for height in (2..=levels.iter().copied().max().unwrap_or(0)).rev() {
            for leg in 0..levels.len() {
                if levels[leg] == height {
                    levels[leg] -= 1;
                    levels[leg] +=
                        u8::from(!Self::allow(network, commodity, (arcs, &levels), most));
                }
            }
        }
        levels
    }
}
