//! The whole integer model: one column per listed path, or per slot when any route is allowed.
//!
//! The continuous columns of the time rows come last.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use super::column::Column;
use super::headways;
use super::inequality::Inequality;
use super::layout::{Layout, empty_cost};
use super::matrix::{Columns, Incidence, Rows};
use super::next_stops::{self, stop_of};
use super::point::Point;
use super::pricing::{Cheapest, cheapest_routes};
use crate::network::{Lists, Plan, Route, UNLIMITED};

pub struct Compact {
    layout: Arc<Layout>,
    pub kinds: Vec<Column>,
    pub columns: Columns,
    /// The columns from here on are continuous.
    pub integer_count: usize,
    /// The terms that each column stands for.
    terms: Lists<u32>,
    incidence: Incidence,
    /// Per arc, the first of its columns; then their end.
    first_unit: Vec<u32>,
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
        let mut first_unit = vec![count];
        let up_to = |most: i64| (0.0, if most == UNLIMITED { f64::INFINITY } else { most as f64 });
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
            let unit_cost = network.arcs[arc as usize].units_cost(1);
            if range.has_extra() {
                count = push(Column::Extra { arc }, unit_cost, up_to(range.most - range.max), &[]);
            }
            if range.spare > 0 {
                count = push(Column::Spare { arc }, unit_cost, up_to(range.spare), &[]);
            }
            if let Some(cost) = empty_cost(network, arc as usize).filter(|_| range.empty > 0) {
                count = push(Column::Empty { arc }, cost, up_to(range.empty), &[]);
            }
            first_unit.push(count);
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
        for kind in next_stops::columns(&layout) {
            count = push(kind, 0.0, (0.0, 1.0), &[]);
        }
        for kind in headways::columns(&layout) {
            push(kind, 0.0, (0.0, headways::IDLE), &[]);
        }
        let integer_count = count as usize;
        let incidence = Incidence::new(layout.term_count(), terms.iter());
        Self { layout, kinds, columns, integer_count, terms, incidence, first_unit, first_route }
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The column of a direct share, a unit term, or a slot of a commodity with any route.
    pub fn column_of(&self, term: u32) -> u32 {
        self.incidence.columns_of(term)[0]
    }

    pub fn columns_of(&self, term: u32) -> &[u32] {
        self.incidence.columns_of(term)
    }

    /// Each of the arc's unit columns, with the units that one of it buys.
    pub fn unit_columns(&self, arc: u32) -> impl Iterator<Item = (u32, i64)> {
        self.arc_columns(arc).filter_map(|(j, kind)| match kind {
            Column::Level { units, .. } => Some((j, units)),
            Column::Empty { .. } => None,
            _ => Some((j, 1)),
        })
    }

    pub fn empty_column(&self, arc: u32) -> Option<u32> {
        self.arc_columns(arc).find(|(_, kind)| matches!(kind, Column::Empty { .. })).map(|(j, _)| j)
    }

    fn arc_columns(&self, arc: u32) -> impl Iterator<Item = (u32, Column)> {
        let columns = self.first_unit[arc as usize]..self.first_unit[arc as usize + 1];
        columns.map(|j| (j, self.kinds[j as usize]))
    }

    /// `(column, arc)` for each arc of each path or flow column.
    pub fn legs(&self) -> impl Iterator<Item = (u32, u32)> {
        let columns = self.first_route[0]..self.integer_count as u32;
        columns.flat_map(|j| {
            let arcs = self.terms[j as usize].iter().filter_map(|&term| self.layout.arc_of(term));
            arcs.map(move |a| (j, a))
        })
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
        let empties = layout.network.empty_runs(&plan.units).units;
        let mut counts = Vec::with_capacity(plan.units.len());
        for (a, (range, &used)) in layout.units.iter().zip(&plan.units).enumerate() {
            let count = used.clamp(range.min, range.most);
            let (spare, empty) = ((used - count).max(0), empties.get(a).copied().unwrap_or(0));
            // Units that the plan does not have would put a fleet out of balance.
            let is_unbalanced = count > used && range.empty > 0;
            if spare > range.spare || empty > range.empty || is_unbalanced {
                return None;
            }
            for (j, kind) in self.arc_columns(a as u32) {
                values[j as usize] = match kind {
                    Column::Level { units, .. } => i64::from(units == count.min(range.max)),
                    Column::Extra { .. } => (count - range.max).max(0),
                    Column::Spare { .. } => spare,
                    Column::Empty { .. } => empty,
                    _ => count,
                } as f64;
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
        let legs = (0..)
            .zip(&plan.routes)
            .flat_map(|(k, route)| route.arcs().iter().map(move |&a| (k, a)));
        let stops: HashSet<_> = legs.map(|(k, a)| stop_of(layout, k, a)).collect();
        for (value, kind) in values.iter_mut().zip(&self.kinds) {
            if let Column::NextStop { commodity, arc } = *kind {
                *value = f64::from(stops.contains(&stop_of(layout, commodity, arc)));
            }
        }
        let continuous = headways::values(layout, &counts, |slot| values[column_of(slot)] > 0.0);
        values.extend(continuous);
        Some(values)
    }
}
