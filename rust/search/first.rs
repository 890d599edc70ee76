//! The first plan.

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use super::anneal::{Run, Temper};
use super::insertion::mend;
use super::moves::Bias;
use super::options::Sites;
use super::spokes::{full_loads, spokes};
use super::tuning::TUNING;
use crate::network::{Network, Plan};
use crate::progress::{Budget, Pace};

/// A feasible plan that keeps as much of `start` as it can, or one from scratch, if one turns up.
pub fn first_plan(
    network: &Network,
    start: Option<Plan>,
    seed: u64,
    budget: Budget,
) -> Option<Plan> {
    let mut rng = Pcg64Mcg::seed_from_u64(seed);
    if let Some(start) = start {
        return mend(network, start, 0, &mut rng, budget);
    }
    let bare = |routes| Plan { routes, units: vec![0; network.arcs.len()] };
    let Some(sites) = Sites::if_dense(network).filter(|sites| sites.is_large) else {
        let start = bare(full_loads(network, budget));
        return mend(network, start, TUNING.insertion.passes, &mut rng, budget);
    };
    let start = bare(spokes(network, &sites, &mut rng, budget));
    let rough = mend(network, start, 0, &mut rng, budget)?;
    let cost = budget.progress.offer_plan(network, &rough);
    let [each, most] = TUNING.spokes.first_work;
    let run = Run {
        network,
        sites: Some(&sites),
        is_dense: true,
        rents: &[],
        bias: Bias::default(),
        temper: Temper { heat: 0.3, warmth: 1.0, skip: 0.0 },
        seed: rng.random(),
        is_shared: false,
        pace: Pace::new(most.min(each * network.commodities.len() as f64), f64::INFINITY),
        budget,
    };
    let is_better = |plan: &Plan| network.evaluate(plan).is_ok_and(|priced| priced.cost() < cost);
    Some(run.anneal(&rough).0.filter(is_better).unwrap_or(rough))
}
