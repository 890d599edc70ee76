//! Each commodity's cheapest route when its slots carry prices.

use rayon::prelude::*;

use super::layout::{Layout, SlotPath};
use crate::network::{Commodity, Finder};

/// One commodity's cheapest route.
pub struct Cheapest {
    /// With its cost plus prices.
    pub route: Option<(SlotPath, f64)>,
    /// No route costs less. It is below the route's price if the search was too large to finish.
    pub least: f64,
}

/// Per commodity. `price(commodity, term)` is not negative, and infinite to forbid the term.
pub fn cheapest_routes(layout: &Layout, price: impl Fn(u32, u32) -> f64 + Sync) -> Vec<Cheapest> {
    let network = &*layout.network;
    let cheapest = |(finder, lengths): &mut (Finder, Vec<f64>), k: usize| {
        // Unlike the network's paths, choices are sifted and have frequency terms.
        if layout.is_listed(k) {
            let total = |path: &SlotPath| {
                path.cost + path.terms.iter().map(|&t| price(k as u32, t)).sum::<f64>()
            };
            let priced =
                layout.choices[k].iter().map(|choice| (&choice.route, total(&choice.route)));
            let best = priced.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|best| best.1.is_finite());
            let least = best.map_or(f64::INFINITY, |best| best.1);
            return Cheapest { route: best.map(|(path, total)| (path.clone(), total)), least };
        }
        set_lengths(layout, k, |term| price(k as u32, term), lengths);
        // The slots say where it fits: the plain LP keeps flows that are too large for their arc.
        let weightless = Commodity { demand: 0, ..network.commodities[k] };
        let least =
            finder.search_as(network, k, &weightless, &|a: usize| lengths[a], f64::INFINITY, 1);
        let found = finder.found().next();
        Cheapest {
            route: found.and_then(|way| Some((layout.path(k, &way.arcs)?, way.cost))),
            least,
        }
    };
    (0..layout.commodity_count()).into_par_iter().map_init(Default::default, cheapest).collect()
}

/// Per arc, the commodity's unit costs plus its slot's price; infinite where it has no slot.
pub fn set_lengths(layout: &Layout, k: usize, price: impl Fn(u32) -> f64, lengths: &mut Vec<f64>) {
    lengths.clear();
    lengths.resize(layout.units.len(), f64::INFINITY);
    for &(a, term) in layout.usable(k) {
        lengths[a as usize] = layout.network.flow_cost(layout.demand(k as u32), &[a]) + price(term);
    }
}

/// The cheapest routes when each commodity pays only for its share of a unit.
fn shared(layout: &Layout) -> Vec<Cheapest> {
    cheapest_routes(layout, |k, term| {
        let rate =
            layout.arc_of(term).map_or(0.0, |a| layout.network.arcs[a as usize].fixed_rate());
        rate * layout.demand(k) as f64
    })
}

/// Those routes with their prices, for the commodities that have one.
pub fn shared_routes(layout: &Layout) -> impl Iterator<Item = (SlotPath, f64)> + use<> {
    shared(layout).into_iter().filter_map(|cheapest| cheapest.route)
}

/// What all commodities pay on their shared routes, or direct: the magnitude of a plan's cost.
pub fn shared_cost(layout: &Layout) -> f64 {
    let options = shared(layout).into_iter().zip(&layout.network.commodities);
    let costs = options.map(|(cheapest, commodity)| cheapest.least.min(commodity.direct_cost));
    costs.filter(|cost| cost.is_finite()).sum()
}
