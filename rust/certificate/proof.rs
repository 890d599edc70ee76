//! The bound at a certificate's multipliers: what the commodities pay, less what the blocks gain.

use rayon::prelude::*;

use super::graph::{Commodity, Graph};
use super::instance::Instance;
use super::knapsack::Item;
use super::multipliers::Certificate;
use super::tolls::Tolls;
use super::units::Terms;
use super::validation::{Rejection, validate};
use super::{cuts, fleets, knapsack, potentials, routes, units, varying};

/// The quanta by which a block's search for its best count can err, as it rounds to them.
const SLIP: i128 = 2;

/// The bound that the certificate's multipliers prove, whatever it claims.
pub fn prove(instance: Instance, certificate: &Certificate) -> Result<f64, Rejection> {
    let graph = &Graph::new(&instance);
    drop(instance);
    validate(graph, certificate)?;
    let tolls = &Tolls::new(graph, certificate);
    let mut volumes: Vec<Vec<i64>> =
        graph.measures.iter().map(|measure| units::volumes(graph, &measure.demand)).collect();
    let mut items = vec![Vec::new(); certificate.gains.len()];
    let payments = match &certificate.potentials {
        Some(own) => potentials::payments(graph, tolls, own, &mut items, &mut volumes[0]),
        None => routes::payments(graph, tolls),
    };
    let pay = |(payment, commodity): (Option<i128>, &Commodity)| {
        let direct = Some(commodity.direct_cost).filter(|cost| cost.is_finite());
        payment.into_iter().chain(direct.map(|cost| tolls.quantum.cost(cost).into())).min()
    };
    let paid: Option<i128> = payments.into_iter().zip(&graph.commodities).map(pay).sum();
    let paid = paid.ok_or(Rejection::Unroutable)?;

    let surcharges = fleets::surcharges(graph, certificate, tolls.quantum);
    let mut gains = fleets::gains(graph, tolls.quantum, &surcharges)?;
    let fillable = units::fillable(graph, &volumes);
    let cuts = cuts::payments(graph, &certificate.cuts, tolls.quantum)?;
    gains.extend(cuts.owed.iter().map(|owed| -owed));
    let terms =
        units::terms(graph, certificate, tolls.quantum, &fillable, &surcharges, cuts.earnings)?;
    let blocks = items.into_par_iter().zip(terms).enumerate().with_max_len(64);
    gains.par_extend(
        blocks.map(|(b, (items, terms))| gain(graph, certificate, tolls, b, items, terms)),
    );
    let bound = tolls.quantum.worth(net(paid, gains));
    Ok(if graph.has_whole_costs() { bound.ceil() } else { bound })
}

/// The commodities that surely have no direct option and no route that is wide and fast enough.
pub fn unroutable(instance: &Instance) -> Vec<usize> {
    let graph = Graph::new(instance);
    let payments = routes::payments(&graph, &Tolls::none(&graph));
    let is_stuck =
        |&k: &usize| payments[k].is_none() && graph.commodities[k].direct_cost.is_infinite();
    (0..payments.len()).filter(is_stuck).collect()
}

/// At least what block `b` can gain from its own prices and the further `items`.
fn gain(
    graph: &Graph,
    certificate: &Certificate,
    tolls: &Tolls,
    b: usize,
    mut items: Vec<Item>,
    Terms { measure, purchase, hire }: Terms,
) -> i128 {
    let quantum = tolls.quantum;
    let row = |row: usize| {
        certificate.prices.row(row).map(|(k, price)| (k, i128::from(quantum.price(price.into()))))
    };
    let levels = if b < graph.arcs.len() { &tolls.levels[b] } else { &[] };
    let bonus = |&(units, at): &(i64, u32)| (units.into(), row(at as usize).map(|own| own.1).sum());
    let bonuses: Vec<(i128, i128)> = levels.iter().map(bonus).collect();
    let claim = (certificate.gains[b] * quantum.per_cost) as i128;
    let item = |k: usize, price: i128| (price, graph.measures[measure].demand[k].into());
    SLIP + if let Some(hire) = hire {
        let items = row(b).map(|(k, price)| (item(k, price), graph.variance(measure, k)));
        varying::best_gain(items.collect(), purchase, hire, &bonuses, claim)
    } else {
        items.extend(row(b).map(|(k, price)| item(k, price)));
        knapsack::best_gain(items, purchase, &bonuses, claim)
    }
}

/// What is `paid` less the `gains`, and at least zero. A sum saturates on the safe side.
fn net(paid: i128, gains: Vec<i128>) -> i128 {
    let (losses, profits): (Vec<i128>, _) = gains.into_iter().partition(|&gain| gain < 0);
    let [losses, profits] =
        [losses, profits].map(|own| own.into_iter().fold(0, i128::saturating_add));
    if profits >= i128::MAX >> 2 { 0 } else { paid.saturating_sub(profits + losses).max(0) }
}
