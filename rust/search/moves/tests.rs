//! Every move, with either source of routes, with and without the rules: what it predicts is what happens,
//! and undoing it restores the state.

use std::collections::BTreeSet;

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use super::dispatch::propose;
use super::{Bias, Mover, adopt, applies, attempt};
use crate::network::{Features, Firm, Network, Plan, with_load};
use crate::progress::{Budget, Progress};
use crate::search::anneal::Team;
use crate::search::cost::{Model, Penalty, Sizes};
use crate::search::first_plan;
use crate::search::params::{Move, PARAMS};
use crate::search::routes::{OnDemand, RoutePool, RouteSource, Sites, Trees};
use crate::search::state::State;
use crate::search::testing::{FLEETS, MIXES, NEXT_STOPS, random_network};

fn every_move() -> impl Iterator<Item = Move> {
    let schedules = [&PARAMS.schedules.on_demand, &PARAMS.schedules.hard_pool];
    schedules.into_iter().flat_map(|schedule| schedule.shares).map(|share| share.0)
}

/// The penalised cost from the routes alone.
fn soft_cost(state: &State<impl RouteSource, impl Model>) -> f64 {
    let routes: Vec<_> = state.assignment.routes.iter().map(|r| state.source.to_route(r)).collect();
    let network = state.network;
    let own = routes.iter().enumerate().map(|(k, route)| {
        let flow = network.flow_cost(network.commodities[k].demand, route.arcs());
        flow + network.route_cost(k, route).expect("an allowed route")
    });
    let lanes = state.lanes.iter().zip(network.full_loads(&routes));
    own.sum::<f64>()
        + lanes.map(|(lane, load)| lane.cost_at(load, &state.lanes.penalty)).sum::<f64>()
}

fn assert_close(a: f64, b: f64, kind: Move) {
    assert!((a - b).abs() <= 1e-7 * (1.0 + a.abs().max(b.abs())), "{kind:?}: {a} and {b}");
}

/// Returns the moves that changed the plan.
fn exercise<R: RouteSource, L: Model>(
    network: &Network,
    sizes: &Sizes,
    source: (R, Vec<R::Route>),
    plan: Plan,
    seed: u64,
) -> Vec<Move> {
    let mut rng = Pcg64Mcg::seed_from_u64(seed);
    let weights: Vec<f64> = network.arcs.iter().map(|arc| 10.0 + arc.fixed_cost).collect();
    let penalty =
        Penalty::new(&PARAMS.schedules.on_demand, [1.0, 0.2, 0.01][seed as usize % 3], 0.1);
    let mut state = State::<R, L>::new(network, sizes, source, plan.units, &weights, penalty);
    state.refresh_rates();
    let mut mover = Mover::new(seed, Bias::default(), 1);
    mover.chain_length = 4;
    let mut effective = Vec::new();
    for _ in 0..300 {
        let kind = every_move().choose(&mut rng).unwrap();
        if !applies(kind, &state) {
            continue;
        }
        let look = |state: &State<R, L>| {
            (
                state.lanes.to_vec(),
                state.lanes.waits.clone(),
                state.assignment.routes.clone(),
                state.cost,
            )
        };
        let (before, soft_before) = (look(&state), soft_cost(&state));
        let change = propose(kind, &mut mover, &mut state, 100.0);
        if let Some(change) = change {
            assert_close(soft_before + change, soft_cost(&state), kind);
        }
        if change.is_none_or(|change| change > 100.0) || rng.random_ratio(1, 3) {
            state.undo();
            assert!(look(&state) == before, "{kind:?} was not undone");
            continue;
        }
        state.keep();
        effective.extend((look(&state) != before).then_some(kind));
        assert!((0..state.demands.len()).all(|k| !state.is_late(k)), "{kind:?} left one late");
        state.save();
        assert_eq!(network.split_next_stop(&state.saved().routes), None, "{kind:?}");
        match network.evaluate(&state.saved()) {
            Ok(priced) => assert_close(priced.cost(), state.cost, kind),
            Err(error) => assert!(state.violations > 0, "{kind:?}: {error}"),
        }
    }
    effective
}

#[test]
fn moves_predict_their_change_and_can_be_undone() {
    let (mut on_pools, mut on_demand) = (BTreeSet::new(), BTreeSet::new());
    for seed in (0..MIXES).step_by(3) {
        let (network, progress) = (&random_network(seed), Progress::new(0.0));
        let budget = Budget::new(&progress, f64::INFINITY, Some(1));
        let plan = first_plan(network, None, seed, budget).expect("a first plan");
        let sizes = &Sizes::new(network);
        let pool = RoutePool::new(network, sizes, &plan.routes, &[], budget).unwrap();
        let sites = Sites::new(network, sizes);
        let maker = OnDemand::new(network, sizes, &sites, &plan.routes).unwrap();
        with_load!(network, L => {
            on_pools.extend(exercise::<_, L>(network, sizes, pool, plan.clone(), seed));
            on_demand.extend(exercise::<_, L>(network, sizes, maker, plan, seed));
        });
    }
    assert_eq!(on_demand, every_move().collect());
    on_pools.extend([Move::Replace, Move::Open]);
    assert_eq!(on_pools, on_demand);
}

