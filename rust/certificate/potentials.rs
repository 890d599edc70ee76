//! Format 1, where any route is allowed: flow conservation is priced with potentials `π`.
//!
//! A commodity pays `π(destination) − π(origin)`. Arc `(i, j)` earns `π(j) − π(i)` for carrying
//! it, less its flow cost and the prices of the sets that hold the arc.

use super::SparseRows;
use super::checker::{Checker, by_commodity};
use super::packing::Item;
use crate::network::Commodity;

impl Checker<'_> {
    /// Per commodity, what it pays for the network if it can use it. Adds the arcs' `items`, and
    /// sets each arc's `volume` to that of the commodities that can reach it.
    pub(super) fn pay_potentials(
        &self,
        potentials: &SparseRows,
        items: &mut [Vec<Item>],
        volumes: &mut [i64],
    ) -> Vec<Option<i128>> {
        let network = self.network;
        let potentials = by_commodity(potentials, network.commodities.len(), self.quantum);
        let mut prices = vec![0; self.row_count];
        volumes.fill(0);
        let pay = |(k, commodity): (usize, &Commodity)| {
            let mut at = vec![0; network.node_count()];
            potentials[k].iter().for_each(|&(node, value)| at[node as usize] = i128::from(value));
            let (onward, back) = (self.reach(commodity, true), self.reach(commodity, false));
            let arcs: Vec<usize> =
                onward.into_iter().filter(|a| back.binary_search(a).is_ok()).collect();
            self.with_prices(k, &mut prices, |prices| {
                for &a in &arcs {
                    let rise =
                        at[network.arcs[a].head as usize] - at[network.arcs[a].tail as usize];
                    let toll = i128::from(self.toll(commodity, a, prices));
                    items[a].push((rise - toll, commodity.demand.into()));
                    volumes[a] += commodity.demand;
                }
            });
            let rise = at[commodity.destination as usize] - at[commodity.origin as usize];
            (!arcs.is_empty() || commodity.origin == commodity.destination).then_some(rise)
        };
        network.commodities.iter().enumerate().map(pay).collect()
    }

    /// The arcs, in rising order, that a route from the origin (or back from the destination) reaches.
    fn reach(&self, commodity: &Commodity, onward: bool) -> Vec<usize> {
        let network = self.network;
        let (start, goal, stars) = match onward {
            true => (commodity.origin, commodity.destination, &network.leaving),
            false => (commodity.destination, commodity.origin, &network.entering),
        };
        let mut seen = vec![false; network.node_count()];
        let (mut stack, mut arcs) = (vec![start], Vec::new());
        while let Some(node) = stack.pop().filter(|_| start != goal) {
            for a in stars[node as usize].iter().map(|&a| a as usize) {
                let next = if onward { network.arcs[a].head } else { network.arcs[a].tail };
                if self.holds(a, commodity)
                    && next != start
                    && (next == goal || network.transfer[next as usize])
                {
                    arcs.push(a);
                    if next != goal && !std::mem::replace(&mut seen[next as usize], true) {
                        stack.push(next);
                    }
                }
            }
        }
        arcs.sort_unstable();
        arcs
    }
}
