//! What the relaxation knows of a network before it has any prices.

use std::ops::Range;
use std::sync::Arc;

use super::block::Block;
use super::columns::{Column, ColumnPool};
use super::costs::{CostRange, equivalents, natural_scales};
use super::fleets::FleetGraph;
use super::levels::FrequencyLevels;
use super::spare_room::spare_room;
use crate::knapsack::{Hiring, UnitOffer};
use crate::lagrangian::params::{PARAMS, Profile};
use crate::network::{Features, Network, Route, Routes, UNLIMITED};

pub struct Problem {
    pub network: Arc<Network>,
    pub levels: FrequencyLevels,
    pub fleets: FleetGraph,
    pub costs: CostRange,
    pub profile: &'static Profile,
    /// Per commodity, the natural size of its multipliers, and their mean.
    pub scales: Vec<f32>,
    pub mean_scale: f32,
    /// That of the prices of frequency levels.
    pub level_scale: f32,
    /// Per commodity, the power of its demand by which those grow.
    pub sizes: Vec<f32>,
    /// Per measure, its worth in the first.
    pub equivalents: Vec<f64>,
    /// Per capacity row, the units that an open arc leaves unused.
    pub spare_room: Vec<f64>,
    pub first_pool: Arc<ColumnPool>,
}

impl Problem {
    /// `routes` are those of the plain LP.
    pub fn new(network: Arc<Network>, routes: &Routes, has_potentials: bool) -> Self {
        let (levels, costs) = (FrequencyLevels::new(&network, routes), CostRange::new(&network));
        let equivalents = equivalents(&network);
        let (scales, sizes) = natural_scales(&network, &equivalents, routes, costs);
        let total_scale = scales.iter().map(|&scale| f64::from(scale)).sum::<f64>();
        let mean_scale = (total_scale / scales.len().max(1) as f64) as f32;
        let mut pool = ColumnPool::default();
        for (k, route) in routes.iter().enumerate() {
            pool.push(&ColumnPool::default(), &[], &first_columns(&network, &levels, k, route));
        }
        Self {
            profile: match network.has(Features::ANY_ROUTE) {
                false => &Profile::LISTED,
                true if network.has_waits() => &Profile::WAITS,
                true if network.has(Features::HUBS) => &Profile::HUBS,
                true if network.has(Features::VARIATION) => &Profile::VARIATION,
                true if has_potentials => &Profile::POTENTIALS,
                true => &Profile::ANY_ROUTE,
            },
            mean_scale,
            level_scale: PARAMS.steps.level_scale * levels.markup.powi(2) as f32 * mean_scale,
            first_pool: pool.into(),
            fleets: FleetGraph::new(&network),
            spare_room: spare_room(&network),
            network,
            levels,
            costs,
            scales,
            sizes,
            equivalents,
        }
    }

    pub fn arc_count(&self) -> usize {
        self.network.arcs.len()
    }

    /// Arc `a` has a capacity row for each measure.
    #[inline(always)]
    pub fn capacity_rows(&self, a: usize) -> Range<usize> {
        let count = self.network.measure_count();
        a * count..(a + 1) * count
    }

    /// `(arc, measure)` of all the capacity rows, in order.
    pub fn each_capacity_row(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let count = self.network.measure_count();
        (0..self.arc_count()).flat_map(move |a| (0..count).map(move |measure| (a, measure)))
    }

    /// What arc `a` pays for its spare room at these duals of its capacity rows.
    #[inline]
    pub fn opening_charge(&self, a: usize, duals: impl Iterator<Item = f64>) -> f64 {
        duals.zip(&self.spare_room[self.capacity_rows(a)]).map(|(dual, room)| dual * room).sum()
    }

    /// What a hired unit on arc `a` costs more than a planned one.
    pub fn premium(&self, a: usize) -> f64 {
        let (variation, arc) = (self.network.variation.as_ref(), &self.network.arcs[a]);
        variation.map_or(0.0, |variation| variation.extra_cost[a] - arc.fixed_cost)
    }

