//! The part of a relaxation that depends on the network alone.

use super::catalog::{Catalog, Way};
use super::costs::{CostRange, natural_scales};
use super::levels::Ladders;
use super::potentials::Potentials;
use super::relaxation::Snapshot;
use super::tuning::TUNING;
use crate::network::{Arc, Network, Route};

const FAR_ABOVE: f64 = 1_000.0;

/// What decides the size of the steps.
#[derive(Clone, Copy, Debug)]
pub(super) enum Texture {
    Listed,
    /// Any route, with waits. Long steps would call up more ways than the searches can find.
    Timed,
    /// Any route, with hubs, whose prices have far to go from the LP's.
    Hubs,
    /// Any route otherwise. The more thinly commodities spread, the nearer right the LP's prices are.
    Spread,
    /// The same where potentials steer, which stop converging under the shortest steps.
    Potentials,
}

pub struct Blueprint {
    pub ladders: Ladders,
    pub costs: CostRange,
    /// Per commodity, the natural size of its multipliers, and their mean.
    pub(super) scales: Vec<f32>,
    pub(super) mean_scale: f32,
    /// Per commodity, the power of its demand by which those grow.
    pub(super) sizes: Vec<f32>,
    /// Where potentials steer, their layout.
    pub(super) potentials: Option<Potentials>,
    /// Some commodity may take any route. Every arc then has a price for room.
    pub(super) roams: bool,
    /// Per commodity, whether it has ways that the first catalog leaves out.
    pub(super) searches: Vec<bool>,
    pub(super) has_searches: bool,
    pub(super) texture: Texture,
    /// The plain LP's duals.
    pub(super) start: Snapshot,
}

impl Blueprint {
    pub fn new(network: &Network) -> Self {
        let (ladders, routes) = (Ladders::new(network), network.linear_routes());
        let (roams, most_units) = (network.all_listed().is_none(), network.most_units());
        let costs = CostRange::new(network);
        let (scales, sizes) = natural_scales(network, &routes, costs);
        let mean_scale = scales.iter().map(|&scale| f64::from(scale)).sum::<f64>();

        let mut catalog = Catalog::default();
        for (k, route) in routes.iter().enumerate() {
            catalog.push(&Catalog::default(), &[], &first_ways(network, &ladders, k, route));
        }
        let shares = |k: usize| {
            let choices = catalog.choices.range(k).filter(|_| !roams);
            let mut arcs: Vec<u32> = choices.flat_map(|c| &catalog.arcs[c]).copied().collect();
            arcs.sort_unstable();
            arcs.dedup();
            let demand = network.commodities[k].demand as f64;
            // A price far above the commodity's cheapest way would only add rounding error.
            let rates = routes[k].arcs().iter().map(|&a| network.arcs[a as usize].rate());
            let own = network.route_cost(k, &routes[k]).unwrap_or(f64::INFINITY);
            let most = FAR_ABOVE * (own + demand * rates.sum::<f64>());
            let share = move |a: u32| {
                (a, (network.arcs[a as usize].fixed_rate() * demand).min(most) as f32)
            };
            arcs.into_iter().map(share).filter(|share| share.1 > 0.0)
        };
        let range = |(arc, most): (&Arc, i64)| (arc.min_units, most);
        let room_price = |arc: &Arc| if roams { arc.fixed_cost as f32 } else { 0.0 };
        let has_waits = !ladders.rungs().is_empty();
        let searches: Vec<bool> = (network.commodities.iter().enumerate())
            .map(|(k, c)| network.listed(k).is_none() || (has_waits && c.has_promise()))
            .collect();
        let potentials = Potentials::new(network, &scales).filter(|_| roams);
        Self {
            texture: match roams {
                false => Texture::Listed,
                true if has_waits => Texture::Timed,
                true if network.arcs.len() > network.lane_count => Texture::Hubs,
                true if potentials.is_some() => Texture::Potentials,
                true => Texture::Spread,
            },
            has_searches: searches.contains(&true),
            searches,
            start: Snapshot {
                blocks: Vec::new(),
                ranges: network.arcs.iter().zip(most_units).map(range).collect(),
                bans: Vec::new(),
                potentials: None,
                solution: Default::default(),
                prices: (0..routes.len()).map(shares).collect(),
                room_prices: network.arcs.iter().map(room_price).collect(),
                truck_prices: Vec::new(),
                catalog: catalog.into(),
            },
            mean_scale: (mean_scale / scales.len().max(1) as f64) as f32,
            ladders,
            costs,
            potentials,
            scales,
            sizes,
            roams,
        }
    }

    /// Whether new arc sets pay within a short ascent.
    pub fn favours_sets(&self) -> bool {
        TUNING.epochs.sets_from[self.texture as usize] == 0
    }

    /// The step at which one commodity's price would move by `amount`, or by the dearest plan's cost.
    pub(super) fn lone_step_for(&self, amount: f64) -> f64 {
        self.step_for(amount.min(self.costs.dearest)) * self.scales.len() as f64
    }

    /// The step at which all commodities together would move their prices by `amount`.
    pub fn step_for(&self, amount: f64) -> f64 {
        let step = amount / (f64::from(self.mean_scale) * self.scales.len() as f64);
        if step.is_finite() { step.clamp(1e-12, 1e12) } else { 0.0 }
    }
}

/// The listed paths that commodity `k` could take alone, or else `route`; and shipping direct.
fn first_ways(network: &Network, ladders: &Ladders, k: usize, route: &Route) -> Vec<Way> {
    let (commodity, paths) = (&network.commodities[k], &network.paths);
    let candidates: Vec<(&[u32], f64)> = match (network.listed(k), route) {
        (Some(listed), _) => listed.map(|p| (&paths.arcs[p], paths.cost[p])).collect(),
        (None, Route::Arcs(arcs)) => vec![(arcs, 0.0)],
        (None, Route::Direct) => Vec::new(),
    };
    let most = |a: usize| network.arcs[a].max_units;
    let way = |(arcs, cost): (&[u32], f64)| {
        let relied = |&a: &u32| if commodity.has_promise() { most(a as usize) } else { 0 };
        let units: Vec<i64> = arcs.iter().map(relied).collect();
        let is_open = network.fits(commodity.demand, arcs)
            && network.route_time(commodity, arcs, most) <= commodity.time_conceivable();
        is_open.then(|| Way {
            cost: cost + network.flow_cost(commodity.demand, arcs),
            route: Route::Arcs(arcs.to_vec()),
            levels: ladders.lowest_levels(network, commodity, (arcs, &units), most),
        })
    };
    let direct = Way { cost: commodity.direct_cost, route: Route::Direct, levels: Vec::new() };
    candidates
        .into_iter()
        .filter_map(way)
        .chain(direct.cost.is_finite().then_some(direct))
        .collect()
}
