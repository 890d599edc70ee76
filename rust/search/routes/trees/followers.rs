//! Who must change with a commodity, so that every next stop stays one.

use super::forest::Forest;
use super::route::{Draft, TreeRoute};
use crate::search::cost::{Lanes, Model};

/// Adds to `found` the followers of commodity `k` on `route`, with their own new routes. Each takes
/// `route` from where it first meets it. One that may not takes a listed route that contradicts
/// nobody, or ships direct. `None` if one can do neither.
pub fn list<L: Model>(
    forest: &Forest,
    (lanes, demands): (&Lanes<L>, &[L]),
    k: usize,
    route: &TreeRoute,
    found: &mut Vec<(u32, TreeRoute)>,
) -> Option<()> {
    let (arcs, d) = (forest.arcs(route), forest.exits.destination(k));
    let is_disputed = |[site, next]: [u32; 2]| forest.next_stop(site, k).is_some_and(|s| s != next);
    // The next stops of the routes that are already settled, once any follower needs them.
    let mut claims = Vec::new();
    for (_, [site, _]) in forest.legs(arcs).filter(|leg| is_disputed(leg.1)) {
        let earlier = found.len();
        for follower in forest.exits.members(site, d).filter(|&other| other != k) {
            if found[..earlier].iter().any(|known| known.0 as usize == follower) {
                continue;
            }
            let joined = join(forest, follower, arcs).filter(|own| forest.is_on_time(lanes, own));
            let own = joined.or_else(|| {
                if claims.is_empty() {
                    claims.extend(forest.legs(arcs).map(|leg| leg.1));
                }
                let agrees = |route: &TreeRoute| agrees(forest, follower, route, &claims);
                let demand = demands[follower];
                let own = cheapest(forest, lanes, follower, demand, f64::INFINITY, agrees)?.1;
                claims.extend(forest.legs(forest.arcs(&own)).map(|leg| leg.1));
                Some(own)
            })?;
            found.push((follower as u32, own));
        }
    }
    Some(())
}

/// The route of commodity `k` up to the first site that `arcs` leave, and those from there.
#[inline]
fn join(forest: &Forest, k: usize, arcs: &[u32]) -> Option<TreeRoute> {
    let own = forest.arcs(&forest.routes[k]);
    let (kept, taken) = forest.legs(own).find_map(|(kept, [site, _])| {
        forest.legs(arcs).find(|leg| leg.1[0] == site).map(|(taken, _)| (kept, taken))
    })?;
    let mut draft = Draft::of(&own[..kept]);
    draft.extend(&arcs[taken..]);
    forest.finish(k, &draft)
}

/// Whether commodity `k` could take `route` with no followers, once the `claims` of a site and its
/// next stop hold in the place of the present ones.
#[inline]
pub fn agrees(forest: &Forest, k: usize, route: &TreeRoute, claims: &[[u32; 2]]) -> bool {
    forest.legs(forest.arcs(route)).all(|(_, [site, next])| {
        let claimed = claims.iter().find(|claim| claim[0] == site).map(|claim| claim[1]);
        !forest.network.one_next_stop[site as usize]
            || claimed.or_else(|| forest.next_stop(site, k)).is_none_or(|stop| stop == next)
    })
}

/// Of the direct option and the listed routes that are on time and `wanted`, the cheapest for
/// commodity `k` alone, with its price, if that is below `cutoff`.
#[inline]
pub fn cheapest<L: Model>(
    forest: &Forest,
    lanes: &Lanes<L>,
    k: usize,
    demand: L,
    mut cutoff: f64,
    wanted: impl Fn(&TreeRoute) -> bool,
) -> Option<(f64, TreeRoute)> {
    let (own, direct, mut best) = (forest.arcs(&forest.routes[k]), forest.direct(k), None);
    let price = |&a: &u32| match own.contains(&a) {
        true => -lanes.change(a, -demand),
        false => lanes.change(a, demand),
    };
    for route in std::iter::once(&direct).chain(&forest.listed[k]) {
        if route.cost < cutoff && wanted(route) {
            let price = route.cost + forest.arcs(route).iter().map(price).sum::<f64>();
            if price < cutoff && forest.is_on_time(lanes, route) {
                (best, cutoff) = (Some(route), price);
            }
        }
    }
    best.map(|&route| (cutoff, route))
}
