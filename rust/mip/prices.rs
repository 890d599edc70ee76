//! The Lagrangian bound of the LP's duals, and what using one column adds to it.
//!
//! The rows move into the objective. Then each commodity takes its cheapest option among *all*
//! routes, and each unit column its better end. So the bound is valid for any duals, and equals the
//! full LP's optimum once no route is worth adding.

use rayon::prelude::*;

use super::column::Column;
use super::compact::Compact;
use super::inequality::Inequality;
use super::layout::{Layout, SlotPath};
use super::pricing::{Cheapest, cheapest_routes, set_lengths};
use crate::network::{Direction, ShortestPaths};

/// The share of the summed magnitudes that is taken off the bound to cover rounding errors.
const ROUNDING_MARGIN: f64 = 1e-12;

/// A dual solution of the master LP, priced out.
#[derive(Clone, Debug)]
pub struct Prices {
    /// Per term: what the rows charge for it, plus the cost of a direct share or unit column.
    pub terms: Vec<f64>,
    /// Per commodity, the price of its cheapest option.
    least: Vec<f64>,
    /// Infinite if a commodity has no option at all.
    pub bound: f64,
}

impl Prices {
    /// Also gives each commodity's cheapest route. `costs` are those of the terms before the slots,
    /// `offset` is the objective's constant, and no multiplier is negative.
    pub fn new<'a>(
        layout: &Layout,
        costs: &[f64],
        offset: f64,
        rows: impl Iterator<Item = (&'a Inequality, f64)>,
    ) -> (Self, Vec<(SlotPath, f64)>) {
        let mut terms = costs.to_vec();
        terms.resize(layout.term_count(), 0.0);
        let (mut bound, mut magnitude) = (offset, offset.abs());
        for (row, multiplier) in rows.filter(|&(_, multiplier)| multiplier > 0.0) {
            bound -= multiplier * row.limit;
            magnitude += multiplier * row.limit.abs();
            row.terms.iter().for_each(|&(t, value)| terms[t as usize] += multiplier * value);
        }
        for units in &layout.units {
            let (lower, upper) = units.bounds();
            for term in units.terms.clone().map(|term| term as usize) {
                bound += (terms[term] * lower).min(terms[term] * upper);
                magnitude += (costs[term] - terms[term]).abs() * upper + costs[term].abs() * lower;
            }
        }
        let routes = cheapest_routes(layout, |_, term| terms[term as usize]);
        let cheaper = |(k, route): (usize, &Cheapest)| {
            let direct = if layout.has_direct(k as u32) { terms[k] } else { f64::INFINITY };
            route.least.min(direct)
        };
        let least: Vec<f64> = routes.iter().enumerate().map(cheaper).collect();
        magnitude += least.iter().filter(|price| price.is_finite()).map(|p| p.abs()).sum::<f64>();
        bound += least.iter().sum::<f64>() - ROUNDING_MARGIN * magnitude;
        (
            Self { terms, least, bound },
            routes.into_iter().filter_map(|cheapest| cheapest.route).collect(),
        )
    }

    /// Per column, a lower bound on the cost of every plan in which it is not zero.
    pub fn column_bounds(&self, layout: &Layout, compact: &Compact) -> Vec<f64> {
        let mut detours = self.detours(layout).into_iter().flatten();
        let excess = |(column, kind): (usize, &Column)| {
            let price: f64 = compact.terms(column).iter().map(|&t| self.terms[t as usize]).sum();
            let least = |commodity: u32| self.least[commodity as usize];
            match *kind {
                Column::Level { .. } | Column::Units { .. } => {
                    if compact.columns.lower[column] > 0.0 { 0.0 } else { price.max(0.0) }
                }
                Column::Direct { commodity } => price - least(commodity),
                Column::Path { commodity, .. } => {
                    compact.columns.cost[column] + price - least(commodity)
                }
                Column::Flow { commodity, .. } => {
                    detours.next().expect("one per slot") - least(commodity)
                }
                Column::Extra { .. }
                | Column::Spare { .. }
                | Column::Empty { .. }
                | Column::NextStop { .. }
                | Column::Headway { .. }
                | Column::Mix { .. }
                | Column::Delay { .. } => 0.0,
            }
        };
        compact.kinds.iter().enumerate().map(excess).map(|excess| self.bound + excess).collect()
    }

    /// Per commodity with any route and slot, the price of the cheapest walk through the slot.
    fn detours(&self, layout: &Layout) -> Vec<Vec<f64>> {
        let network = &*layout.network;
        let through = |([from, to], lengths): &mut ([ShortestPaths; 2], Vec<f64>), k: usize| {
            let commodity = &network.commodities[k];
            set_lengths(layout, k, |term| self.terms[term as usize], lengths);
            from.run(network, commodity.origin, Direction::Forward, None, |a| lengths[a]);
            to.run(network, commodity.destination, Direction::Backward, None, |a| lengths[a]);
            let walk = |&(a, _): &(u32, u32)| {
                let arc = &network.arcs[a as usize];
                from.distance[arc.tail as usize]
                    + lengths[a as usize]
                    + to.distance[arc.head as usize]
            };
            layout.usable(k).iter().map(walk).collect()
        };
        let free = (0..layout.commodity_count()).into_par_iter().filter(|&k| !layout.is_listed(k));
        free.map_init(Default::default, through).collect()
    }
}
