//! The LP of the cut loop, kept small: routes are priced in and out, and idle rows leave.
//!
//! Its columns are the direct shares, the unit columns and the routes found so far. Its rows are
//! one per commodity, then rows over terms. A commodity without a direct option gets a penalised
//! one, so the LP is always feasible.

use std::sync::Arc;

use super::pool::CutPool;
use crate::mip::{
    Columns, Family, Incidence, Inequality, Layout, MIN_VIOLATION, Point, Prices, Rows, SlotPath,
    ZERO, base_rows, shared_routes,
};
use crate::network::Lists;

/// Rounds for which a slack row, a tight row without a dual, and an unattractive route stay.
const SLACK_ROUNDS: u32 = 3;
const DEGENERATE_ROUNDS: u32 = 10;
const ROUTE_ROUNDS: u32 = 10;
/// A route must save this share of its commodity's price to enter.
const MIN_SAVING: f64 = 1e-8;
/// Not shipping first costs this many times as much as shipping alone, and rises by this factor.
const PENALTY_FACTOR: f64 = 8.0;

/// A row or route, with the rounds since it last mattered.
struct Aged<T> {
    value: T,
    idle: u32,
    /// Whether it is clearly out of the solution: a slack row, or a route with a reduced cost.
    loose: bool,
    /// Whether the row has a dual, or has not been in a solve yet.
    binding: bool,
}

impl<T> Aged<T> {
    fn new(value: T) -> Self {
        Self { value, idle: 0, loose: false, binding: true }
    }
}

/// What the solver must do to its LP, in this order.
#[derive(Default)]
pub struct Update {
    pub dropped_rows: Vec<u32>,
    pub dropped_columns: Vec<u32>,
    /// New costs of the first columns; mostly empty.
    pub costs: Vec<f64>,
    pub columns: Columns,
    pub rows: Rows,
}

pub struct Observation {
    pub bound: f64,
    /// The LP's own value, which is at least the full LP's.
    pub objective: f64,
    /// Whether a commodity takes its penalised option.
    pub unserved: bool,
}

pub struct Master {
    layout: Arc<Layout>,
    pub point: Point,
    /// Those with the highest bound so far.
    pub best_prices: Option<Prices>,
    routes: Vec<Aged<SlotPath>>,
    rows: Vec<Aged<Inequality>>,
    /// Per commodity, the cost of its direct option, real or penalised.
    direct_costs: Vec<f64>,
    /// Per direct share and unit column, what rows moved to the objective add to its cost.
    shifts: Vec<f64>,
    offset: f64,
    multipliers: Vec<f64>,
    attractive: Vec<SlotPath>,
    /// How many routes and rows the solver has; `None` before the first update.
    sent: Option<(usize, usize)>,
    pending: Update,
}

impl Master {
    pub fn new(layout: Arc<Layout>) -> Self {
        let network = &*layout.network;
        let routes: Vec<SlotPath> = shared_routes(&layout).map(|(path, _)| path).collect();
        let alone = |path: &SlotPath| {
            let arcs = layout.arcs_of(path).map(|a| &network.arcs[a as usize]);
            let fixed =
                arcs.map(|arc| arc.units_cost(arc.units_for(layout.demand(path.commodity))));
            path.cost + fixed.sum::<f64>()
        };
        let dearest = routes.iter().map(alone).fold(0.0, f64::max);
        let penalty = PENALTY_FACTOR * if dearest > 0.0 { dearest } else { 1.0 };
        let costs = network.commodities.iter().map(|c| c.direct_cost);
        Self {
            point: Point { values: vec![0.0; layout.term_count()] },
            routes: routes.into_iter().map(Aged::new).collect(),
            rows: base_rows(&layout, false).into_iter().map(Aged::new).collect(),
            direct_costs: costs.map(|cost| if cost.is_finite() { cost } else { penalty }).collect(),
            shifts: vec![0.0; layout.first_slot()],
            offset: 0.0,
            best_prices: None,
            multipliers: Vec::new(),
            attractive: Vec::new(),
            sent: None,
            pending: Update::default(),
            layout,
        }
    }

    /// The numbers of rows and columns that the solver has.
    pub fn shape(&self) -> (usize, usize) {
        let (commodities, first) = (self.layout.commodity_count(), self.layout.first_slot());
        self.sent.map_or((0, 0), |(routes, rows)| (commodities + rows, first + routes))
    }

    pub fn add_rows(&mut self, rows: Vec<Inequality>) {
        self.rows.extend(rows.into_iter().map(Aged::new));
    }

