//! The prices of the fleets' balance.
//!
//! With a price `π` per fleet and node, every unit of the fleet on a lane pays `π(tail) − π(head)`
//! on top, and in a balanced plan these payments cancel. A unit that no load, contract or promise
//! needs only repositions, at the lesser of `fixed_cost` and `empty_cost`.

use super::graph::Graph;
use super::multipliers::Certificate;
use super::quantum::{DOWN, Quantum, times};
use super::validation::Rejection;

/// Per arc, what a planned unit pays on top, in the quanta of a unit's price.
pub fn surcharges(graph: &Graph, certificate: &Certificate, quantum: Quantum) -> Vec<i128> {
    let price = |at: usize| certificate.fleet_prices.get(at).map_or(0, |&p| quantum.per_unit(p));
    let mut surcharges = vec![0; graph.arcs.len()];
    for lane in &graph.fleet_lanes {
        surcharges[lane.arc] = price(lane.leaves) - price(lane.enters);
    }
    surcharges
}

/// At least what repositioning can gain, on each lane where its net price is below zero.
pub fn gains(graph: &Graph, quantum: Quantum, surcharges: &[i128]) -> Result<Vec<i128>, Rejection> {
    let mut gains = Vec::new();
    for lane in &graph.fleet_lanes {
        let arc = &graph.arcs[lane.arc];
        let cost = quantum.per_unit(arc.fixed_cost.min(lane.empty_cost) * DOWN);
        let price = cost + surcharges[lane.arc];
        if price < 0 && arc.is_unlimited() {
            return Err(Rejection::Fleet(lane.arc));
        } else if price < 0 {
            gains.push(times(price, arc.max_units.into()).saturating_neg());
        }
    }
    Ok(gains)
}