#[test]
fn moves_keep_one_next_stop() {
    let mut effective = BTreeSet::new();
    for seed in (0..MIXES).step_by(3) {
        let (network, progress) = (&random_network(seed + NEXT_STOPS), Progress::new(0.0));
        if !network.has(Features::NEXT_STOPS) {
            continue;
        }
        let budget = Budget::new(&progress, f64::INFINITY, Some(1));
        let plan = first_plan(network, None, seed, budget).expect("a first plan");
        let sizes = &Sizes::new(network);
        let trees = Trees::new(network, sizes, &plan.routes).unwrap();
        with_load!(network, L => effective.extend(exercise::<_, L>(network, sizes, trees, plan, seed)));
    }
    assert_eq!(effective, every_move().filter(|&kind| kind != Move::Rebuild).collect());
}

#[test]
fn the_empty_runs_follow_the_moves() {
    // Without variation, and with so heavy a penalty that no lane is overloaded.
    for seed in (0..MIXES / 2).step_by(5) {
        let (network, progress) = (&random_network(seed + FLEETS), Progress::new(0.0));
        let budget = Budget::new(&progress, f64::INFINITY, Some(1));
        let plan = first_plan(network, None, seed, budget).expect("a first plan");
        let (sizes, weights) = (&Sizes::new(network), vec![1e7; network.arcs.len()]);
        let pool = RoutePool::new(network, sizes, &plan.routes, &[], budget).unwrap();
        let penalty = Penalty::new(&PARAMS.schedules.pool, 1e-9, 1.0);
        with_load!(network, L => {
            let mut state = State::<_, L>::new(network, sizes, pool, plan.units, &weights, penalty);
            let mut mover = Mover::new(seed, Bias::default(), 1);
            for step in 0..60 {
                let kind = [Move::Swap, Move::Chain, Move::BestRoute, Move::Rebuild][step % 4];
                attempt(kind, &mut mover, &mut state, 20.0);
                if step % 10 == 0 {
                    state.reprice(penalty);
                }
                let units = state.lanes.iter().map(|lane| lane.units() as i64).collect();
                state.save();
                let mut plan = Plan { units, ..state.saved() };
                let before = network.costs(&plan.routes, &plan.units).fixed;
                network.reposition(&mut plan);
                let after = network.costs(&plan.routes, &plan.units);
                let kept = state.balance.as_ref().unwrap().cost();
                match network.empty_runs(&plan.units).stranded {
                    None => assert_close(kept, after.fixed - before + after.empties, kind),
                    Some(_) => assert_eq!(kept, f64::INFINITY),
                }
            }
        });
    }
}

#[test]
fn copies_that_adopt_each_others_changes_stay_sound_and_alike() {
    for seed in 0..32 {
        let (network, progress) = (&random_network(seed), Progress::new(0.0));
        let plan =
            first_plan(network, None, seed, Budget::new(&progress, f64::INFINITY, None)).unwrap();
        let sizes = &Sizes::new(network);
        let (sites, weights) = (Sites::new(network, sizes), vec![50.0; network.arcs.len()]);
        let mut copies = [0, 1].map(|member| {
            let source = OnDemand::new(network, sizes, &sites, &plan.routes).unwrap();
            let penalty = Penalty::new(&PARAMS.schedules.on_demand, 0.2, 0.0);
            let state = State::<_, Firm<1>>::new(
                network,
                sizes,
                source,
                plan.units.clone(),
                &weights,
                penalty,
            );
            (Mover::new(member, Bias::default(), 1), state)
        });
        let team = Team::new(2);
        for _ in 0..40 {
            let mut heard = Vec::new();
            for (member, (mover, state)) in copies.iter_mut().enumerate() {
                state.journal = Some(Vec::new());
                for kind in [Move::Swap, Move::Replace, Move::Chain] {
                    attempt(kind, mover, state, 30.0);
                }
                heard.push(team.exchange(member, &state.journal.take().unwrap()));
            }
            heard[0].extend(team.exchange(0, &[]));
            for ((mover, state), news) in copies.iter_mut().zip(&heard) {
                adopt(mover, state, news);
                assert!((0..state.demands.len()).all(|k| !state.is_late(k)));
                state.save();
                if state.violations == 0 {
                    assert_close(
                        network.evaluate(&state.saved()).unwrap().cost(),
                        state.cost,
                        Move::Swap,
                    );
                }
            }
            // A rescue is a private matter.
            assert!(
                network.has_waits()
                    || copies[0].1.assignment.routes == copies[1].1.assignment.routes
            );
        }
    }
}
