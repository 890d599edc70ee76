//! A plan under change. Every change is part of a trial, which is then kept or undone.
//!
//! Capacities are soft, but promises are hard. An arc with a wait runs at least its `min_units`,
//! and between trials every commodity is on time at those counts.

use super::cost::{Balance, Lane, Lanes, Model, Penalty, Sizes};
use super::params::PARAMS;
use super::routes::{Assignment, RouteSource, Shift};
use crate::network::{Network, Plan};

/// A change that has been kept, as other threads hear of it.
#[derive(Clone, Copy, Debug)]
pub enum Change<R> {
    /// A commodity and its route.
    Route(u32, R),
    /// An arc with a wait, and its departures.
    Departures(u32, f64),
    PenaltyWeight(u32, f64),
    Penalty(Penalty),
}

/// An arc that the trial has changed.
#[derive(Clone, Copy, Debug)]
pub struct Touched<L: Model> {
    pub arc: u32,
    pub before: Lane<L>,
    /// Its overload when the trial began, or when the repair last dealt with it.
    pub settled: f64,
}

pub struct State<'a, R: RouteSource, L: Model> {
    pub network: &'a Network,
    pub sizes: &'a Sizes,
    pub source: R,
    pub lanes: Lanes<L>,
    pub demands: Vec<L>,
    pub assignment: Assignment<R::Route>,
    /// The plan's true cost but for empty runs, and how many arcs it loads past their limits.
    pub cost: f64,
    pub violations: usize,
    /// The empty runs of the fleets, for the units as they were last kept.
    pub balance: Option<Box<Balance>>,
    shift: Shift<R::Route, L>,
    pub touched: Vec<Touched<L>>,
    is_touched: Vec<bool>,
    route_change: f64,
    /// The last that were found.
    pub newcomers: Vec<(u32, R::Route)>,
    /// The plan when it was last saved.
    saved_routes: LazyCopy<R::Route>,
    saved_units: LazyCopy<f64>,
    /// The changes kept, if other threads are to hear of them.
    pub journal: Option<Vec<Change<R::Route>>>,
    /// Roughly the routes priced: a clock that does not depend on the machine.
    pub work: u64,
}

/// A copy that is brought up to date in time proportional to the changes.
struct LazyCopy<T> {
    values: Vec<T>,
    stale: Vec<u32>,
    is_stale: Vec<bool>,
}

impl<T> LazyCopy<T> {
    fn new(values: Vec<T>) -> Self {
        Self { stale: Vec::new(), is_stale: vec![false; values.len()], values }
    }

    #[inline(always)]
    fn outdate(&mut self, at: usize) {
        if !std::mem::replace(&mut self.is_stale[at], true) {
            self.stale.push(at as u32);
        }
    }

    fn update(&mut self, value: impl Fn(usize) -> T) {
        for at in self.stale.drain(..).map(|at| at as usize) {
            (self.values[at], self.is_stale[at]) = (value(at), false);
        }
    }
}

impl<'a, R: RouteSource, L: Model> State<'a, R, L> {
    /// Of `units`, only the departures that promises may rely on are kept.
    pub fn new(
        network: &'a Network,
        sizes: &'a Sizes,
        (source, routes): (R, Vec<R::Route>),
        units: Vec<i64>,
        weights: &[f64],
        penalty: Penalty,
    ) -> Self {
        let mut lanes = Lanes::new(network, sizes, weights, penalty);
        if network.has_waits() {
            let routes = routes.iter().map(|route| source.to_route(route)).collect();
            let units = network.top_up(Plan { routes, units }).units;
            for (a, (arc, units)) in network.arcs.iter().zip(units).enumerate() {
                if arc.wait_time > 0.0 {
                    let free = if arc.fixed_cost > 0.0 { 0 } else { PARAMS.run.free_departures };
                    lanes[a].min_units = units.max(free).min(arc.max_units) as f64;
                }
                lanes.waits.push(arc.wait(lanes[a].min_units as i64));
            }
        }
        let mut state = Self {
            network,
            sizes,
            demands: L::of_each(network),
            cost: routes.iter().map(|route| source.cost(route)).sum(),
            violations: 0,
            balance: None,
            shift: Shift::default(),
            touched: Vec::new(),
            is_touched: vec![false; network.arcs.len()],
            route_change: 0.0,
            newcomers: Vec::new(),
            saved_routes: LazyCopy::new(routes.clone()),
            saved_units: LazyCopy::new(lanes.iter().map(|lane| lane.min_units).collect()),
            assignment: Assignment {
                is_moved: vec![false; routes.len()],
                moved: Vec::new(),
                routes,
            },
            source,
            lanes,
            journal: None,
            work: 0,
        };
        for (route, &demand) in state.assignment.routes.iter().zip(&state.demands) {
            state.source.arcs(route).iter().for_each(|&a| state.lanes.add(a, demand));
        }
        for a in 0..network.arcs.len() {
            let (cost, is_violated) = state.true_cost(a, &state.lanes[a]);
            state.cost += cost;
            state.violations += usize::from(is_violated);
        }
        state.reprice(penalty);
        state.balance = Balance::new(network, &state.lanes);
        state
    }

