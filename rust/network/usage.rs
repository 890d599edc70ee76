//! Which commodities can use which arcs.

use rayon::prelude::*;

use super::{Direction, Lists, Network, ShortestPaths};

impl Network {
    /// Per commodity, in rising order, the arcs that may lie on its route.
    ///
    /// With `fitting`, routes over an arc too small for the commodity alone do not count. No plan
    /// uses them, but the paper's plain LP does.
    pub fn usable_arcs(&self, fitting: bool) -> Lists<u32> {
        let per_commodity: Vec<Vec<u32>> = (0..self.commodities.len())
            .into_par_iter()
            .map_init(Default::default, |trees, k| self.usable_by(k, fitting, trees))
            .collect();
        per_commodity.into_iter().collect()
    }

    /// Commodities that have no direct option and no route wide enough for them alone.
    pub fn unroutable(&self) -> Vec<usize> {
        (0..self.commodities.len())
            .into_par_iter()
            .map_init(ShortestPaths::default, |tree, k| (!self.is_routable(k, tree)).then_some(k))
            .flatten()
            .collect()
    }

    fn is_routable(&self, k: usize, tree: &mut ShortestPaths) -> bool {
        let commodity = &self.commodities[k];
        if commodity.direct_cost.is_finite() {
            return true;
        }
        if let Some(paths) = &self.paths {
            return paths.of(k).any(|p| self.fits(commodity.demand, &paths.arcs[p]));
        }
        tree.connects(self, commodity)
    }

    fn usable_by(&self, k: usize, fitting: bool, trees: &mut [ShortestPaths; 2]) -> Vec<u32> {
        let commodity = &self.commodities[k];
        let demand = if fitting { commodity.demand } else { 0 };
        let (origin, destination) = (commodity.origin, commodity.destination);
        if let Some(paths) = &self.paths {
            let routes = paths.of(k).map(|p| &paths.arcs[p]).filter(|r| self.fits(demand, r));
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
