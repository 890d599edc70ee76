//! How many units each block may buy, and at what net price.

use rayon::prelude::*;

use super::extras::NEVER;
use super::graph::{Arc, Graph};
use super::instance::{Measure, UNLIMITED};
use super::knapsack::Purchase;
use super::multipliers::Certificate;
use super::quantum::{DEAREST, DOWN, FINE, Quantum};
use super::validation::Rejection;
use super::varying::{Hire, Steadiest};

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

/// What a block's units hold and cost, and how many it may have.
#[derive(Clone, Copy)]
pub struct Terms {
    pub measure: usize,
    pub purchase: Purchase,
    /// Where its load varies.
    pub hire: Option<Hire>,
}

/// Per arc, the units that all the freight that can reach it would fill in its fullest measure and,
/// under variation, in its busiest conceivable period. `volumes` are by measure.
pub fn fillable(graph: &Graph, volumes: &[Vec<i64>]) -> Vec<i64> {
    let mut units = vec![0; graph.arcs.len()];
    for (m, (measure, volumes)) in graph.measures.iter().zip(volumes).enumerate() {
        let variance: f64 = (0..graph.commodities.len()).map(|k| graph.variance(m, k)).sum();
        for (a, &capacity) in measure.capacity.iter().enumerate().filter(|own| *own.1 != UNLIMITED)
        {
            let mean = (volumes[a] as u64).div_ceil(capacity as u64) as i64;
            let surge = (NEVER * variance.sqrt() / capacity as f64 + 1.0).ceil() as i64;
            units[a] = units[a].max(if graph.hires(a) { mean.saturating_add(surge) } else { mean });
        }
    }
    units
}

/// Per block. An arc's price is what its `earnings` from cuts, its capacity duals and its sets'
/// truck prices leave of its cost.
///
/// Some best plan has no unit beyond the `fillable`, unless a contract calls for it, it shortens a
/// wait, or it repositions a fleet, which is counted apart.
pub fn terms(
    graph: &Graph,
    certificate: &Certificate,
    quantum: Quantum,
    fillable: &[i64],
    surcharges: &[i128],
    mut earnings: Vec<i128>,
) -> Result<Vec<Terms>, Rejection> {
    let (has_promises, measures) = (graph.has_promises(), graph.measures.len());
    let most = |a: usize| {
        let arc = &graph.arcs[a];
        let useful = if has_promises && arc.wait_time > 0.0 { UNLIMITED } else { fillable[a] };
        i128::from(useful.clamp(arc.min_units, arc.max_units))
    };
    let duals = |a: usize| -> i128 {
        (0..measures).map(|m| quantum.per_unit(certificate.capacity_dual(a, m, measures))).sum()
    };
    earnings.iter_mut().enumerate().for_each(|(a, earned)| *earned += duals(a));
    let mut sets = Vec::new();
    for (set, arcs) in certificate.set_arcs.iter().enumerate() {
        let (measure, capacity) = (certificate.set_measure(set), certificate.set_capacities[set]);
        let price = quantum.per_unit(certificate.truck_prices[set].into());
        let mut units = 0i128;
        for a in arcs.iter().map(|&a| a as usize) {
            let count =
                (graph.measures[measure].capacity[a] as u64).div_ceil(capacity as u64).into();
            earnings[a] = earnings[a].saturating_add(price.saturating_mul(count));
            units = units.saturating_add(most(a) * count);
            if earnings[a] > 8 * DEAREST as i128 {
                return Err(Rejection::Number);
            }
        }
        // At a price of zero or more, a set gains nothing by more room than all the demand.
        let most = units.min(1 << 53);
        let purchase = Purchase { capacity: capacity.into(), price, fewest: 0, most };
        let hire = graph.hires(arcs[0] as usize).then_some(Hire { price, most, opening: 0 });
        sets.push(Terms { measure, purchase, hire });
    }
    let steadiest = steadiest(graph);
    // The capacity rows count as freight the room that a lane cannot but leave unused.
    let opening = |a: usize| -> i128 {
        let charge = |(m, steadiest): (usize, &Steadiest)| {
            let dual = quantum.per_unit(certificate.capacity_dual(a, m, measures)) as f64 / FINE;
            let capacity = graph.measures[m].capacity[a];
            (dual > 0.0 && capacity != UNLIMITED)
                .then(|| (dual * steadiest.spare_room(capacity as f64) * DOWN) as i128)
        };
        steadiest.iter().enumerate().filter_map(charge).sum()
    };
    let own = |(a, arc): (usize, &Arc)| {
        let net = |cost: f64| quantum.per_unit(cost * DOWN) - earnings[a];
        let (capacity, fewest) = (arc.capacity.into(), arc.min_units.into());
        let price = net(arc.fixed_cost) + surcharges[a];
        let variation = graph.variation.as_ref().filter(|_| graph.hires(a));
        let hire = variation.map(|own| Hire {
            price: net(own.extra_cost[a]),
            most: fillable[a].into(),
            opening: opening(a),
        });
        Terms { measure: 0, purchase: Purchase { capacity, price, fewest, most: most(a) }, hire }
    };
    Ok(graph.arcs.par_iter().enumerate().map(own).chain(sets).collect())
}

/// Per measure, if loads vary.
fn steadiest(graph: &Graph) -> Vec<Steadiest> {
    let of_measure = |(m, measure): (usize, &Measure)| {
        let demands = measure.demand.iter().enumerate();
        Steadiest::new(demands.map(|(k, &demand)| (demand.into(), graph.variance(m, k))))
    };
    let measures = graph.measures.iter().filter(|_| graph.variation.is_some());
    measures.enumerate().map(of_measure).collect()
}
