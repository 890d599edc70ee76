//! Random turns.

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use super::forest::Forest;
use super::route::{Draft, TreeRoute};
use crate::search::params::PARAMS;

/// A random route for commodity `k`, which may need a new lane if `bold`.
pub fn draw(forest: &Forest, k: usize, bold: bool, rng: &mut Pcg64Mcg) -> Option<TreeRoute> {
    let (own, direct) = (&forest.routes[k], forest.direct(k));
    if direct.cost.is_finite() && !own.is_direct() && rng.random_ratio(1, 8) {
        return Some(direct);
    } else if !forest.is_free(k) {
        return forest.listed[k].choose(rng).copied();
    }
    let rate = |arcs: &[u32]| -> f64 {
        arcs.iter().map(|&a| forest.sizes.rate(forest.network, a as usize)).sum()
    };
    let stretch = 1.0 + PARAMS.trees.stretch * rng.random::<f64>();
    let most = if own.is_direct() { f64::INFINITY } else { stretch * rate(forest.arcs(own)) };
    let suits = |arcs: &[u32]| arcs != forest.arcs(own) && rate(arcs) <= most;
    let drafts = (0..4).filter_map(|_| turn(forest, k, bold, rng));
    drafts
        .filter(|draft| draft.arcs().is_some_and(suits))
        .find_map(|draft| forest.finish(k, &draft))
}

fn turn(forest: &Forest, k: usize, bold: bool, rng: &mut Pcg64Mcg) -> Option<Draft> {
    let (network, own) = (forest.network, forest.arcs(&forest.routes[k]));
    let d = forest.exits.destination(k);
    let destination = forest.exits.destinations[d];
    let mut leg = if own.is_empty() || rng.random() { 0 } else { rng.random_range(0..own.len()) };
    leg += usize::from(own.get(leg).is_some_and(|&a| network.is_hub(a as usize)));
    let origin = network.commodities[k].origin;
    let mut site = own.get(leg).map_or(origin, |&a| forest.ends[a as usize][0]);
    let mut draft = Draft::of(&own[..leg]);
    let head = |lane: u32| forest.ends[lane as usize][1];
    if rng.random_ratio(1, if bold { 3 } else { 8 }) {
        let lane = *forest.open[0][site as usize].choose(rng)?;
        site = head(lane);
        (site != destination && network.transfer[site as usize]).then_some(())?;
        draft.extend(&[lane, forest.hubs[site as usize]]);
    }
    let leaving = &network.leaving[site as usize];
    let lane = match if bold { rng.random_range(0..8) } else { 8 } {
        0..2 => forest.toward(site, d),
        2..5 => {
            let last = *forest.open[1][destination as usize].choose(rng)?;
            *leaving.iter().find(|&&lane| head(lane) == forest.ends[last as usize][0])?
        }
        5..8 => *leaving.choose(rng)?,
        _ => *forest.open[0][site as usize].choose(rng)?,
    };
    draft.push(lane);
    forest.onward(forest.ends.get(lane as usize)?[1], d, |a| draft.push(a))?;
    Some(draft)
}
