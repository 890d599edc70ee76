//! Whether a certificate has the form under which its multipliers give a bound.

use super::graph::Graph;
use super::instance::MAX_VOLUME;
use super::multipliers::{Certificate, SparseRows};

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Rejection {
    #[error("its tables do not match the instance's arcs, nodes and commodities")]
    Shape,
    #[error("it holds a price that is negative, too large or not a number")]
    Number,
    #[error("arc set {0} is not one that the bound may use")]
    Set(usize),
    #[error("cut {0} is not one that the bound may use")]
    Cut(usize),
    #[error("its fleet prices pay for any number of empty runs on arc {0}")]
    Fleet(usize),
    #[error("its form does not cover {0}")]
    Rule(&'static str),
    #[error("a commodity of the instance has no route")]
    Unroutable,
}

pub fn validate(graph: &Graph, certificate: &Certificate) -> Result<(), Rejection> {
    if !is_shaped(graph, certificate) {
        return Err(Rejection::Shape);
    } else if !has_sound_numbers(certificate) {
        return Err(Rejection::Number);
    } else if let Some(rule) = uncovered_rule(graph, certificate) {
        return Err(Rejection::Rule(rule));
    }
    let invalid =
        (0..certificate.set_arcs.len()).find(|&set| !is_valid_set(graph, certificate, set));
    invalid.map_or(Ok(()), |set| Err(Rejection::Set(set)))
}

fn is_shaped(graph: &Graph, certificate: &Certificate) -> bool {
    let Certificate { set_capacities, truck_prices, levels, prices, gains, .. } = certificate;
    let (arcs, sets) = (graph.arcs.len(), certificate.set_arcs.len());
    let fits = |rows: &SparseRows, count: usize| {
        let is_known = |k: &u32| (*k as usize) < graph.commodities.len();
        let is_sound =
            |row: &[u32]| row.is_sorted_by(|a, b| a < b) && row.last().is_none_or(is_known);
        rows.commodities.len() == count
            && rows.commodities.values().len() == rows.values.len()
            && rows.commodities.iter().all(is_sound)
    };
    fits(prices, arcs + sets + levels.len())
        && [set_capacities.len(), truck_prices.len(), gains.len().wrapping_sub(arcs)] == [sets; 3]
        && [0, sets].contains(&certificate.set_measures.len())
        && [0, arcs * graph.measures.len()].contains(&certificate.capacity_duals.len())
        && [0, graph.fleet_places].contains(&certificate.fleet_prices.len())
        && levels.is_sorted_by(|a, b| a < b)
        && levels.iter().all(|&(a, units)| (a as usize) < arcs && units > 0)
        && certificate.potentials.as_ref().is_none_or(|potentials| {
            fits(potentials, graph.node_count())
                && prices.commodities.starts()[arcs] == 0
                && levels.is_empty()
        })
}

fn has_sound_numbers(certificate: &Certificate) -> bool {
    let Certificate { prices, truck_prices, capacity_duals, potentials, gains, .. } = certificate;
    let cuts = certificate.cuts.iter().map(|cut| &cut.price);
    let singles = prices.values.iter().chain(truck_prices).chain(cuts).map(|&own| f64::from(own));
    singles.chain(capacity_duals.iter().copied()).all(|price| (0.0..1e200).contains(&price))
        && potentials.iter().flat_map(|rows| &rows.values).all(|potential| potential.is_finite())
        && gains
            .iter()
            .chain([&certificate.bound])
            .chain(&certificate.fleet_prices)
            .all(|value| value.abs() < 1e200)
}

/// Node potentials, the form of format 1, know loads of one firm measure and no times.
fn uncovered_rule(graph: &Graph, certificate: &Certificate) -> Option<&'static str> {
    certificate.potentials.as_ref()?;
    let has_waits = graph.has_promises() && graph.arcs.iter().any(|arc| arc.wait_time > 0.0);
    let rules = [
        (graph.variation.is_some(), "demands that vary"),
        (graph.measures.len() > 1, "further measures"),
        (has_waits, "waits under lead times"),
    ];
    rules.into_iter().find_map(|(holds, rule)| holds.then_some(rule))
}

/// Tolls are added up arc by arc, so a route must not be able to meet the set twice.
fn is_valid_set(graph: &Graph, certificate: &Certificate, set: usize) -> bool {
    let (members, capacity) = (&certificate.set_arcs[set], certificate.set_capacities[set]);
    let Some(measure) = graph.measures.get(certificate.set_measure(set)) else { return false };
    let arcs = || members.iter().map(|&a| &graph.arcs[a as usize]);
    members.is_sorted_by(|a, b| a < b)
        && members.last().is_some_and(|&a| (a as usize) < graph.arcs.len())
        && members.iter().all(|&a| measure.capacity[a as usize] <= MAX_VOLUME)
        && (1..=MAX_VOLUME).contains(&capacity)
        && (arcs().zip(arcs().skip(1)).all(|(a, b)| a.tail == b.tail)
            || arcs().zip(arcs().skip(1)).all(|(a, b)| a.head == b.head))
}