    /// The plan's true cost; infinite if it is not feasible. Empty runs are those of the lanes'
    /// present units, which are the true ones once no lane is overloaded.
    #[inline]
    pub fn total(&self) -> f64 {
        let empties = self.balance.as_ref().map_or(0.0, |balance| balance.cost());
        if self.violations == 0 { self.cost + empties } else { f64::INFINITY }
    }

    /// Adds to the trial's `change` what the lanes' prices leave out of its empty runs. `None` if
    /// that is not below `allowance`; otherwise the trial must be kept.
    #[inline(always)]
    pub fn with_empties(&mut self, change: f64, allowance: f64) -> Option<f64> {
        let Some(balance) = &mut self.balance else {
            return (change < allowance).then_some(change);
        };
        let arcs = self.touched.iter().map(|touched| touched.arc as usize);
        let rest = balance.follow(self.network, &self.lanes, arcs, allowance - change);
        self.work += balance.take_work();
        Some(change + rest?)
    }

    pub fn save(&mut self) {
        self.saved_routes.update(|k| self.assignment.routes[k]);
        self.saved_units.update(|a| self.lanes[a].min_units);
    }

    /// The plan when it was last saved.
    pub fn saved(&self) -> Plan {
        let routes =
            self.saved_routes.values.iter().map(|route| self.source.to_route(route)).collect();
        let units = self.saved_units.values.iter().zip(&self.network.arcs);
        let units = units.map(|(&units, arc)| if arc.fixed_cost > 0.0 { units as i64 } else { 0 });
        self.network.top_up(Plan { routes, units: units.collect() })
    }

    /// Call between trials, after changing a lane's penalty weight.
    pub fn reprice(&mut self, penalty: Penalty) {
        self.lanes.penalty = penalty;
        if let Some(balance) = &mut self.balance {
            balance.reprice(self.network, &mut self.lanes, &penalty);
        }
        for a in 0..self.lanes.len() {
            self.lanes[a].reprice(&penalty);
            self.source.note_arc(a, &self.lanes);
        }
        (0..self.lanes.waits.len()).for_each(|a| self.rely_on_units(a));
        if let Some(balance) = &mut self.balance {
            balance.follow(self.network, &self.lanes, 0..self.lanes.len(), f64::INFINITY);
        }
    }

    #[inline(always)]
    pub fn arcs_of(&self, k: usize) -> &[u32] {
        self.source.arcs(&self.assignment.routes[k])
    }

    #[inline(always)]
    pub fn is_late(&self, k: usize) -> bool {
        self.source.is_late(&self.lanes, &self.assignment.routes[k])
    }

    /// Whether promises depend on the units of arc `a`.
    #[inline(always)]
    pub fn has_wait(&self, a: usize) -> bool {
        self.lanes.is_timed() && self.network.arcs[a].wait_time > 0.0
    }

    /// The units that the load of arc `a` would have planned if there were no promises.
    #[inline(always)]
    pub fn units_for_load(&self, a: usize) -> f64 {
        match L::VARIES {
            true => self.lanes[a].load.best_units(self.network, a, 0) as f64,
            false => self.lanes[a].units_for_load(),
        }
    }

