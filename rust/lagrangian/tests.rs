use std::sync::Arc;

use super::{Ascent, Decomposition, Relaxation};
use crate::generate::{Size, fulfillment};
use crate::knapsack::Effort;
use crate::network::{Features, Network};
use crate::progress::{Budget, Progress};
use crate::testing::{TINY_MIXES, cheapest_plan, tiny_network};
use crate::threads::with_threads;

fn ascend(decomposition: &Decomposition, iterations: usize) -> Ascent {
    let (progress, mut ascent) = (Progress::new(0.0), Ascent::default());
    ascent.run(decomposition, Budget::new(&progress, f64::INFINITY, Some(iterations)), usize::MAX);
    ascent
}

#[test]
fn no_bound_passes_a_plan_under_any_mix_of_the_rules() {
    let mut ratios = Vec::new();
    for seed in 0..TINY_MIXES {
        let network = Arc::new(tiny_network(seed));
        let (least, decomposition) =
            (cheapest_plan(&network), Decomposition::new(network).unwrap());
        let ascent = with_threads(1, || ascend(&decomposition, 400));
        if least.is_finite() {
            let bound = decomposition.problem.costs.round_up(ascent.bound());
            assert!(!ascent.infeasible && bound <= least, "seed {seed}: {bound} > {least}");
            ratios.push(bound / least.max(1.0));
        }
    }
    ratios.sort_by(f64::total_cmp);
    assert!(ratios.len() > 150 && ratios[ratios.len() / 2] > 0.9);
}

#[test]
fn a_restored_snapshot_proves_its_bound_again() {
    // Odd seeds have listed paths, on which a proof leaves the prices as they are.
    for seed in (1..TINY_MIXES).step_by(6) {
        let decomposition = Decomposition::new(tiny_network(seed).into()).unwrap();
        with_threads(1, || {
            let Some(best) = ascend(&decomposition, 150).best else { return };
            let mut relaxation = Relaxation::new(&decomposition);
            relaxation.restore(&best.snapshot);
            let again = relaxation.prove(Effort { states: 20_000, tolerance: 1e-6 }).bound;
            assert!(again == best.proof.bound, "seed {seed}");
        });
    }
}

/// Test builds also check that the threads' claims on scattered elements never meet.
#[test]
fn every_engine_gives_the_same_bound_on_any_number_of_threads() {
    let listed = fulfillment(Size::GROUPS[0], 1).unwrap().network;
    let Network { transfer, arcs, commodities, .. } = listed.clone();
    let free = |copies: usize| {
        Network::new(transfer.clone(), arcs.clone(), commodities.repeat(copies), None).unwrap()
    };
    for (network, has_potentials) in [(listed, false), (free(1), true), (free(7), false)] {
        let iterations = if network.has(Features::ANY_ROUTE) { 80 } else { 30 };
        let decomposition = Decomposition::new(network.into()).unwrap();
        assert_eq!(decomposition.has_potentials(), has_potentials);
        let [one, three] =
            [1, 3].map(|count| with_threads(count, || ascend(&decomposition, iterations).bound()));
        assert!(one > 0.0 && one == three);
    }
}