    /// Block `b`'s units, with no price and no limit yet. A set only counts the units of its arcs.
    pub fn offer(&self, b: usize, block: &Block) -> UnitOffer {
        let network = &self.network;
        let hiring = match network.arcs.get(b) {
            Some(_) if network.is_hub(b) => None,
            Some(arc) => Some(Hiring::new(self.premium(b), arc.max_load() as f64)),
            None => Some(Hiring::new(0.0, f64::INFINITY)),
        };
        let hiring = hiring.filter(|_| network.has(Features::VARIATION));
        let min_units = block.least_units();
        UnitOffer { hiring, min_units, ..UnitOffer::new(block.capacity as f64, 0.0, i64::MAX) }
    }

    /// Whether commodity `k` alone keeps to the limits of arc `a` in the further measures.
    #[inline(always)]
    pub fn holds_further(&self, k: usize, a: usize, offer: &UnitOffer) -> bool {
        self.network.measures.iter().all(|own| {
            let is_hiring = offer.hiring.is_some() && offer.max_units > 0;
            let units = if is_hiring { self.network.arcs[a].max_units } else { offer.max_units };
            own.capacity[a] == UNLIMITED || own.demand[k] <= own.capacity[a].saturating_mul(units)
        })
    }

    /// Whether some commodity may take any route.
    #[inline]
    pub fn has_free_routes(&self) -> bool {
        self.network.has(Features::ANY_ROUTE)
    }

    /// Whether commodity `k` has columns that the first pool leaves out.
    pub fn needs_pricing(&self, k: usize) -> bool {
        let network = &self.network;
        network.listed(k).is_none() || (network.has_waits() && network.commodities[k].has_promise())
    }

    /// Whether any commodity has.
    pub fn generates_columns(&self) -> bool {
        self.network.has(Features::ANY_ROUTE | Features::WAITS)
    }

    /// Whether new arc sets pay within a short ascent.
    pub fn favours_sets(&self) -> bool {
        self.profile.sets_from == 0
    }

    /// The step at which one commodity's price would move by `amount`, or by the dearest plan's cost.
    pub fn lone_step_for(&self, amount: f64) -> f64 {
        self.step_for(amount.min(self.costs.dearest)) * self.scales.len() as f64
    }

    /// The step at which all commodities together would move their prices by `amount`.
    pub fn step_for(&self, amount: f64) -> f64 {
        let step = amount / (f64::from(self.mean_scale) * self.scales.len() as f64);
        if step.is_finite() { step.clamp(1e-12, 1e12) } else { 0.0 }
    }
}

/// The listed paths that commodity `k` could take alone, or else `route`; and shipping direct.
fn first_columns(
    network: &Network,
    levels: &FrequencyLevels,
    k: usize,
    route: &Route,
) -> Vec<Column> {
    let (commodity, paths) = (&network.commodities[k], &network.paths);
    let candidates: Vec<(&[u32], f64)> = match (network.listed(k), route) {
        (Some(listed), _) => listed.map(|p| (&paths.arcs[p], paths.cost[p])).collect(),
        (None, Route::Arcs(arcs)) => vec![(arcs, 0.0)],
        (None, Route::Direct) => Vec::new(),
    };
    let most = |a: usize| network.arcs[a].max_units;
    let column = |(arcs, cost): (&[u32], f64)| {
        let relied = |&a: &u32| if commodity.has_promise() { most(a as usize) } else { 0 };
        let units: Vec<i64> = arcs.iter().map(relied).collect();
        let is_open = network.fits(commodity.demand, arcs)
            && network.route_time(commodity, arcs, most) <= commodity.time_conceivable();
        is_open.then(|| Column {
            cost: cost + network.flow_cost(commodity.demand, arcs),
            route: Route::Arcs(arcs.to_vec()),
            levels: levels.lowest_levels(network, commodity, (arcs, &units), most),
        })
    };
    let direct = Column { cost: commodity.direct_cost, route: Route::Direct, levels: Vec::new() };
    candidates
        .into_iter()
        .filter_map(column)
        .chain(direct.cost.is_finite().then_some(direct))
        .collect()
}