    pub fn riders(&mut self, a: usize, found: &mut Vec<u32>) {
        found.clear();
        self.source.riders(a, &self.assignment, found, &mut self.work);
    }

    pub fn find_newcomers(&mut self, a: usize) {
        let Self { source, lanes, assignment, newcomers, work, .. } = self;
        newcomers.clear();
        source.newcomers(a, lanes, assignment, newcomers, work);
    }

    /// What the penalised cost would fall by without commodity `k`, per size.
    #[inline]
    pub fn rate(&self, k: usize) -> f64 {
        let saved: f64 =
            self.arcs_of(k).iter().map(|&a| self.lanes.change(a, -self.demands[k])).sum();
        (self.source.cost(&self.assignment.routes[k]) - saved) / self.sizes.commodities[k]
    }

    /// Tells the source of every commodity's rate.
    pub fn refresh_rates(&mut self) {
        (0..self.demands.len()).for_each(|k| _ = self.source.note_rate(k, self.rate(k)));
    }

    /// How the penalised cost would change if commodity `k` took `route`; infinite if it would be late.
    #[inline(always)]
    pub fn change_for(&mut self, k: usize, route: &R::Route) -> f64 {
        self.work += 2;
        if self.source.is_late(&self.lanes, route) {
            return f64::INFINITY;
        }
        if R::HAS_FOLLOWERS {
            return self
                .prepare(k, route)
                .map_or(f64::INFINITY, |()| self.shift.change(&self.lanes));
        }
        let own = &self.assignment.routes[k];
        let (old, new) = (self.source.arcs(own), self.source.arcs(route));
        let mut change = self.source.cost(route) - self.source.cost(own);
        for a in new.iter().filter(|a| !old.iter().any(|b| b == *a)) {
            change += self.lanes.change(*a, self.demands[k]);
        }
        for a in old.iter().filter(|a| !new.iter().any(|b| b == *a)) {
            change += self.lanes.change(*a, -self.demands[k]);
        }
        change
    }

    /// Commodity `k`'s best route and the change that it brings, if that is a saving.
    #[inline(always)]
    pub fn best_move(&mut self, k: usize) -> Option<(f64, R::Route)> {
        self.best_within(k, 0.0)
    }

    /// Its best other route and the change that it brings, if that is less than `most`.
    #[inline(always)]
    pub fn best_within(&mut self, k: usize, most: f64) -> Option<(f64, R::Route)> {
        if R::HAS_FOLLOWERS {
            return self.best_with_followers(k, most);
        }
        let (own, demand) = (self.assignment.routes[k], self.demands[k]);
        let mut present = self.source.cost(&own);
        let legs = self.source.arcs(&own).len();
        for leg in 0..legs {
            let a = self.source.arcs(&own)[leg];
            present += self.lanes[a as usize].cost;
            self.add(a, -demand);
            present -= self.lanes[a as usize].cost;
        }
        let cutoff = present * (1.0 - 1e-9) + most;
        let best = self.source.cheapest(&self.lanes, k, demand, cutoff, &mut self.work);
        (0..legs).for_each(|leg| self.add(self.source.arcs(&own)[leg], demand));
        self.work += 2;
        best.filter(|(_, route)| *route != own).map(|(price, route)| (price - present, route))
    }

    /// The size that moves with commodity `k`.
    #[inline(always)]
    pub fn moving_size(&self, k: usize) -> f64 {
        self.source.size_with_followers(k, self.sizes.commodities[k])
    }

    /// Any followers change with it. If they cannot, which `change_for` tells, nothing does.
    #[inline(always)]
    pub fn assign(&mut self, k: usize, route: R::Route) {
        if R::HAS_FOLLOWERS {
            return self.assign_with_followers(k, &route);
        }
        self.carry(&{ self.assignment.routes[k] }, -1.0, -self.demands[k]);
        self.set_down(k, route);
        self.work += 1;
    }

