//! The whole integer model: one column per listed path, or per slot when any route is allowed.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::inequality::Inequality;
use super::layout::{Layout, SlotPath};
use super::matrix::{Columns, Incidence, Rows};
use super::point::Point;
use super::pricing::cheapest_routes;
use crate::network::{Lists, Plan, Route};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Column {
    Direct {
        commodity: u32,
    },
    /// Binary: the arc has exactly this many units.
    Level {
        arc: u32,
        units: i64,
    },
    Units {
        arc: u32,
    },
    Path {
        commodity: u32,
        path: u32,
    },
    Flow {
        commodity: u32,
        arc: u32,
    },
}

pub struct Compact {
    layout: Arc<Layout>,
    pub kinds: Vec<Column>,
    pub columns: Columns,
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
                let cost = network.arcs[arc as usize].fixed_cost * units as f64;
                count = push(kind, cost, range.bounds(), &[term]);
            }
        }
        let mut first_route = vec![count];
        for commodity in 0..layout.commodity_count() as u32 {
            if let Some(listed) = &layout.listed {
                for (path, route) in &listed[commodity as usize] {
                    let kind = Column::Path { commodity, path: *path };
                    count = push(kind, route.cost, (0.0, 1.0), &route.terms);
                }
            } else {
                for &(arc, term) in layout.usable(commodity as usize) {
                    let cost = network.flow_cost(layout.demand(commodity), &[arc]);
                    count = push(Column::Flow { commodity, arc }, cost, (0.0, 1.0), &[term]);
                }
            }
            first_route.push(count);
        }
        let incidence = Incidence::new(layout.term_count(), terms.iter());
        Self { layout, kinds, columns, terms, incidence, first_route }
    }

    pub fn terms(&self, column: usize) -> &[u32] {
        &self.terms[column]
    }

    fn route_columns(&self, commodity: usize) -> std::ops::Range<u32> {
        self.first_route[commodity]..self.first_route[commodity + 1]
    }

    /// The rows that route each commodity, each with its commodity and, for a flow balance, node.
    pub fn routing_rows(&self) -> (Rows, Vec<(u32, Option<u32>)>) {
        let (layout, network) = (&*self.layout, &*self.layout.network);
        let (mut rows, mut owners) = (Rows::default(), Vec::new());
        for (k, commodity) in network.commodities.iter().enumerate() {
            let direct = self.incidence.columns_of(k as u32).iter().copied();
            if layout.listed.is_some() {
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

    /// The routes of an integer solution, without any cycles; `None` if a commodity has none.
    pub fn plan(&self, values: &[f64]) -> Option<Plan> {
        let (layout, point) = (&*self.layout, self.point(values));
        let price = |_, term| if point.at(term) > 0.5 { 0.0 } else { f64::INFINITY };
        let route = |(k, found): (u32, Option<(SlotPath, f64)>)| match found {
            _ if point.at(k) > 0.5 => Some(Route::Direct),
            found => Some(Route::Arcs(found?.0.terms.iter().map(|&t| layout.arc_of(t)).collect())),
        };
        (0..)
            .zip(cheapest_routes(layout, price))
            .map(route)
            .collect::<Option<_>>()
            .map(|routes| layout.network.equip(routes))
    }

    /// The columns' values for a feasible plan; `None` if the model leaves the plan out.
    pub fn values(&self, plan: &Plan) -> Option<Vec<f64>> {
        let layout = &*self.layout;
        let mut values = vec![0.0; self.kinds.len()];
        let column_of = |term: u32| self.incidence.columns_of(term)[0] as usize;
        layout.network.evaluate(plan).ok()?;
        for (range, &used) in layout.units.iter().zip(&plan.units) {
            let count = Some(used.max(range.min)).filter(|&count| count <= range.max)?;
            for (term, units) in range.columns() {
                let value = if range.binary { f64::from(units == count) } else { count as f64 };
                values[column_of(term)] = value;
            }
        }
        for (k, route) in plan.routes.iter().enumerate() {
            let terms = layout.path(k, route.arcs())?.terms;
            if *route == Route::Direct {
                values[column_of(k as u32)] = 1.0;
            } else if layout.listed.is_some() {
                let columns = self.route_columns(k).map(|j| j as usize);
                let cost = |j: &usize| self.columns.cost[*j];
                let same = columns.filter(|&j| self.terms[j] == terms[..]);
                values[same.min_by(|a, b| cost(a).total_cmp(&cost(b)))?] = 1.0;
            } else {
                terms.into_iter().for_each(|term| values[column_of(term)] = 1.0);
            }
        }
        Some(values)
    }
}
