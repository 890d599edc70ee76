//! Puts back a start's routes where that costs nothing, so that each change has a reason.

use crate::network::{Features, Lists, Network, Plan, Route, with_load};
use crate::progress::Budget;
use crate::search::cost::{Model, Penalty, Sizes};
use crate::search::moves::{Bias, Mover, assign_on_time};
use crate::search::params::PARAMS;
use crate::search::routes::{RoutePool, RouteSource};
use crate::search::state::State;

const SUPPORTS: Features = Features::ROUTING.union(Features::MEASURES).union(Features::VARIATION);

/// By this fraction the result may cost more, through rounding.
const SAME_COST: f64 = 1e-13;

/// The feasible `plan` with routes of `start`, and whether no more can go back. Routes go back one
/// by one, and then in the groups that left or joined one arc. Those not allowed are passed over.
pub fn put_back(network: &Network, plan: Plan, start: &[Route], budget: Budget) -> (Plan, bool) {
    let pool = RoutePool::of_plans(network, &plan.routes, start);
    let Some(pool) = pool.filter(|_| SUPPORTS.contains(network.features())) else {
        return (plan, true);
    };
    let wanted: Vec<_> = start.iter().enumerate().map(|(k, own)| pool.0.find(k, own)).collect();
    // Only true costs count here. So heavy a penalty makes every lane run the units that it needs.
    let (sizes, weights) = (Sizes::new(network), vec![1e100; network.arcs.len()]);
    let penalty = Penalty::new(&PARAMS.schedules.pool, 1e-9, 1.0);
    let (restored, is_complete) = with_load!(network, L => {
        let state = State::<_, L>::new(network, &sizes, pool, plan.units.clone(), &weights, penalty);
        sweep(state, &wanted, budget)
    });
    let is_free = network.cost(&restored) <= network.cost(&plan) * (1.0 + SAME_COST);
    (if is_free { restored } else { plan }, is_complete)
}

fn sweep(
    mut state: State<RoutePool, impl Model>,
    wanted: &[Option<u32>],
    budget: Budget,
) -> (Plan, bool) {
    let mover = &mut Mover::new(0, Bias::default(), 1);
    let is_complete = loop {
        let wanted = wanted.iter().enumerate().filter_map(|(k, route)| Some((k, (*route)?)));
        let changed: Vec<_> = wanted.filter(|&(k, r)| state.assignment.routes[k] != r).collect();
        let groups = by_changed_arc(&state, &changed);
        let mut try_back = |group: &[(usize, u32)]| {
            let left = group.iter().filter(|&&(k, route)| state.assignment.routes[k] != route);
            let left: Vec<_> = left.copied().collect();
            if left.is_empty() || budget.is_over() {
                return false;
            }
            let is_free = assign_on_time(mover, &mut state, &left).is_some() && state.is_free();
            if is_free {
                state.keep()
            } else {
                state.undo()
            }
            is_free
        };
        let has_moved = changed.chunks(1).filter(|single| try_back(single)).count() > 0
            || groups.iter().filter(|group| group.len() > 1 && try_back(group)).count() > 0;
        if !has_moved {
            break changed.is_empty() || !budget.is_over();
        }
    };
    state.save();
    (state.saved(), is_complete)
}

/// Per arc, those of the `(commodity, wanted route)` that would leave or join it.
fn by_changed_arc(
    state: &State<RoutePool, impl Model>,
    changed: &[(usize, u32)],
) -> Lists<(usize, u32)> {
    let pairs = changed.iter().flat_map(|change @ (k, route)| {
        let (now, then) = (state.arcs_of(*k), state.source.arcs(route));
        let differing = now.iter().chain(then).filter(|a| now.contains(a) != then.contains(a));
        differing.map(|&a| (a as usize, *change))
    });
    Lists::grouped(state.network.arcs.len(), pairs)
}
