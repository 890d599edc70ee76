//! Arc costs under which a commodity may buy more departures to be on time.

use crate::network::{Arc, ArcCosts};

/// The extra departures that are offered on an arc, short of all that it may run.
const EXTRAS: [i64; 6] = [0, 1, 2, 4, 8, 24];

pub struct WithDepartures<T, U, P> {
    pub cost: T,
    /// The units that an arc runs anyway, if the commodity takes it.
    pub units: U,
    /// What one more costs.
    pub price: P,
    /// What a listed path's own cost counts for.
    pub path_weight: f64,
}

impl<T: Fn(usize) -> f64, U: Fn(usize) -> i64, P: Fn(&Arc) -> f64> ArcCosts
    for WithDepartures<T, U, P>
{
    #[inline]
    fn cost(&self, a: usize) -> f64 {
        (self.cost)(a)
    }

    fn frequencies(&self, a: usize, arc: &Arc, mut offer: impl FnMut(f64, i64)) {
        let (units, price) = ((self.units)(a).max(1).min(arc.max_units), (self.price)(arc));
        let room = arc.max_units - units;
        for extra in EXTRAS.into_iter().take_while(|&extra| extra < room) {
            offer(price * extra as f64, units + extra);
        }
        offer(price * room.min(1_000) as f64, arc.max_units);
    }

    fn path_cost(&self, cost: f64) -> f64 {
        self.path_weight * cost
    }
}
