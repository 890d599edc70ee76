//! Format 1, where any route is allowed: flow conservation is priced with potentials `π`.
//!
//! A commodity pays `π(destination) − π(origin)`. Arc `(i, j)` earns `π(j) − π(i)` for carrying
//! it, less its flow cost and the prices of the sets that hold the arc.

use super::graph::{Commodity, Graph};
use super::knapsack::Item;
use super::multipliers::SparseRows;
use super::tolls::{Tolls, by_commodity};

/// Per commodity, what it pays for the network if it can use it. Adds the arcs' `items`, and
/// sets each arc's `volume` to that of the commodities that can reach it.
pub fn payments(
    graph: &Graph,
    tolls: &Tolls,
    potentials: &SparseRows,
    items: &mut [Vec<Item>],
    volumes: &mut [i64],
) -> Vec<Option<i128>> {
    let potentials = by_commodity(potentials, graph.commodities.len(), tolls.quantum);
    let mut prices = vec![0; tolls.row_count];
    volumes.fill(0);
    let pay = |(k, commodity): (usize, &Commodity)| {
        let mut at = vec![0; graph.node_count()];
        potentials[k].iter().for_each(|&(node, value)| at[node as usize] = i128::from(value));
        let (onward, back) = (reach(graph, commodity, true), reach(graph, commodity, false));
        let arcs: Vec<usize> =
            onward.into_iter().filter(|a| back.binary_search(a).is_ok()).collect();
        tolls.with_prices(k, &mut prices, |prices| {
            for &a in &arcs {
                let rise = at[graph.arcs[a].head as usize] - at[graph.arcs[a].tail as usize];
                let toll = i128::from(tolls.on(a, commodity, prices));
                items[a].push((rise - toll, commodity.demand.into()));
                volumes[a] += commodity.demand;
            }
        });
        let rise = at[commodity.destination as usize] - at[commodity.origin as usize];
        (!arcs.is_empty() || commodity.origin == commodity.destination).then_some(rise)
    };
    graph.commodities.iter().enumerate().map(pay).collect()
}

/// The arcs, in rising order, that a route from the origin (or back from the destination) reaches.
fn reach(graph: &Graph, commodity: &Commodity, onward: bool) -> Vec<usize> {
    let (start, goal, stars) = match onward {
        true => (commodity.origin, commodity.destination, &graph.leaving),
        false => (commodity.destination, commodity.origin, &graph.entering),
    };
    let mut seen = vec![false; graph.node_count()];
    let (mut stack, mut arcs) = (vec![start], Vec::new());
    while let Some(node) = stack.pop().filter(|_| start != goal) {
        for a in stars[node as usize].iter().map(|&a| a as usize) {
            let next = if onward { graph.arcs[a].head } else { graph.arcs[a].tail };
            if graph.holds(a, commodity)
                && next != start
                && (next == goal || graph.transfer[next as usize])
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
