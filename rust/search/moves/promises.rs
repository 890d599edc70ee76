//! Keeps commodities on time while units change, and drops the departures that nobody needs.

use rand::prelude::*;

use super::mover::Mover;
use crate::search::cost::Model;
use crate::search::params::PARAMS;
use crate::search::routes::RouteSource;
use crate::search::state::State;

/// `Network::hasten` within the lanes' present ranges.
pub fn hasten<R: RouteSource>(
    state: &State<R, impl Model>,
    route: &R::Route,
    units: &mut [i64],
    steps: usize,
) -> Option<f64> {
    let (arcs, slack) = (state.source.arcs(route), state.source.slack(route));
    state.network.hasten(arcs, slack, units, |a| state.lanes[a].max_units as i64, steps)
}

/// Holds the arcs of commodity `k` to at least `units`, a count for each.
fn run_departures(state: &mut State<impl RouteSource, impl Model>, k: usize, units: &[i64]) {
    for (leg, &units) in units.iter().enumerate() {
        let a = state.arcs_of(k)[leg] as usize;
        if units as f64 > state.lanes[a].min_units && state.has_wait(a) {
            state.hold(a, units as f64, state.lanes[a].max_units);
        }
    }
}

/// Gives commodities new routes, with the departures that they need, and drops those that nobody
/// needs any more. `None` if one cannot be on time.
pub fn assign_on_time<R: RouteSource>(
    mover: &mut Mover,
    state: &mut State<R, impl Model>,
    routes: &[(usize, R::Route)],
) -> Option<()> {
    routes.iter().for_each(|&(k, route)| state.assign(k, route));
    for (k, route) in routes {
        if state.is_late(*k) {
            let units =
                |&a: &u32| state.lanes[a as usize].min_units.max(state.units_for_load(a as usize));
            let mut units: Vec<i64> = state.arcs_of(*k).iter().map(|a| units(a) as i64).collect();
            hasten(state, route, &mut units, usize::MAX)?;
            run_departures(state, *k, &units);
        }
    }
    trim_touched(mover, state, f64::INFINITY);
    Some(())
}

/// Puts the riders of arc `a` on time again, each by another route or by more departures on its
/// other legs. `None` if one cannot be.
pub fn rescue(
    mover: &mut Mover,
    state: &mut State<impl RouteSource, impl Model>,
    a: usize,
) -> Option<()> {
    state.riders(a, &mut mover.riders);
    state.work += mover.riders.len() as u64;
    // A departure may serve several, so it is not always charged in full to the first.
    let share = 1.0 / f64::from(mover.rng.random_range(1..=3));
    let mut units = Vec::new();
    for k in mover.riders.iter().map(|&k| k as usize) {
        if !state.is_late(k) {
            continue;
        }
        let own = state.assignment.routes[k];
        units.clear();
        units.extend(state.arcs_of(k).iter().map(|&b| state.lanes[b as usize].min_units as i64));
        let cost = hasten(state, &own, &mut units, PARAMS.repair.most_departures);
        state.work += 4;
        if let Some((_, route)) = state.best_within(k, share * cost.unwrap_or(f64::INFINITY)) {
            state.assign(k, route);
            continue;
        }
        cost?;
        run_departures(state, k, &units);
    }
    Some(())
}

/// What arc `a` pays for units that its load and its contract do not call for.
#[inline]
fn idle_cost(state: &State<impl RouteSource, impl Model>, a: usize) -> f64 {
    let (lane, arc) = (&state.lanes[a], &state.network.arcs[a]);
    let needed = arc.min_units.max(state.units_for_load(a) as i64);
    arc.units_cost((lane.min_units as i64 - needed).max(0))
}

/// Drops the departures of arc `a` that neither its load nor a promise needs.
pub fn trim(mover: &mut Mover, state: &mut State<impl RouteSource, impl Model>, a: usize) {
    if idle_cost(state, a) == 0.0 || !state.has_wait(a) {
        return;
    }
    let (lane, arc) = (state.lanes[a], &state.network.arcs[a]);
    let mut needed = state.units_for_load(a).max(arc.min_units as f64);
    state.riders(a, &mut mover.riders);
    for route in mover.riders.iter().map(|&k| &state.assignment.routes[k as usize]) {
        state.work += 1;
        let others = state.source.arcs(route).iter().filter(|&&b| b as usize != a);
        let waited: f64 = others.map(|&b| state.lanes.waits[b as usize]).sum();
        let left = state.source.slack(route) - waited;
        if arc.wait(needed as i64) > left {
            needed = (arc.wait_time / left.max(0.0)).ceil();
            if needed >= lane.min_units {
                return;
            }
        }
    }
    state.hold(a, needed, lane.max_units);
}

/// Trims the arcs that the trial has touched, if that could bring it within `allowance`.
pub fn trim_touched(
    mover: &mut Mover,
    state: &mut State<impl RouteSource, impl Model>,
    allowance: f64,
) {
    if !state.lanes.is_timed() {
        return;
    }
    let idle = |state: &State<_, _>, at: usize| idle_cost(state, state.touched[at].arc as usize);
    let mut hope: f64 = (0..state.touched.len()).map(|at| idle(state, at)).sum();
    for at in 0..state.touched.len() {
        let cost = idle(state, at);
        if cost > 0.0 && state.change() - hope < allowance {
            trim(mover, state, state.touched[at].arc as usize);
        }
        hope -= cost;
    }
}

/// After arc `a` has gained departures, trims the other legs of its riders.
pub fn trim_around(mover: &mut Mover, state: &mut State<impl RouteSource, impl Model>, a: usize) {
    state.riders(a, &mut mover.riders);
    state.work += mover.riders.len() as u64;
    let legs = mover.riders.iter().flat_map(|&k| state.arcs_of(k as usize)).map(|&b| b as usize);
    let mut idle: Vec<usize> = legs.filter(|&b| b != a && idle_cost(state, b) > 0.0).collect();
    idle.sort_unstable();
    idle.dedup();
    idle.into_iter().for_each(|b| trim(mover, state, b));
}
