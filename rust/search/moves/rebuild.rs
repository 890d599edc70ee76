//! Ruin and recreate: takes a few commodities that compete for room off the network, and puts them
//! back one by one where each is then cheapest.

use rand::prelude::*;

use super::mover::Mover;
use super::promises::trim_touched;
use crate::search::cost::Model;
use crate::search::params::PARAMS;
use crate::search::routes::RouteSource;
use crate::search::state::State;

pub fn propose<R: RouteSource>(
    mover: &mut Mover,
    state: &mut State<R, impl Model>,
    allowance: f64,
) -> Option<f64> {
    let k = mover.draw_commodity(state);
    let other = state.source.draw(k, &state.assignment.routes[k], true, &mut mover.rng)?;
    choose(mover, state, k, [state.assignment.routes[k], other])?;
    mover.ranking.iter().for_each(|&(_, k)| state.lift(k as usize));
    // Left to choose, they would mostly go back to where they were.
    let is_forced =
        mover.rng.random_bool(PARAMS.rebuild.forced) && !state.source.is_late(&state.lanes, &other);
    if is_forced {
        state.set_down(k, other);
    }
    let (mut change, order) = (state.change(), mover.ranking.iter().map(|own| own.1 as usize));
    for own in order.filter(|&own| !is_forced || own != k) {
        let (price, route) = state.cheapest_for_lifted(own, allowance - change)?;
        state.set_down(own, route);
        change += price;
    }
    state.has_moved().then(|| {
        trim_touched(mover, state, allowance);
        state.change()
    })
}

/// Ranks commodity `k` and some riders of an arc or two on its `routes`, in the order of their
/// return: the largest first, or any.
fn choose<R: RouteSource>(
    mover: &mut Mover,
    state: &mut State<R, impl Model>,
    k: usize,
    routes: [R::Route; 2],
) -> Option<()> {
    let (Mover { rng, riders, ranking, .. }, params) = (&mut *mover, &PARAMS.rebuild);
    ranking.clear();
    ranking.push((0.0, k as u32));
    for _ in 0..rng.random_range(1..=params.arcs) {
        let a = *state.source.arcs(routes.choose(rng)?).choose(rng)?;
        state.riders(a as usize, riders);
        let odds = (params.riders / (riders.len() + 1) as f32).min(params.most_odds);
        for &rider in riders.iter().filter(|_| rng.random::<f32>() < odds) {
            if ranking.iter().all(|own| own.1 != rider) {
                ranking.push((0.0, rider));
            }
        }
    }
    let is_by_size = rng.random_bool(params.by_size);
    for (key, k) in ranking {
        *key = if is_by_size { -state.sizes.commodities[*k as usize] as f32 } else { rng.random() };
    }
    mover.rank();
    Some(())
}
