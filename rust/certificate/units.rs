//! How many units each block may buy, and at what net price.

use super::graph::{Arc, Graph};
use super::instance::UNLIMITED;
use super::knapsack::Purchase;
use super::multipliers::Certificate;
use super::quantum::{DEAREST, DOWN, Quantum};
use super::validation::Rejection;

/// Per arc, at least the sum of `demand` over the commodities that simple routes can bring it.
pub fn volumes(graph: &Graph, demand: &[i64]) -> Vec<i64> {
    let mut volumes = vec![0; graph.arcs.len()];
    let (mut sent, mut received) = (vec![0; graph.node_count()], vec![0; graph.node_count()]);
    for (commodity, &demand) in graph.commodities.iter().zip(demand) {
        if let Some(listed) = graph.listed(commodity) {
            let paths = listed.map(|p| &graph.paths.arcs[p]);
            let open =
                paths.filter(|arcs| arcs.iter().all(|&a| graph.holds(a as usize, commodity)));
            let mut arcs: Vec<u32> = open.flatten().copied().collect();
            arcs.sort_unstable();
            arcs.dedup();
            arcs.into_iter().for_each(|a| volumes[a as usize] += demand);
        } else {
            sent[commodity.origin as usize] += demand;
            received[commodity.destination as usize] += demand;
        }
    }
    let all: i64 = sent.iter().sum();
    for (volume, arc) in volumes.iter_mut().zip(&graph.arcs) {
        let (tail, head) = (arc.tail as usize, arc.head as usize);
        let leaving = if graph.transfer[tail] { all - received[tail] } else { sent[tail] };
        let entering = if graph.transfer[head] { all - sent[head] } else { received[head] };
        *volume += leaving.min(entering);
    }
    volumes
}

/// Per arc, a count that some best plan does not pass, given the `volumes` in each measure. It buys
/// no unit that it could never fill, unless a contract calls for it or it could shorten a wait.
pub fn most_units(graph: &Graph, volumes: &[Vec<i64>]) -> Vec<i64> {
    let has_promises = graph.has_promises();
    let most = |(a, arc): (usize, &Arc)| {
        let limited =
            graph.measures.iter().zip(volumes).filter(|(m, _)| m.capacity[a] != UNLIMITED);
        let filled = limited.map(|(m, own)| (own[a] as u64).div_ceil(m.capacity[a] as u64) as i64);
        let waits = has_promises && arc.wait_time > 0.0;
        let useful = if waits { UNLIMITED } else { filled.fold(0, i64::max) };
        useful.clamp(arc.min_units, arc.max_units)
    };
    graph.arcs.iter().enumerate().map(most).collect()
}

/// Per block. An arc's price is what its capacity dual and its sets' truck prices leave of its cost.
pub fn purchases(
    graph: &Graph,
    certificate: &Certificate,
    quantum: Quantum,
    most_units: &[i64],
) -> Result<Vec<Purchase>, Rejection> {
    let purchase = |(a, arc): (usize, &Arc)| Purchase {
        capacity: arc.capacity.into(),
        price: quantum.per_unit(arc.fixed_cost * DOWN)
            - quantum.per_unit(certificate.capacity_dual(a)),
        fewest: arc.min_units.into(),
        most: most_units[a].into(),
    };
    let mut purchases: Vec<Purchase> = graph.arcs.iter().enumerate().map(purchase).collect();
    for (set, arcs) in certificate.set_arcs.iter().enumerate() {
        let capacity = i128::from(certificate.set_capacities[set]);
        let price = quantum.per_unit(certificate.truck_prices[set].into());
        let mut most = 0i128;
        for &a in arcs {
            let own = &mut purchases[a as usize];
            let count = (own.capacity + capacity - 1) / capacity;
            own.price = own.price.saturating_sub(price.saturating_mul(count));
            most = most.saturating_add(own.most * count);
            if own.price < -4 * DEAREST as i128 {
                return Err(Rejection::Number);
            }
        }
        // At a price of zero or more, a set gains nothing by more room than all the demand.
        purchases.push(Purchase { capacity, price, fewest: 0, most: most.min(1 << 53) });
    }
    Ok(purchases)
}