    /// Takes commodity `k` off its route. The trial must set it down again, or be undone.
    #[inline(always)]
    pub fn lift(&mut self, k: usize) {
        let own = self.assignment.replace(k, self.assignment.routes[k]);
        self.carry(&own, -1.0, -self.demands[k]);
        self.work += 1;
    }

    /// Puts a lifted commodity on `route`.
    #[inline(always)]
    pub fn set_down(&mut self, k: usize, route: R::Route) {
        self.assignment.replace(k, route);
        self.carry(&route, 1.0, self.demands[k]);
        self.work += 2;
    }

    /// A lifted commodity's cheapest route and its price, if that is less than `most`. The source
    /// need not know of the route that it had.
    #[inline(always)]
    pub fn cheapest_for_lifted(&mut self, k: usize, most: f64) -> Option<(f64, R::Route)> {
        let (own, demand) = (self.assignment.routes[k], self.demands[k]);
        let changes = self.source.arcs(&own).iter().map(|&a| self.lanes.change(a, demand));
        let price = self.source.cost(&own) + changes.sum::<f64>();
        let best = self.source.cheapest(&self.lanes, k, demand, price.min(most), &mut self.work);
        best.or((price < most).then_some((price, own)))
    }

    /// Whether the trial has left any commodity on another route.
    pub fn has_moved(&self) -> bool {
        let Assignment { routes, moved, .. } = &self.assignment;
        moved.iter().any(|&(k, earlier)| routes[k as usize] != earlier)
    }

    /// Holds arc `a` to a range of units. Its riders may then be late.
    #[inline]
    pub fn hold(&mut self, a: usize, min_units: f64, max_units: f64) {
        self.touch(a);
        let lane = &mut self.lanes[a];
        (lane.min_units, lane.max_units) = (min_units, max_units);
        self.add(a as u32, L::default());
        self.update_wait(a);
    }

    /// Lets arc `a` follow its load again, but keeps the departures that promises may rely on.
    #[inline]
    pub fn release(&mut self, a: usize) {
        let arc = &self.network.arcs[a];
        let fewest = if self.has_wait(a) { self.lanes[a].min_units } else { arc.min_units as f64 };
        self.hold(a, fewest, arc.max_units as f64);
    }

    /// The change in penalised cost since the trial began.
    #[inline(always)]
    pub fn change(&self) -> f64 {
        let change = |t: &Touched<L>| self.lanes[t.arc as usize].cost - t.before.cost;
        self.route_change + self.touched.iter().map(change).sum::<f64>()
    }

    /// Whether the trial keeps every limit, and truly costs nothing but for rounding.
    pub fn is_free(&self) -> bool {
        let moved = self.assignment.moved.iter();
        let (mut change, mut scale) =
            (self.route_change, moved.map(|m| self.source.cost(&m.1)).sum::<f64>());
        for Touched { arc, before, .. } in &self.touched {
            let a = *arc as usize;
            let (old, new) = (self.true_cost(a, before), self.true_cost(a, &self.lanes[a]));
            change += if new.1 { f64::INFINITY } else { new.0 - old.0 };
            scale += (new.0 - old.0).abs();
        }
        change <= 1e-14 * scale
    }

    pub fn keep(&mut self) {
        if self.balance.is_some() {
            self.with_empties(0.0, f64::INFINITY);
        }
        self.cost += std::mem::take(&mut self.route_change);
        while let Some(Touched { arc, before, .. }) = self.touched.pop() {
            let a = arc as usize;
            self.is_touched[a] = false;
            let (old, new) = (self.true_cost(a, &before), self.true_cost(a, &self.lanes[a]));
            self.cost += new.0 - old.0;
            self.violations = self.violations + usize::from(new.1) - usize::from(old.1);
            if self.lanes.is_timed() {
                let units = self.lanes[a].min_units;
                if let Some(journal) = self.journal.as_mut().filter(|_| units != before.min_units) {
                    journal.push(Change::Departures(arc, units));
                }
                self.saved_units.outdate(a);
                self.rely_on_units(a);
            }
        }
        for (k, earlier) in self.assignment.moved.drain(..) {
            self.assignment.is_moved[k as usize] = false;
            self.saved_routes.outdate(k as usize);
            if let Some(journal) = &mut self.journal {
                journal.push(Change::Route(k, self.assignment.routes[k as usize]));
            }
            self.source.note_route(k as usize, &earlier, &self.assignment.routes[k as usize]);
        }
    }

