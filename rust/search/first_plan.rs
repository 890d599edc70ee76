//! The first plan.

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use super::anneal::{Run, Style, Temper};
use super::construct::{full_loads, hub_and_spoke, make_feasible};
use super::moves::Bias;
use super::params::PARAMS;
use super::problem::Problem;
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
        return make_feasible(network, start, 0, &mut rng, budget);
    }
    let problem = &Problem::new(network);
    let bare = |routes| Plan { routes, units: vec![0; network.arcs.len()] };
    let Some(sites) =
        problem.sites.as_ref().filter(|_| problem.is_large || problem.compares_hubs())
    else {
        let start = bare(full_loads(problem, budget));
        return make_feasible(network, start, PARAMS.insertion.passes, &mut rng, budget);
    };
    let start = bare(hub_and_spoke(problem, sites, 0, &mut rng, budget));
    let rough = make_feasible(network, start, 0, &mut rng, budget)?;
    let cost = budget.progress.offer_plan(network, &rough);
    let [each, most] = PARAMS.slope_scaling.first_work;
    let run = Run {
        problem,
        style: Style::OnDemand,
        capacity_duals: &[],
        bias: Bias::default(),
        temper: Temper { heat: 0.3, warmth: 1.0, skip: 0.0 },
        seed: rng.random(),
        threads: 1,
        pace: Pace::new(most.min(each * network.commodities.len() as f64), f64::INFINITY),
        budget,
    };
    Some(run.anneal(&rough).plan.filter(|plan| network.cost(plan) < cost).unwrap_or(rough))
}
