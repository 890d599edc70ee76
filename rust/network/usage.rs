//! Which commodities can use which arcs.

use rayon::prelude::*;

use super::{Arc, Direction, Finder, Lists, Network, Route, Routes, ShortestPaths};

impl Network {
    /// Per commodity, in rising order, the arcs that may lie on a route that could carry it alone.
    pub fn usable_arcs(&self) -> Lists<u32> {
        let per_commodity: Vec<Vec<u32>> = (0..self.commodities.len())
            .into_par_iter()
            .map_init(Default::default, |trees, k| self.usable_by(k, trees))
            .collect();
        per_commodity.into_iter().collect()
    }

    /// Commodities that have no direct option, and no route that is wide enough for them alone
    /// and can be on time.
    pub fn unroutable(&self) -> Vec<usize> {
        let is_stuck = |_: &mut (), finder: &mut Finder, k: usize| {
            let is_wide = |a: usize| self.measures.is_empty() || self.can_carry(k, &[a as u32]);
            let cost = |a: usize| if is_wide(a) { 0.0 } else { f64::INFINITY };
            self.commodities[k].direct_cost.is_infinite()
                && finder.search(self, k, &cost, f64::INFINITY, 1).is_infinite()
        };
        let stuck = self.map_commodities(&vec![0.0; self.arcs.len()], || (), is_stuck);
        (0..stuck.len()).filter(|&k| stuck[k]).collect()
    }

    /// The routes that are cheapest when units are bought by the fraction. They may overload arcs.
    /// A commodity with no route is marked direct.
    pub fn linear_routes(&self) -> Routes {
        let rates: Vec<f64> = self.arcs.iter().map(Arc::rate).collect();
        let route = |_: &mut (), finder: &mut Finder, k: usize| {
            let demand = self.commodities[k].demand as f64;
            finder
                .cheapest(self, k, &|a: usize| rates[a] * demand)
                .map_or(Route::Direct, |way| way.0)
        };
        self.map_commodities(&rates, || (), route)
    }

    fn usable_by(&self, k: usize, trees: &mut [ShortestPaths; 2]) -> Vec<u32> {
        let commodity = &self.commodities[k];
        let demand = commodity.demand;
        let (origin, destination) = (commodity.origin, commodity.destination);
        if let Some(listed) = self.listed(k) {
            let routes = listed.map(|p| &self.paths.arcs[p]).filter(|r| self.fits(demand, r));
            let mut arcs: Vec<u32> = routes.flatten().copied().collect();
            arcs.sort_unstable();
            arcs.dedup();
            return arcs;
        }
        let allowed = |a: usize| {
            let arc = &self.arcs[a];
            (arc.tail == origin || self.transfer[arc.tail as usize])
                && (arc.head == destination || self.transfer[arc.head as usize])
                && arc.head != origin
                && arc.tail != destination
                && demand <= arc.max_load()
        };
        let length = |a| if allowed(a) { 1.0 } else { f64::INFINITY };
        let [from_origin, to_destination] = trees;
        from_origin.run(self, origin, Direction::Forward, None, length);
        to_destination.run(self, destination, Direction::Backward, None, length);
        let mut arcs: Vec<u32> = (0..self.node_count())
            .filter(|&node| from_origin.distance[node].is_finite())
            .flat_map(|node| self.leaving[node].iter().copied())
            .filter(|&a| {
                let head = self.arcs[a as usize].head;
                allowed(a as usize) && to_destination.distance[head as usize].is_finite()
            })
            .collect();
        arcs.sort_unstable();
        arcs
    }
}
