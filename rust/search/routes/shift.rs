//! A commodity's change of route with those of its followers, as one change of load per arc.

use super::source::RouteSource;
use crate::search::cost::{Lanes, Model};

#[derive(Clone, Debug)]
pub struct Shift<R, L> {
    /// The commodities and their new routes.
    pub routes: Vec<(u32, R)>,
    /// The arcs and what they gain.
    pub loads: Vec<(u32, L)>,
    /// The change in the routes' own costs.
    pub cost: f64,
}

impl<R, L> Default for Shift<R, L> {
    fn default() -> Self {
        Self { routes: Vec::new(), loads: Vec::new(), cost: 0.0 }
    }
}

impl<R: Copy, L: Model> Shift<R, L> {
    /// Becomes the shift of commodity `k` to `route`; `None` if a follower cannot follow.
    #[inline]
    pub fn prepare(
        &mut self,
        source: &impl RouteSource<Route = R>,
        (lanes, demands, present): (&Lanes<L>, &[L], &[R]),
        k: usize,
        route: &R,
    ) -> Option<()> {
        let Self { routes, loads, cost } = self;
        routes.clear();
        loads.clear();
        *cost = 0.0;
        routes.push((k as u32, *route));
        source.followers(lanes, demands, k, route, routes)?;
        for (k, route) in routes.iter().map(|(k, route)| (*k as usize, route)) {
            *cost += source.cost(route) - source.cost(&present[k]);
            let (old, new) = (source.arcs(&present[k]), source.arcs(route));
            for (own, other, load) in [(old, new, -demands[k]), (new, old, demands[k])] {
                for &a in own.iter().filter(|a| !other.iter().any(|b| b == *a)) {
                    match loads.iter_mut().find(|known| known.0 == a) {
                        Some(known) => known.1 = known.1 + load,
                        None => loads.push((a, load)),
                    }
                }
            }
        }
        Some(())
    }

    /// What it would do to the penalised cost.
    #[inline]
    pub fn change(&self, lanes: &Lanes<L>) -> f64 {
        self.cost + self.loads.iter().map(|&(a, load)| lanes.change(a, load)).sum::<f64>()
    }

    /// Roughly the routes that it took to price.
    pub fn work(&self) -> u64 {
        2 * self.routes.len() as u64
    }
}
