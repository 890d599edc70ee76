//! The whole integer model: one column per listed path, or per slot when any route is allowed.
//!
//! The continuous columns of the time rows come last.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::inequality::Inequality;
use super::layout::Layout;
use super::matrix::{Columns, Incidence, Rows};
use super::point::Point;
use super::pricing::{Cheapest, cheapest_routes};
use super::column::Column;
use super::headways;
use crate::network::{Lists, Plan, Route};

pub struct Compact {
    layout: Arc<Layout>,
    pub kinds: Vec<Column>,
    pub columns: Columns,
    /// The columns from here on are continuous.
    pub integer_count: usize,
    /// The terms that each column stands for.
    terms: Lists<u32>,
    incidence: Incidence,
    /// Per commodity, the first of its path or flow columns; then their end.
    first_route: Vec<u32>,
}

impl Compact {
    pub fn new(layout: Arc<Layout>) -> Self {
        let network = &*layout.network;
        let (mut kinds, mut columns, mut terms) =
            (Vec::new(), Columns::default(), Lists::default());
        let mut push = |kind: Column, cost: f64, bounds: (f64, f64), own: &[u32]| {
            kinds.push(kind);
            terms.push(own.iter().copied());
            columns.push(cost, bounds, []) + 1
        };
        let mut count = 0;
        for (k, commodity) in (0..).zip(&network.commodities).filter(|&(k, _)| layout.has_direct(k))
        {
            count = push(Column::Direct { commodity: k }, commodity.direct_cost, (0.0, 1.0), &[k]);
        }
        for (arc, range) in (0..).zip(&layout.units) {
            for (term, units) in range.columns() {
                let kind =
                    if range.binary { Column::Level { arc, units } } else { Column::Units { arc } };
                let cost = network.arcs[arc as usize].units_cost(units);
                let bounds = if range.binary {
                    range.bounds()
                } else {
                    (range.min as f64, range.most as f64)
                };
                count = push(kind, cost, bounds, &[term]);
            }
            if range.has_extra() {
                let cost = network.arcs[arc as usize].units_cost(1);
                count =
                    push(Column::Extra { arc }, cost, (0.0, (range.most - range.max) as f64), &[]);
            }
        }
        let mut first_route = vec![count];
        for commodity in 0..layout.commodity_count() as u32 {
            if let Some(listed) = network.listed(commodity as usize) {
                for choice in &layout.choices[commodity as usize] {
                    let kind = Column::Path { commodity, path: choice.path - listed.start as u32 };
                    count = push(kind, choice.route.cost, (0.0, 1.0), &choice.route.terms);
                }
            } else {
                for &(arc, term) in layout.usable(commodity as usize) {
                    let cost = network.flow_cost(layout.demand(commodity), &[arc]);
                    count = push(Column::Flow { commodity, arc }, cost, (0.0, 1.0), &[term]);
                }
            }
            first_route.push(count);
        }
        for kind in headways::columns(&layout) {
            push(kind, 0.0, (0.0, headways::IDLE), &[]);
        }
        let integer_count = count as usize;
        let incidence = Incidence::new(layout.term_count(), terms.iter());
        Self { layout, kinds, columns, integer_count, terms, incidence, first_route }
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The column of a direct share, a unit term, or a slot of a commodity with any route.
    pub fn column_of(&self, term: u32) -> u32 {
        self.incidence.columns_of(term)[0]
    }

    /// Each of the arc's unit columns, with the units that one of it buys.
    pub fn unit_columns(&self, arc: u32) -> impl Iterator<Item = (u32, i64)> {
        let range = &self.layout.units[arc as usize];
        let extra = range.has_extra().then(|| (self.column_of(range.terms.end - 1) + 1, 1));
        range.columns().map(|(term, units)| (self.column_of(term), units)).chain(extra)
    }

    pub fn terms(&self, column: usize) -> &[u32] {
        &self.terms[column]
    }

    pub fn route_columns(&self, commodity: usize) -> std::ops::Range<u32> {
        self.first_route[commodity]..self.first_route[commodity + 1]
    }

    /// The rows that route each commodity, each with its commodity and, for a flow balance, node.
    pub fn routing_rows(&self) -> (Rows, Vec<(u32, Option<u32>)>) {
        let (layout, network) = (&*self.layout, &*self.layout.network);
        let (mut rows, mut owners) = (Rows::default(), Vec::new());
        for (k, commodity) in network.commodities.iter().enumerate() {
            let direct = self.incidence.columns_of(k as u32).iter().copied();
            if layout.is_listed(k) {
                rows.push(1.0, 1.0, direct.chain(self.route_columns(k)).map(|j| (j, 1.0)));
                owners.push((k as u32, None));
            } else if commodity.origin != commodity.destination {
                let mut balances = BTreeMap::new();
                balances.insert(commodity.origin, direct.map(|j| (j, 1.0)).collect::<Vec<_>>());
                for (&(a, _), j) in layout.usable(k).iter().zip(self.route_columns(k)) {
                    let arc = &network.arcs[a as usize];
                    balances.entry(arc.tail).or_default().push((j, 1.0));
                    balances.entry(arc.head).or_default().push((j, -1.0));
                }
                // The destination's balance follows from the others.
                balances.remove(&commodity.destination);
                for (node, entries) in balances {
                    let supply = f64::from(node == commodity.origin);
                    rows.push(supply, supply, entries);
                    owners.push((k as u32, Some(node)));
                }
            }
        }
        (rows, owners)
    }

    pub fn rows<'a>(&self, rows: impl IntoIterator<Item = &'a Inequality>) -> Rows {
        let mut result = Rows::default();
        self.incidence.append(&mut result, rows);
        result
    }