    /// Adds the routes that the last duals found attractive, and returns their number.
    pub fn add_routes(&mut self) -> usize {
        let count = self.attractive.len();
        self.routes.extend(self.attractive.drain(..).map(Aged::new));
        count
    }

    /// The cuts that hold the last solution up. All others go back to the pool.
    pub fn hand_over(&mut self, pool: &mut CutPool) -> Vec<Inequality> {
        let rows = self.rows.iter().filter(|row| !row.value.family.is_base());
        // The integer model has every need row already.
        let rows = rows.filter(|row| row.value.family != Family::Need);
        let cuts = rows.filter(|row| row.binding).map(|row| row.value.clone()).collect();
        self.drop_rows(pool, |row| !row.value.family.is_base() && !row.binding);
        cuts
    }

    /// Reads a solution of the LP as it was after the last update, and prices all routes.
    pub fn observe(&mut self, values: &[f64], duals: &[f64]) -> Observation {
        let layout = &*self.layout;
        let (fixed, flows) = values.split_at(layout.first_slot());
        let (commodity_duals, row_duals) = duals.split_at(layout.commodity_count());
        let routes = self.routes.iter().map(|route| &route.value.terms[..]);
        self.point = Point::from_columns(layout, routes.zip(flows.iter().copied()));
        self.point.values.iter_mut().zip(fixed).for_each(|(own, value)| *own = value.max(0.0));
        self.multipliers = row_duals.iter().map(|dual| (-dual).max(0.0)).collect();

        for (row, &multiplier) in self.rows.iter_mut().zip(&self.multipliers) {
            row.binding = multiplier > 0.0;
            row.loose = !row.binding && row.value.violation(&self.point.values) < -MIN_VIOLATION;
            row.idle *= u32::from(!row.binding);
        }

        let costs = self.fixed_costs();
        let mut objective = self.offset + costs.iter().zip(fixed).map(|(c, x)| c * x).sum::<f64>();
        let rows = self.rows.iter().map(|row| &row.value).zip(self.multipliers.iter().copied());
        let (prices, cheapest) = Prices::new(layout, &costs, self.offset, rows);
        let mut known = prices.terms[..layout.commodity_count()].to_vec();
        for (route, &flow) in self.routes.iter_mut().zip(flows) {
            let SlotPath { commodity, terms, cost } = &route.value;
            let k = *commodity as usize;
            let total = cost + terms.iter().map(|&term| prices.terms[term as usize]).sum::<f64>();
            known[k] = known[k].min(total);
            objective += cost * flow;
            route.loose = flow <= ZERO && total - commodity_duals[k] > MIN_VIOLATION * total;
            route.idle *= u32::from(route.loose);
        }
        let saves = |(path, total): &(SlotPath, f64)| {
            *total < known[path.commodity as usize] * (1.0 - MIN_SAVING)
        };
        self.attractive = cheapest.into_iter().filter(saves).map(|(path, _)| path).collect();
        let bound = prices.bound;
        if self.best_prices.as_ref().is_none_or(|best| bound > best.bound) {
            self.best_prices = Some(prices);
        }
        let unserved = (0..known.len()).any(|k| !layout.has_direct(k as u32) && fixed[k] > ZERO);
        Observation { bound, objective, unserved }
    }

    /// Ends a round: rows that were idle for long go back to the pool, and idle routes leave.
    pub fn age(&mut self, pool: &mut CutPool) {
        self.rows.iter_mut().for_each(|row| row.idle += 1);
        self.routes.iter_mut().for_each(|route| route.idle += u32::from(route.loose));
        let patience =
            |row: &Aged<Inequality>| if row.loose { SLACK_ROUNDS } else { DEGENERATE_ROUNDS };
        self.drop_rows(pool, |row| !row.value.family.is_base() && row.idle > patience(row));
        let Some((sent, _)) = &mut self.sent else { return };
        let (first, stale) =
            (self.layout.first_slot(), |route: &Aged<_>| route.idle > ROUTE_ROUNDS);
        take_out(&mut self.routes, sent, first, &mut self.pending.dropped_columns, stale);
    }

    /// Makes not shipping dearer.
    pub fn raise_penalty(&mut self) {
        let lacking =
            (0..).zip(&mut self.direct_costs).filter(|(k, _)| !self.layout.has_direct(*k));
        lacking.for_each(|(_, cost)| *cost *= PENALTY_FACTOR);
        self.pending.costs = self.fixed_costs();
    }

