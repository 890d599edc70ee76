//! Splits on a node's next stop for one destination, which the relaxation ignores.

use std::collections::BTreeMap;

use super::params::PARAMS;
use super::split::Side;
use crate::lagrangian::Average;
use crate::network::Network;

/// `(a commodity of the destination, the share that goes astray, sides)`, the largest shares first.
/// One side bans the next stop that most of the freight takes, and the other all the rest.
pub fn split_next_stops(network: &Network, average: &Average) -> Vec<(usize, f64, [Side; 2])> {
    let destination = |k: usize| network.site(network.commodities[k].destination);
    let next = |a: usize| network.site(network.arcs[a].head);
    let mut shares: BTreeMap<_, BTreeMap<_, f64>> = BTreeMap::new();
    for a in (0..network.lane_count).filter(|&a| network.sets_next_stop(a)) {
        for &(k, share) in &average.flows[a] {
            let stops = shares.entry((network.arcs[a].tail, destination(k as usize))).or_default();
            *stops.entry(next(a)).or_default() += f64::from(share);
        }
    }
    let conflicts = shares.into_iter().filter_map(|(pair, stops)| {
        let (&stop, most) = stops.iter().max_by(|a, b| a.1.total_cmp(b.1))?;
        let astray = stops.values().sum::<f64>() - most;
        (astray > PARAMS.choice.fractional.into()).then_some((astray, pair, stop))
    });
    let mut conflicts: Vec<_> = conflicts.collect();
    conflicts.sort_by(|a, b| b.0.total_cmp(&a.0));
    let split = |(astray, (node, end), stop)| {
        let bound_there: Vec<_> =
            (0..network.commodities.len()).filter(|&k| destination(k) == end).collect();
        let side = |bans_stop: bool| {
            let arcs = network.leaving[node as usize].iter();
            let arcs = arcs.filter(|&&a| (next(a as usize) == stop) == bans_stop);
            Side::Bans(
                arcs.flat_map(|&a| bound_there.iter().map(move |&k| (k as u32, a))).collect(),
            )
        };
        (bound_there[0], astray, [true, false].map(side))
    };
    conflicts.into_iter().take(PARAMS.choice.routes).map(split).collect()
}
