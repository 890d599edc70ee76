//! Every move, on menus and meshes, with and without the rules: what it predicts is what happens,
//! and undoing it restores the state.

use std::collections::HashSet;

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use super::{Bias, Move, Mover, adopt};
use crate::network::{Network, Plan};
use crate::progress::{Budget, Progress};
use crate::search::first_plan;
use crate::search::lane::Toll;
use crate::search::options::{Menu, Mesh, Options, Sites};
use crate::search::state::State;
use crate::search::team::Team;
use crate::search::testing::random_network;
use crate::search::tuning::TUNING;

/// The soft cost from the ways alone.
fn soft_cost<O: Options>(state: &State<O>) -> f64 {
    let routes: Vec<_> = state.choices.ways.iter().map(|way| state.options.route(way)).collect();
    let network = state.network;
    let own = routes.iter().enumerate().map(|(k, route)| {
        let flow = network.flow_cost(network.commodities[k].demand, route.arcs());
        flow + network.route_cost(k, route).expect("an allowed route")
    });
    let lanes = state.haulage.lanes.iter().zip(network.loads(&routes));
    own.sum::<f64>()
        + lanes.map(|(lane, load)| lane.cost_at(load as f64, &state.haulage.toll)).sum::<f64>()
}

fn assert_close(a: f64, b: f64, kind: Move) {
    assert!((a - b).abs() <= 1e-7 * (1.0 + a.abs().max(b.abs())), "{kind:?}: {a} and {b}");
}

/// Returns the moves that changed the plan.
fn exercise<O: Options>(
    network: &Network,
    options: (O, Vec<O::Way>),
    plan: Plan,
    seed: u64,
) -> Vec<Move> {
    let mut rng = Pcg64Mcg::seed_from_u64(seed);
    let worths: Vec<f64> = network.arcs.iter().map(|arc| 10.0 + arc.fixed_cost).collect();
    let toll = Toll::new(&TUNING.on_mesh, [1.0, 0.2, 0.01][seed as usize % 3], 0.1);
    let mut state = State::new(network, options, plan.units, &worths, toll);
    state.tell_rates();
    let mut mover = Mover::new(Pcg64Mcg::seed_from_u64(seed), Bias::default(), 1);
    mover.chain_length = 4;
    let mut effective = Vec::new();
    for _ in 0..300 {
        let kind = TUNING.on_mesh.shares.choose(&mut rng).unwrap().0;
        if !kind.applies(&state) {
            continue;
        }
        let look = |state: &State<O>| {
            (
                state.haulage.lanes.clone(),
                state.haulage.waits.clone(),
                state.choices.ways.clone(),
                state.cost,
            )
        };
        let (before, soft_before) = (look(&state), soft_cost(&state));
        let change = kind.propose(&mut mover, &mut state, 100.0);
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
        match network.evaluate(&state.saved()) {
            Ok(priced) => assert_close(priced.cost(), state.cost, kind),
            Err(error) => assert!(state.violations > 0, "{kind:?}: {error}"),
        }
    }
    effective
}

#[test]
fn moves_predict_their_change_and_can_be_undone() {
    let (mut on_menus, mut on_meshes) = (HashSet::new(), HashSet::new());
    for seed in 0..128 {
        let (network, progress) = (&random_network(seed), Progress::new(0.0));
        let budget = Budget::new(&progress, f64::INFINITY, Some(1));
        let plan = first_plan(network, None, seed, budget).expect("a first plan");
        let menu = Menu::new(network, &plan.routes, &[], budget).unwrap();
        on_menus.extend(exercise(network, menu, plan.clone(), seed));
        let sites = Sites::new(network);
        let mesh = Mesh::new(network, &sites, &plan.routes).unwrap();
        on_meshes.extend(exercise(network, mesh, plan, seed));
    }
    assert_eq!(on_meshes.len(), TUNING.on_mesh.shares.len());
    on_menus.extend([Move::Replace, Move::Open]);
    assert_eq!(on_menus, on_meshes);
}

#[test]
fn copies_that_adopt_each_others_changes_stay_sound_and_alike() {
    for seed in 0..32 {
        let (network, progress) = (&random_network(seed), Progress::new(0.0));
        let plan =
            first_plan(network, None, seed, Budget::new(&progress, f64::INFINITY, None)).unwrap();
        let (sites, worths) = (Sites::new(network), vec![50.0; network.arcs.len()]);
        let mut copies = [0, 1].map(|member| {
            let mesh = Mesh::new(network, &sites, &plan.routes).unwrap();
            let toll = Toll::new(&TUNING.on_mesh, 0.2, 0.0);
            let state = State::new(network, mesh, plan.units.clone(), &worths, toll);
            (Mover::new(Pcg64Mcg::seed_from_u64(member), Bias::default(), 1), state)
        });
        let team = Team::new(2);
        for _ in 0..40 {
            let mut heard = Vec::new();
            for (member, (mover, state)) in copies.iter_mut().enumerate() {
                state.journal = Some(Vec::new());
                for kind in [Move::Swap, Move::Replace, Move::Chain] {
                    kind.attempt(mover, state, 30.0);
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
            assert!(network.has_waits() || copies[0].1.choices.ways == copies[1].1.choices.ways);
        }
    }
}
