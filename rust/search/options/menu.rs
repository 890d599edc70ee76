//! A fixed list of options for each commodity.
//!
//! Listed paths are the menu as they stand. Where any route is allowed, the menu is drawn up
//! around a plan by shortest paths, and drawn up again as the plan changes.

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use super::detours::Detours;
use super::{Choices, Options, can_be_on_time, needs_units, slack};
use crate::network::{Lists, Network, Route, Routes};
use crate::progress::Budget;
use crate::search::haulage::Haulage;

#[derive(Clone, Copy, Debug)]
struct Offer {
    cost: f64,
    /// Where its arcs lie; `start > end` marks the direct option.
    start: u32,
    end: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Menu {
    /// Per commodity, cheapest first. A way is a position in its values.
    offers: Lists<Offer>,
    arcs: Vec<u32>,
    /// Per way.
    slacks: Vec<f64>,
    /// Per arc, `(commodity, way)` of the ways that use it.
    through: Lists<(u32, u32)>,
}

impl Menu {
    /// The menu, and each commodity's way in it: its route in `plan`, or else its cheapest.
    /// `promise` says per arc how likely a good plan is to use it, if known. `None` if the
    /// budget ends first, or a commodity has no way.
    pub fn new(
        network: &Network,
        plan: &Routes,
        promise: &[f64],
        budget: Budget,
    ) -> Option<(Self, Vec<u32>)> {
        let (mut menu, mut ways, mut uses) = (Self::default(), Vec::new(), Vec::new());
        let mut detours = Detours::new(network, plan, promise);
        for (k, commodity) in network.commodities.iter().enumerate() {
            if (k % 256 == 0 || network.listed(k).is_none()) && budget.is_over() {
                return None;
            }
            let direct = Offer { cost: commodity.direct_cost, start: 1, end: 0 };
            let mut offers = Vec::from_iter(direct.cost.is_finite().then_some(direct));
            let mut add = |arcs: &[u32], cost: f64| {
                if network.fits(commodity.demand, arcs) && can_be_on_time(network, commodity, arcs)
                {
                    let start = menu.arcs.len() as u32;
                    menu.arcs.extend(arcs);
                    let cost = cost + network.flow_cost(commodity.demand, arcs);
                    offers.push(Offer { cost, start, end: menu.arcs.len() as u32 });
                }
            };
            match network.listed(k) {
                Some(paths) => {
                    paths.for_each(|p| add(&network.paths.arcs[p], network.paths.cost[p]))
                }
                None => detours.around(k, &plan[k]).iter().for_each(|arcs| add(arcs, 0.0)),
            }
            offers.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            menu.offers.push(offers);
            let own = menu.ways(k).find(|way| menu.is(way, &plan[k]));
            ways.push(own.or(menu.ways(k).next())?);
            for way in menu.ways(k) {
                menu.slacks.push(slack(network, commodity, menu.arcs(&way)));
                if needs_units(commodity) {
                    uses.extend(menu.arcs(&way).iter().map(|&a| (a, (k as u32, way))));
                }
            }
        }
        let uses = uses.iter().map(|&(a, user)| (a as usize, user));
        menu.through = Lists::grouped(network.arcs.len(), uses);
        Some((menu, ways))
    }

    #[inline(always)]
    fn ways(&self, k: usize) -> std::ops::Range<u32> {
        self.offers.starts()[k]..self.offers.starts()[k + 1]
    }

    #[inline(always)]
    fn offer(&self, way: &u32) -> &Offer {
        &self.offers.values()[*way as usize]
    }

    fn is_direct(&self, way: &u32) -> bool {
        self.offer(way).start > self.offer(way).end
    }

    fn is(&self, way: &u32, route: &Route) -> bool {
        self.is_direct(way) == (*route == Route::Direct) && self.arcs(way) == route.arcs()
    }
}

impl Options for Menu {
    type Way = u32;

    #[inline(always)]
    fn arcs<'w>(&'w self, way: &'w u32) -> &'w [u32] {
        let offer = self.offer(way);
        self.arcs.get(offer.start as usize..offer.end as usize).unwrap_or(&[])
    }

    #[inline(always)]
    fn cost(&self, way: &u32) -> f64 {
        self.offer(way).cost
    }

    #[inline(always)]
    fn slack(&self, way: &u32) -> f64 {
        self.slacks[*way as usize]
    }

    fn route(&self, way: &u32) -> Route {
        if self.is_direct(way) { Route::Direct } else { Route::Arcs(self.arcs(way).to_vec()) }
    }

    #[inline(always)]
    fn cheapest(
        &mut self,
        haulage: &Haulage,
        k: usize,
        demand: f64,
        mut cutoff: f64,
        work: &mut u64,
    ) -> Option<(f64, u32)> {
        let mut best = None;
        'ways: for way in self.ways(k) {
            let mut price = self.cost(&way);
            if price >= cutoff {
                break;
            }
            *work += 1;
            for &a in self.arcs(&way) {
                price += haulage.extra(a, demand);
                if price >= cutoff {
                    continue 'ways;
                }
            }
            if !self.is_late(haulage, &way) {
                (best, cutoff) = (Some(way), price);
            }
        }
        best.map(|way| (cutoff, way))
    }

    #[inline(always)]
    fn draw(&self, k: usize, own: &u32, _: bool, rng: &mut Pcg64Mcg) -> Option<u32> {
        let ways = self.ways(k);
        let drawn = (ways.len() > 1).then(|| rng.random_range(ways.start..ways.end - 1))?;
        Some(drawn + u32::from(drawn >= *own))
    }

    #[inline(always)]
    fn riders(&self, a: usize, choices: &Choices<u32>, found: &mut Vec<u32>, work: &mut u64) {
        *work += self.through[a].len() as u64 / 8;
        let chosen = self.through[a].iter().filter(|&&(k, way)| choices.ways[k as usize] == way);
        found.extend(chosen.map(|&(k, _)| k));
    }

    #[inline(always)]
    fn newcomers(
        &mut self,
        a: usize,
        haulage: &Haulage,
        choices: &Choices<u32>,
        found: &mut Vec<(u32, u32)>,
        work: &mut u64,
    ) {
        *work += self.through[a].len() as u64 / 2;
        found.extend(self.through[a].iter().filter(|(k, way)| {
            choices.ways[*k as usize] != *way
                && !self.arcs(way).iter().any(|&b| haulage.lanes[b as usize].is_closed())
        }));
    }
}