    pub fn undo(&mut self) {
        while let Some(Touched { arc, before, .. }) = self.touched.pop() {
            let a = arc as usize;
            self.is_touched[a] = false;
            self.lanes[a] = before;
            self.source.note_arc(a, &self.lanes);
            self.update_wait(a);
        }
        for (k, earlier) in self.assignment.moved.drain(..) {
            (self.assignment.routes[k as usize], self.assignment.is_moved[k as usize]) =
                (earlier, false);
            self.source.note_trial(k as usize, &earlier);
        }
        self.route_change = 0.0;
    }

    #[inline]
    fn prepare(&mut self, k: usize, route: &R::Route) -> Option<()> {
        let plan = (&self.lanes, &self.demands[..], &self.assignment.routes[..]);
        let prepared = self.shift.prepare(&self.source, plan, k, route);
        self.work += self.shift.work();
        prepared
    }

    fn best_with_followers(&mut self, k: usize, most: f64) -> Option<(f64, R::Route)> {
        let routes = self.source.candidates(&self.lanes, &self.demands, k, most, &mut self.work);
        let mut best = None;
        for route in routes.into_iter().flatten() {
            if route != self.assignment.routes[k] {
                let change = self.change_for(k, &route);
                if change < best.map_or(most, |(least, _)| least) {
                    best = Some((change, route));
                }
            }
        }
        best
    }

    fn assign_with_followers(&mut self, k: usize, route: &R::Route) {
        if self.prepare(k, route).is_none() {
            return;
        }
        for (k, route) in &self.shift.routes {
            self.assignment.replace(*k as usize, *route);
            self.source.note_trial(*k as usize, route);
        }
        for at in 0..self.shift.loads.len() {
            let (a, load) = self.shift.loads[at];
            self.touch(a as usize);
            self.add(a, load);
        }
        self.route_change += self.shift.cost;
        self.work += 3 + self.shift.work();
    }

    /// Puts `load` on the route, whose own cost counts with `sign`.
    #[inline(always)]
    fn carry(&mut self, route: &R::Route, sign: f64, load: L) {
        self.route_change += sign * self.source.cost(route);
        for leg in 0..self.source.arcs(route).len() {
            let a = self.source.arcs(route)[leg];
            self.touch(a as usize);
            self.add(a, load);
        }
    }

    #[inline(always)]
    fn add(&mut self, a: u32, load: L) {
        self.lanes.add(a, load);
        self.source.note_arc(a as usize, &self.lanes);
    }

    #[inline(always)]
    fn touch(&mut self, a: usize) {
        if !std::mem::replace(&mut self.is_touched[a], true) {
            let before = self.lanes[a];
            self.touched.push(Touched { arc: a as u32, before, settled: before.overload() });
        }
    }

    #[inline(always)]
    fn update_wait(&mut self, a: usize) {
        if self.lanes.is_timed() {
            self.lanes.waits[a] = self.network.arcs[a].wait(self.lanes[a].min_units as i64);
        }
    }

    /// Lets promises count on the units that the load of arc `a` pays for.
    fn rely_on_units(&mut self, a: usize) {
        if !self.has_wait(a) {
            return;
        }
        let units = self.units_for_load(a).min(self.lanes[a].max_units);
        if units > self.lanes[a].min_units {
            self.lanes[a].min_units = units;
            if L::VARIES {
                self.add(a as u32, L::default());
            }
            self.saved_units.outdate(a);
            self.update_wait(a);
        }
    }

    /// What the units of arc `a` truly cost in the state `lane`, and whether it is over its limit.
    fn true_cost(&self, a: usize, lane: &Lane<L>) -> (f64, bool) {
        let cost = lane.load.units_cost(self.network, a, lane.min_units as i64);
        (cost, !lane.load.fits(self.network, a))
    }
}
