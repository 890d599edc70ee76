//! The counts of units that a route may rely on to shorten its waits.
//!
//! An arc with a wait has a ladder of counts. A route that relies on the first `level` rungs pays
//! a price for each, and may assume the wait of the highest count below the next rung. The arc
//! earns the prices of all the rungs that its units reach.

use std::ops::Range;

use crate::network::{Commodity, Lists, Network};

/// Every count up to 12 is a rung, which makes the waits exact there. Beyond, they are understated.
const LADDER: [i64; 20] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 16, 20, 24, 32, 48, 64, 128];

/// No relaxed route relies on more units than this.
pub const TOP_RUNG: i64 = LADDER[LADDER.len() - 1];

/// Per arc, its rungs as `(arc, units)`.
#[derive(Clone, Debug)]
pub struct Ladders(Lists<(u32, i64)>);

impl Ladders {
    pub fn new(network: &Network) -> Self {
        let has_waits = network.has_waits();
        let ladders = network.arcs.iter().zip(0..).map(|(arc, a)| {
            let top = if has_waits && arc.wait_time > 0.0 { arc.max_units } else { 0 };
            LADDER.into_iter().take_while(move |&units| units <= top).map(move |units| (a, units))
        });
        Self(ladders.collect())
    }

    /// The rungs of all arcs, in one numbering.
    pub fn rungs(&self) -> &[(u32, i64)] {
        self.0.values()
    }

    #[inline]
    pub fn of(&self, a: usize) -> Range<usize> {
        self.0.range(a)
    }

    /// The rungs that a route pays for. A load pays for its first unit as freight.
    #[inline]
    pub fn paid(&self, a: usize, level: u8, commodity: &Commodity) -> Range<usize> {
        let first = self.of(a).start;
        first + usize::from(commodity.demand > 0)..first + usize::from(level)
    }

    /// Whether a route that relies on arc `a` having `units` units may assume too short a wait.
    pub fn understates(&self, a: usize, units: i64) -> bool {
        !self.of(a).is_empty() && !LADDER.contains(&units.saturating_add(1))
    }

    /// The least units that `level` stands for.
    pub fn least_units(level: u8) -> i64 {
        level.checked_sub(1).map_or(0, |rung| LADDER[usize::from(rung)])
    }

    /// Whether the route can be on time at these levels, when arc `a` has at most `most(a)` units.
    pub fn allow(
        network: &Network,
        commodity: &Commodity,
        (arcs, levels): (&[u32], &[u8]),
        most: impl Fn(usize) -> i64,
    ) -> bool {
        let time = |(&a, &level): (&u32, &u8)| {
            let (a, next) = (a as usize, LADDER.get(usize::from(level)));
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
            self.0[a as usize].partition_point(|rung| rung.1 <= units) as u8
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
