//! What the search asks of its source of routes.

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use crate::network::{Network, Route};
use crate::search::cost::{Lanes, Model};

/// The route of every commodity.
#[derive(Clone, Debug)]
pub struct Assignment<R> {
    pub routes: Vec<R>,
    /// The commodities that the trial has moved, each once, with the route that it had before.
    pub moved: Vec<(u32, R)>,
    pub is_moved: Vec<bool>,
}

impl<R: Copy> Assignment<R> {
    /// Gives commodity `k` a route as part of the trial, and returns the one that it had.
    #[inline(always)]
    pub fn replace(&mut self, k: usize, route: R) -> R {
        let earlier = std::mem::replace(&mut self.routes[k], route);
        if !std::mem::replace(&mut self.is_moved[k], true) {
            self.moved.push((k as u32, earlier));
        }
        earlier
    }
}

/// Methods that take `work` add to it about one for each route that they price.
pub trait RouteSource {
    /// A route or the direct option, in the form that this source keeps it.
    type Route: Copy + Send + PartialEq + std::fmt::Debug;
    /// Whether it can `appraise`, for which it must hear of the commodities' rates.
    const APPRAISES: bool = false;
    /// Whether it keeps one next stop, by making other commodities follow one that changes route.
    const HAS_FOLLOWERS: bool = false;

    fn arcs<'r>(&'r self, route: &'r Self::Route) -> &'r [u32];

    /// Its path, flow or direct cost.
    fn cost(&self, route: &Self::Route) -> f64;

    /// The most that its waits may add up to. Asked only if the lanes are timed.
    fn slack(&self, route: &Self::Route) -> f64;

    fn to_route(&self, route: &Self::Route) -> Route;

    /// The price and route that are cheapest for `demand` more of commodity `k`, among those that
    /// are on time and below `cutoff`.
    fn cheapest<L: Model>(
        &mut self,
        lanes: &Lanes<L>,
        k: usize,
        demand: L,
        cutoff: f64,
        work: &mut u64,
    ) -> Option<(f64, Self::Route)>;

    /// A random route other than `own`. It may be late, and is likelier to need a new lane if
    /// `bold`.
    fn draw(
        &self,
        k: usize,
        own: &Self::Route,
        bold: bool,
        rng: &mut Pcg64Mcg,
    ) -> Option<Self::Route>;

    /// Lists the commodities on arc `a` that have freight or a promise.
    fn riders(
        &self,
        a: usize,
        assignment: &Assignment<Self::Route>,
        found: &mut Vec<u32>,
        work: &mut u64,
    );

    /// Lists routes through arc `a`, and through no closed arc, that may suit their commodities.
    fn newcomers(
        &mut self,
        a: usize,
        lanes: &Lanes<impl Model>,
        assignment: &Assignment<Self::Route>,
        found: &mut Vec<(u32, Self::Route)>,
        work: &mut u64,
    );

    /// Adds the commodities that must change if `k` takes `route`, with their new routes, which are
    /// on time. `None` if one cannot.
    fn followers<L: Model>(
        &self,
        _: &Lanes<L>,
        _demands: &[L],
        _k: usize,
        _route: &Self::Route,
        _found: &mut Vec<(u32, Self::Route)>,
    ) -> Option<()> {
        Some(())
    }

    /// With followers, in the place of `cheapest`: the routes for commodity `k` that are likeliest
    /// to change the cost by less than `most`. It is still on its present one.
    fn candidates<L: Model>(
        &mut self,
        _: &Lanes<L>,
        _demands: &[L],
        _k: usize,
        _most: f64,
        _work: &mut u64,
    ) -> [Option<Self::Route>; 2] {
        [None; 2]
    }

    /// About the size that moves with commodity `k`, whose own size is `own`.
    #[inline(always)]
    fn size_with_followers(&self, _k: usize, own: f64) -> f64 {
        own
    }

    fn draw_commodity(&self, count: usize, rng: &mut Pcg64Mcg) -> usize {
        rng.random_range(0..count)
    }

    /// A quick estimate of the change in cost if lane `a` ran `units` and were refilled.
    fn appraise(&mut self, _a: usize, _units: f64, _: &Lanes<impl Model>, _work: &mut u64) -> f64 {
        f64::INFINITY
    }

    /// Hears that the load, units or price of arc `a` have changed.
    #[inline(always)]
    fn note_arc(&mut self, _a: usize, _: &Lanes<impl Model>) {}

    /// Hears, if it has followers, of each route that a trial gives a commodity or gives it back.
    #[inline(always)]
    fn note_trial(&mut self, _k: usize, _route: &Self::Route) {}

    /// Hears that commodity `k` has changed its route for good.
    fn note_route(&mut self, _k: usize, _old: &Self::Route, _new: &Self::Route) {}

    /// Hears what commodity `k` pays per size, and returns what it had heard before.
    fn note_rate(&mut self, _k: usize, rate: f64) -> f64 {
        rate
    }

    #[inline(always)]
    fn is_late(&self, lanes: &Lanes<impl Model>, route: &Self::Route) -> bool {
        lanes.is_timed() && lanes.wait(self.arcs(route)) > self.slack(route)
    }
}

/// Whether the route of commodity `k` has any bearing on the units.
pub fn needs_units(network: &Network, k: usize) -> bool {
    network.has_freight(k) || network.commodities[k].has_promise()
}