    /// The last step of Algorithm 1: the metric rows leave the LP, and enter its objective at the
    /// last solution's duals. The bound counts their constant, so it stays valid.
    pub fn move_metric_rows_to_objective(&mut self, pool: &mut CutPool) {
        for (Aged { value: row, .. }, &multiplier) in self.rows.iter().zip(&self.multipliers) {
            if row.family == Family::Metric {
                self.offset -= multiplier * row.limit;
                row.terms
                    .iter()
                    .for_each(|&(t, value)| self.shifts[t as usize] += multiplier * value);
            }
        }
        self.drop_rows(pool, |row| row.value.family == Family::Metric);
        self.pending.costs = self.fixed_costs();
    }

    pub fn restore_objective(&mut self) {
        self.shifts.fill(0.0);
        self.offset = 0.0;
        self.pending.costs = self.fixed_costs();
    }

    fn drop_rows(&mut self, pool: &mut CutPool, leaves: impl Fn(&Aged<Inequality>) -> bool) {
        let Some((_, sent)) = &mut self.sent else { return };
        let first = self.layout.commodity_count();
        let left = take_out(&mut self.rows, sent, first, &mut self.pending.dropped_rows, leaves);
        left.into_iter().for_each(|row| pool.store(row));
        self.multipliers.clear();
    }

    /// Of the direct shares and the unit columns.
    fn fixed_costs(&self) -> Vec<f64> {
        let arcs = self.layout.network.arcs.iter().zip(&self.layout.units);
        let units =
            arcs.flat_map(|(arc, units)| units.times(arc.units_cost(1))).map(|(_, cost)| cost);
        let costs = self.direct_costs.iter().copied().chain(units);
        costs.zip(&self.shifts).map(|(cost, shift)| cost + shift).collect()
    }

    /// Everything that changed since the last call.
    pub fn update(&mut self) -> Update {
        let layout = &*self.layout;
        let (commodities, first) = (layout.commodity_count(), layout.first_slot());
        let mut update = std::mem::take(&mut self.pending);
        let (old_routes, old_rows) = self.sent.unwrap_or_default();
        if self.sent.is_none() {
            update.costs.clear();
            let units = layout.units.iter().flat_map(|u| u.terms.clone().map(|_| u.bounds()));
            let bounds = std::iter::repeat_n((0.0, f64::INFINITY), commodities).chain(units);
            for (cost, bounds) in self.fixed_costs().into_iter().zip(bounds) {
                update.columns.push(cost, bounds, []);
            }
            let routes = self.routes.iter().map(|route| route.value.commodity as usize);
            let own = Lists::grouped(
                commodities,
                (0..commodities).zip(0..).chain(routes.zip(first as u32..)),
            );
            own.iter().for_each(|own| update.rows.push(1.0, 1.0, own.iter().map(|&j| (j, 1.0))));
        }

        let added = &self.routes[old_routes..];
        let mut entries = vec![Vec::new(); added.len()];
        if self.sent.is_some() && !added.is_empty() {
            entries = added.iter().map(|route| vec![(route.value.commodity, 1.0)]).collect();
            let incidence =
                Incidence::new(layout.term_count(), added.iter().map(|r| &r.value.terms[..]));
            for (row, at) in self.rows[..old_rows].iter().zip(commodities as u32..) {
                for (route, value) in incidence.entries(&row.value) {
                    entries[route as usize].push((at, value));
                }
            }
        }
        for (route, entries) in added.iter().zip(entries) {
            update.columns.push(route.value.cost, (0.0, f64::INFINITY), entries);
        }

        if self.rows.len() > old_rows {
            let fixed: Vec<u32> = (0..first as u32).collect();
            let columns = fixed.chunks(1).chain(self.routes.iter().map(|r| &r.value.terms[..]));
            let rows = self.rows[old_rows..].iter().map(|row| &row.value);
            Incidence::new(layout.term_count(), columns).append(&mut update.rows, rows);
        }
        self.sent = Some((self.routes.len(), self.rows.len()));
        update
    }
}

/// Removes and returns those of the first `sent` entries that leave. `dropped` gains their
/// positions in the solver's LP, where the entries begin at `first` and earlier drops still stand.
fn take_out<T>(
    entries: &mut Vec<Aged<T>>,
    sent: &mut usize,
    first: usize,
    dropped: &mut Vec<u32>,
    leaves: impl Fn(&Aged<T>) -> bool,
) -> Vec<T> {
    let earlier = dropped.clone();
    let mut positions = (first as u32..).filter(|at| earlier.binary_search(at).is_err());
    let is_leaving = |entry: &mut Aged<T>| {
        let position = positions.next().filter(|_| leaves(entry));
        dropped.extend(position);
        position.is_some()
    };
    let left: Vec<T> = entries.extract_if(..*sent, is_leaving).map(|entry| entry.value).collect();
    dropped.sort_unstable();
    *sent -= left.len();
    left
}