    pub fn point(&self, values: &[f64]) -> Point {
        Point::from_columns(&self.layout, self.terms.iter().zip(values.iter().copied()))
    }

    /// The plan of an integer solution, without any cycles; `None` if it is not feasible.
    ///
    /// Units are recounted, so a load or a time that passed within the solver's tolerance gets its
    /// unit. The solver's own counts are kept where they keep the promises more cheaply.
    pub fn plan(&self, values: &[f64]) -> Option<Plan> {
        let (layout, network, point) = (&*self.layout, &*self.layout.network, self.point(values));
        let price = |_, term| if point.at(term) > 0.5 { 0.0 } else { f64::INFINITY };
        let route = |(k, found): (u32, Cheapest)| match point.at(k) > 0.5 {
            true => Some(Route::Direct),
            false => Some(Route::Arcs(layout.arcs_of(&found.route?.0).collect())),
        };
        let routes = (0..).zip(cheapest_routes(layout, price)).map(route).collect::<Option<_>>()?;
        let least = network.equip(routes);
        let mut units = vec![0; network.arcs.len()];
        let promised =
            least.routes.iter().zip(&network.commodities).filter(|(_, c)| c.has_promise());
        for &a in promised.flat_map(|(route, _)| route.arcs()) {
            let bought = self.unit_columns(a).map(|(j, n)| values[j as usize].round() as i64 * n);
            units[a as usize] = bought.sum();
        }
        let own = network.top_up(Plan { routes: least.routes.clone(), units });
        let cost = |plan: &Plan| network.evaluate(plan).map_or(f64::INFINITY, |seen| seen.cost());
        Some(if cost(&own) < cost(&least) { own } else { least })
            .filter(|plan| cost(plan).is_finite())
    }

    /// The columns' values for a feasible plan; `None` if the model leaves the plan out.
    pub fn values(&self, plan: &Plan) -> Option<Vec<f64>> {
        let layout = &*self.layout;
        let mut values = vec![0.0; self.integer_count];
        let column_of = |term: u32| self.column_of(term) as usize;
        layout.network.evaluate(plan).ok()?;
        let mut counts = Vec::with_capacity(plan.units.len());
        for (range, &used) in layout.units.iter().zip(&plan.units) {
            let count = Some(used.max(range.min)).filter(|&count| count <= range.most)?;
            for (term, units) in range.columns() {
                let is_level = units == count.min(range.max);
                values[column_of(term)] =
                    if range.binary { f64::from(is_level) } else { count as f64 };
            }
            if range.has_extra() {
                values[column_of(range.terms.end - 1) + 1] = (count - range.max).max(0) as f64;
            }
            counts.push(count);
        }
        let mut is_met = vec![true; layout.term_count()];
        for need in &layout.needs {
            is_met[need.term as usize] = need.count <= counts[need.arc as usize];
        }
        for (k, route) in plan.routes.iter().enumerate() {
            let terms = layout.path(k, route.arcs())?.terms;
            if *route == Route::Direct {
                values[column_of(k as u32)] = 1.0;
            } else if layout.is_listed(k) {
                let fits = |&j: &usize| {
                    self.terms[j].starts_with(&terms)
                        && self.terms[j].iter().all(|&t| is_met[t as usize])
                };
                let same = self.route_columns(k).map(|j| j as usize).filter(fits);
                let cost = |j: &usize| self.columns.cost[*j];
                values[same.min_by(|a, b| cost(a).total_cmp(&cost(b)))?] = 1.0;
            } else {
                terms.into_iter().for_each(|term| values[column_of(term)] = 1.0);
            }
        }
        let continuous = headways::values(layout, &counts, |slot| values[column_of(slot)] > 0.0);
        values.extend(continuous);
        Some(values)
    }
}
