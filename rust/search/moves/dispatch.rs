//! Which moves run on a network, and how one is tried.

use rand::prelude::*;

use super::mover::Mover;
use super::{best_route, chain, departure, hub, rebuild, replace, swap};
use crate::network::Features;
use crate::search::cost::Model;
use crate::search::params::Move;
use crate::search::routes::RouteSource;
use crate::search::state::State;

/// The rules that a move keeps. Those that `State` prices or enforces come free.
fn supports(kind: Move) -> Features {
    match kind {
        Move::Swap
        | Move::Replace
        | Move::Open
        | Move::Departure
        | Move::Hub
        | Move::BestRoute
        | Move::Chain => Features::ROUTING | Features::LOADS | Features::CARRIER,
        Move::Rebuild => Features::ROUTING | Features::LOADS | Features::FLEETS,
    }
}

/// Whether the move supports the network's rules, and can do anything there.
pub fn applies<R: RouteSource>(kind: Move, state: &State<R, impl Model>) -> bool {
    let network = state.network;
    supports(kind).contains(network.features())
        && (R::HAS_FOLLOWERS || !network.has(Features::NEXT_STOPS))
        && match kind {
            Move::Replace | Move::Open => R::APPRAISES,
            Move::Departure => network.has_waits(),
            Move::Hub => network.has_priced_hubs(),
            _ => true,
        }
}

/// Makes a random move of this kind as a trial, and returns the change in penalised cost. `None`
/// if it was given up, as it may be once it cannot stay below `allowance`. Either way the caller
/// must end the trial.
#[inline(always)]
pub fn propose(
    kind: Move,
    mover: &mut Mover,
    state: &mut State<impl RouteSource, impl Model>,
    allowance: f64,
) -> Option<f64> {
    match kind {
        Move::Swap => swap::propose(mover, state, allowance),
        Move::Replace => replace::propose(mover, state, allowance, true),
        Move::Open => replace::propose(mover, state, allowance, false),
        Move::Departure => departure::propose(mover, state, allowance),
        Move::Hub => hub::propose(mover, state, allowance),
        Move::BestRoute => best_route::propose(mover, state, allowance),
        Move::Chain => chain::propose(mover, state, allowance),
        Move::Rebuild => rebuild::propose(mover, state, allowance),
    }
}

/// Makes a move and keeps it by the rule of annealing. Returns its change if it was kept.
#[inline(always)]
pub fn attempt(
    kind: Move,
    mover: &mut Mover,
    state: &mut State<impl RouteSource, impl Model>,
    temperature: f64,
) -> Option<f64> {
    state.work += 3;
    let allowance = -temperature * f64::from((1.0 - mover.rng.random::<f32>()).ln());
    let kept = propose(kind, mover, state, allowance)
        .and_then(|change| state.with_empties(change, allowance));
    if kept.is_some() {
        state.keep();
    } else if !(state.touched.is_empty() && state.assignment.moved.is_empty()) {
        state.undo();
    }
    kept
}
