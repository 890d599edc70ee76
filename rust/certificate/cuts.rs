//! The rows of the cuts. Each pays its price for the whole units that must cross it, and its lanes
//! earn that price for those that they run.

use super::graph::Graph;
use super::instance::MAX_VOLUME;
use super::multipliers::Cut;
use super::quantum::{DEAREST, Quantum, times};
use super::validation::Rejection;

/// No cut counts for more quanta than this, so that their sum cannot overflow.
const MOST_OWED: i128 = 1 << 90;

pub struct Payments {
    /// Per cut.
    pub owed: Vec<i128>,
    /// Per arc, for each unit.
    pub earnings: Vec<i128>,
}

pub fn payments(graph: &Graph, cuts: &[Cut], quantum: Quantum) -> Result<Payments, Rejection> {
    let mut all = Payments { owed: Vec::new(), earnings: vec![0; graph.arcs.len()] };
    for (number, cut) in cuts.iter().enumerate() {
        let (counts, units) = row(graph, cut).ok_or(Rejection::Cut(number))?;
        let price = quantum.per_unit(cut.price.into());
        all.owed.push(times(price, units.into()).min(MOST_OWED));
        for (a, count) in counts {
            all.earnings[a] = all.earnings[a].saturating_add(price.saturating_mul(count.into()));
            if all.earnings[a] > DEAREST as i128 {
                return Err(Rejection::Number);
            }
        }
    }
    Ok(all)
}

/// The lanes with what a unit of each counts for, and the least that those add up to. `None` if the
/// row does not hold, as under variation.
fn row(graph: &Graph, cut: &Cut) -> Option<(Vec<(usize, u64)>, u64)> {
    let measure = graph.measures.get(cut.measure).filter(|_| graph.variation.is_none())?;
    let capacity = (1..=MAX_VOLUME).contains(&cut.capacity).then_some(cut.capacity as u64)?;
    let mut is_inside = vec![false; graph.site_count()];
    for &site in &cut.sites {
        *is_inside.get_mut(site as usize)? = true;
    }
    for hub in &graph.arcs[graph.lane_count..] {
        is_inside.push(is_inside[hub.head as usize]);
    }
    let leaves = |from: u32, to: u32| is_inside[from as usize] && !is_inside[to as usize];
    let captives = graph.commodities.iter().filter(|own| own.direct_cost.is_infinite());
    let crossing = captives.filter(|own| leaves(own.origin, own.destination));
    let volume: i64 = crossing.map(|own| measure.demand[own.id]).sum();
    let lanes = (0..graph.lane_count).filter(|&a| leaves(graph.arcs[a].tail, graph.arcs[a].head));
    let count = |a: usize| {
        let own = measure.capacity[a];
        (own <= MAX_VOLUME).then(|| (a, (own as u64).div_ceil(capacity)))
    };
    Some((lanes.map(count).collect::<Option<_>>()?, (volume as u64).div_ceil(capacity)))
}
