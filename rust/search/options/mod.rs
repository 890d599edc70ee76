//! Where the search takes routes from: a `Menu` drawn up in advance, or a `Mesh` that finds them
//! when asked. A *way* is a route or the direct option, in the form that its source keeps it.

mod detours;
mod grid;
mod menu;
mod mesh;
mod newcomers;
mod sites;

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

pub use menu::Menu;
pub use mesh::Mesh;
pub use sites::Sites;

use super::haulage::Haulage;
use crate::network::{Commodity, Network, Route};

/// The way of every commodity.
#[derive(Clone, Debug)]
pub struct Choices<W> {
    pub ways: Vec<W>,
    /// The commodities that the trial has moved, each once, with the way that it had before.
    pub moved: Vec<(u32, W)>,
    pub is_moved: Vec<bool>,
}

/// Methods that take `work` add to it about one for each route that they price.
pub trait Options {
    type Way: Copy + PartialEq + std::fmt::Debug;
    /// Whether it can `appraise`, for which it must hear of the commodities' rates.
    const APPRAISES: bool = false;

    fn arcs<'w>(&'w self, way: &'w Self::Way) -> &'w [u32];

    /// Its path, flow or direct cost.
    fn cost(&self, way: &Self::Way) -> f64;

    /// The most that its waits may add up to. Asked only if the haulage is timed.
    fn slack(&self, way: &Self::Way) -> f64;

    fn route(&self, way: &Self::Way) -> Route;

    /// The price and way that are cheapest for `demand` more of commodity `k`, among those that
    /// are on time and below `cutoff`.
    fn cheapest(
        &mut self,
        haulage: &Haulage,
        k: usize,
        demand: f64,
        cutoff: f64,
        work: &mut u64,
    ) -> Option<(f64, Self::Way)>;

    /// A random way other than `own`. It may be late, and is likelier to need a new lane if `bold`.
    fn draw(&self, k: usize, own: &Self::Way, bold: bool, rng: &mut Pcg64Mcg) -> Option<Self::Way>;

    /// Lists the commodities on arc `a` that have a demand or a promise.
    fn riders(&self, a: usize, choices: &Choices<Self::Way>, found: &mut Vec<u32>, work: &mut u64);

    /// Lists ways through arc `a`, and through no closed arc, that may suit their commodities.
    fn newcomers(
        &mut self,
        a: usize,
        haulage: &Haulage,
        choices: &Choices<Self::Way>,
        found: &mut Vec<(u32, Self::Way)>,
        work: &mut u64,
    );

    fn draw_commodity(&self, count: usize, rng: &mut Pcg64Mcg) -> usize {
        rng.random_range(0..count)
    }

    /// A quick estimate of the change in cost if lane `a` ran `units` and were refilled.
    fn appraise(&mut self, _a: usize, _units: f64, _: &Haulage, _work: &mut u64) -> f64 {
        f64::INFINITY
    }

    /// Hears that the load, units or price of arc `a` have changed.
    #[inline(always)]
    fn note_arc(&mut self, _a: usize, _: &Haulage) {}

    /// Hears that commodity `k` has changed its way for good.
    fn note_way(&mut self, _k: usize, _old: &Self::Way, _new: &Self::Way) {}

    /// Hears what commodity `k` pays per volume, and returns what it had heard before.
    fn note_rate(&mut self, _k: usize, rate: f64) -> f64 {
        rate
    }

    #[inline(always)]
    fn is_late(&self, haulage: &Haulage, way: &Self::Way) -> bool {
        haulage.is_timed() && haulage.wait(self.arcs(way)) > self.slack(way)
    }
}

/// The time that a route leaves for waiting.
fn slack(network: &Network, commodity: &Commodity, arcs: &[u32]) -> f64 {
    let fixed: f64 = arcs.iter().map(|&a| network.leg_time(commodity, a as usize)).sum();
    commodity.time_allowed() - fixed
}

/// Whether the route is on time with every arc at its most units.
pub fn can_be_on_time(network: &Network, commodity: &Commodity, arcs: &[u32]) -> bool {
    !commodity.has_promise()
        || network.route_time(commodity, arcs, |a| network.arcs[a].max_units)
            <= commodity.time_allowed()
}

/// Whether the commodity's route has any bearing on the units.
fn needs_units(commodity: &Commodity) -> bool {
    commodity.demand > 0 || commodity.has_promise()
}
