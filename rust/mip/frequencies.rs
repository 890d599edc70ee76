//! The unit counts that put one route on time.
//!
//! A *frequency* is a least vector of counts that is on time: for two legs, perhaps (1, 4), (2, 2)
//! and (4, 1). A tight promise has hundreds of them, so each leg has a top count that stands for
//! "this many or more". No plan is lost that way, but a frequency with a top count may be late by
//! itself. It is then *open*, and a time row must hold the route to its promise.

use crate::network::{Arc, Commodity, Network};

/// A leg's top count, unless the leg needs more whatever the others run.
const TOP_COUNT: i64 = 16;
/// A greater need is stated as this one, which keeps coefficients within a solver's range.
pub const MAX_COUNT: i64 = 1_024;
/// A route with more frequencies, or more vectors to try, gets one open frequency.
const MAX_FREQUENCIES: usize = 64;
const MAX_TRIED: i64 = 4_096;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frequency {
    /// `(arc, count)` for the legs that have a wait.
    pub counts: Vec<(u32, i64)>,
    pub is_open: bool,
}

/// A count below which the arc's wait is longer than `slack`; at least 1.
pub fn least_count(arc: &Arc, slack: f64) -> i64 {
    ((arc.wait_time / slack * (1.0 - 1e-12)).ceil() as i64).clamp(1, MAX_COUNT)
}

/// What the promise leaves for the waits on a route.
pub fn time_for_waits(network: &Network, commodity: &Commodity, arcs: &[u32]) -> f64 {
    let fixed = arcs.iter().map(|&a| network.leg_time(commodity, a as usize));
    commodity.time_conceivable() - fixed.sum::<f64>()
}

struct Leg<'a> {
    arc: &'a Arc,
    low: i64,
    top: i64,
    limit: i64,
}

impl Leg<'_> {
    /// The shortest wait that `count` stands for.
    fn wait(&self, count: i64) -> f64 {
        self.arc.wait(if count == self.top { self.limit } else { count })
    }
}

/// None if the route cannot be on time within the arcs' `limits`. Without `nested`, at most one.
pub fn frequencies(
    network: &Network,
    commodity: &Commodity,
    route: &[u32],
    limits: &[i64],
    nested: bool,
) -> Vec<Frequency> {
    if !commodity.has_promise() {
        return vec![Frequency::default()];
    }
    let slack = time_for_waits(network, commodity, route);
    let waiting = || route.iter().copied().filter(|&a| network.arcs[a as usize].wait_time > 0.0);
    let shortest = |a: u32| network.arcs[a as usize].wait(limits[a as usize]);
    let spare = slack - waiting().map(shortest).sum::<f64>();
    if spare < 0.0 {
        return Vec::new();
    }
    let leg = |a: u32| {
        let (arc, limit) = (&network.arcs[a as usize], limits[a as usize]);
        let low = least_count(arc, spare + shortest(a)).max(arc.min_units).min(limit);
        Leg { arc, low, top: low.max(TOP_COUNT).min(limit), limit }
    };
    let legs: Vec<Leg> = waiting().map(leg).collect();
    let frequency = |counts: Vec<i64>| {
        let waits = legs.iter().zip(&counts).map(|(leg, &count)| leg.arc.wait(count));
        Frequency { is_open: waits.sum::<f64>() > slack, counts: waiting().zip(counts).collect() }
    };
    let lows = frequency(legs.iter().map(|leg| leg.low).collect());
    let tried = legs.iter().fold(1i64, |n, leg| n.saturating_mul(leg.top - leg.low + 1));
    if nested && lows.is_open && tried <= MAX_TRIED {
        let mut found = Vec::new();
        extend(&legs, slack, &mut Vec::new(), &mut found);
        if found.len() <= MAX_FREQUENCIES {
            return found.into_iter().map(frequency).collect();
        }
    }
    vec![lows]
}

/// Adds the least on-time vectors that begin with `counts`. They come in rising order, so a vector
/// is least unless an earlier one is nowhere above it.
fn extend(legs: &[Leg], slack: f64, counts: &mut Vec<i64>, found: &mut Vec<Vec<i64>>) {
    let Some(leg) = legs.get(counts.len()) else {
        if !found.iter().any(|known| known.iter().zip(&*counts).all(|(a, b)| a <= b)) {
            found.push(counts.clone());
        }
        return;
    };
    for count in (leg.low..=leg.top).filter(|&count| leg.wait(count) <= slack) {
        counts.push(count);
        extend(legs, slack - leg.wait(count), counts, found);
        counts.pop();
        if counts.len() + 1 == legs.len() {
            break;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn on_two_legs(lead_time: f64, limit: i64) -> Vec<(i64, i64, bool)> {
        let leg = |tail| Arc { wait_time: 4.0, ..Arc::new(tail, tail + 1, 10, 1.0) };
        let commodity = Commodity { lead_time, ..Commodity::new(0, 2, 1) };
        let network =
            Network::new(vec![true; 3], vec![leg(0), leg(1)], vec![commodity], None).unwrap();
        let found = frequencies(&network, &commodity, &[0, 1], &[limit; 2], true);
        found.iter().map(|f| (f.counts[0].1, f.counts[1].1, f.is_open)).collect()
    }

    #[test]
    fn lists_the_least_vectors() {
        assert_eq!(on_two_legs(5.0, 100), [(1, 4, false), (2, 2, false), (4, 1, false)]);
        assert_eq!(on_two_legs(5.0, 3), [(2, 2, false)]);
        assert_eq!(on_two_legs(5.0, 1), []);
    }

    #[test]
    fn a_count_past_the_top_is_open() {
        assert_eq!(on_two_legs(4.1, 100), [(1, 16, true), (2, 2, false), (16, 1, true)]);
    }
}
