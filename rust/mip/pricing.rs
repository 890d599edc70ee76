//! Each commodity's cheapest route when its slots carry prices.

use rayon::prelude::*;

use super::layout::{Layout, SlotPath};
use crate::network::{Direction, ShortestPaths};

/// Per commodity, the route with the least cost plus prices, and that sum. `price` of a slot is
/// not negative, and infinite to forbid it.
pub fn cheapest_routes(
    layout: &Layout,
    price: impl Fn(u32, u32) -> f64 + Sync,
) -> Vec<Option<(SlotPath, f64)>> {
    let network = &*layout.network;
    let cheapest = |(tree, lengths): &mut (ShortestPaths, Vec<f64>), k: usize| {
        if let Some(listed) = &layout.listed {
            let prices =
                |path: &SlotPath| path.terms.iter().map(|&t| price(k as u32, t)).sum::<f64>();
            let priced = listed[k].iter().map(|(_, path)| (path, path.cost + prices(path)));
            let (path, total) = priced.min_by(|a, b| a.1.total_cmp(&b.1))?;
            return total.is_finite().then(|| (path.clone(), total));
        }
        let commodity = &network.commodities[k];
        set_lengths(layout, k, |term| price(k as u32, term), lengths);
        let end = commodity.destination;
        tree.run(network, commodity.origin, Direction::Forward, Some(end), |a| lengths[a]);
        let total = Some(tree.distance[end as usize]).filter(|total| total.is_finite())?;
        Some((layout.path(k, &tree.route_to(network, end))?, total))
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
pub fn shared_routes(layout: &Layout) -> Vec<Option<(SlotPath, f64)>> {
    cheapest_routes(layout, |k, term| {
        let arc = &layout.network.arcs[layout.arc_of(term) as usize];
        arc.fixed_cost * layout.demand(k) as f64 / arc.capacity as f64
    })
}

/// What all commodities pay on their shared routes, or direct: the magnitude of a plan's cost.
pub fn shared_cost(layout: &Layout) -> f64 {
    let options = shared_routes(layout).into_iter().zip(&layout.network.commodities);
    let costs = options.map(|(route, c)| route.map_or(c.direct_cost, |r| r.1.min(c.direct_cost)));
    costs.filter(|cost| cost.is_finite()).sum()
}
