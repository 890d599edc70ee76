//! Finds a network's regime.

use super::{Direction, Features, MANY_PAIRS, Network, Regime, ShortestPaths};

const MOST_DENSE_NODES: usize = 1_500;
/// Routes are short if, of this many commodities, at most one in twenty has a cheapest route of
/// more than `SHORT` lanes.
const SAMPLE: usize = 40;
const SHORT: usize = 3;
/// Under one next stop, a search needs the work of a network of this many times the size.
const TREE_WORK: usize = 5;

pub(super) fn regime(network: &Network) -> Regime {
    let pairs = network.commodities.len() * network.lane_count;
    let is_large = network.has(Features::ANY_ROUTE) && pairs >= MANY_PAIRS;
    let has_large_trees = network.has(Features::NEXT_STOPS) && TREE_WORK * pairs >= MANY_PAIRS;
    Regime { is_large, has_large_trees, is_dense: is_dense(network) }
}

fn is_dense(network: &Network) -> bool {
    let nodes = network.node_count() - (network.arcs.len() - network.lane_count);
    let free = (0..network.commodities.len()).filter(|&k| network.listed(k).is_none());
    if nodes > MOST_DENSE_NODES || 2 * free.clone().count() <= network.commodities.len() {
        return false;
    }
    let mut tree = ShortestPaths::default();
    let is_far = |&k: &usize| {
        let (origin, end) = (network.commodities[k].origin, network.commodities[k].destination);
        tree.run(network, origin, Direction::Forward, Some(end), |a| network.arcs[a].rate());
        network.lanes(&tree.route_to(network, end)).count() > SHORT
    };
    let sample = free.clone().step_by(free.count().div_ceil(SAMPLE));
    20 * sample.clone().filter(is_far).count() <= sample.count()
}
