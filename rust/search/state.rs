//! A plan under change. Every change is part of a trial, which is then kept or undone.
//!
//! Capacities are soft, but promises are hard. An arc with a wait runs at least its `min_units`,
//! and between trials every commodity is on time at those counts.

use super::haulage::Haulage;
use super::lane::{Lane, Toll};
use super::options::{Choices, Options};
use super::team::News;
use super::tuning::TUNING;
use crate::network::{Network, Plan};

/// An arc that the trial has changed.
#[derive(Clone, Copy, Debug)]
pub struct Touched {
    pub arc: u32,
    pub before: Lane,
    /// Its overload when the trial began, or when the repair last dealt with it.
    pub settled: f64,
}

pub struct State<'a, O: Options> {
    pub network: &'a Network,
    pub options: O,
    pub haulage: Haulage,
    pub demands: Vec<f64>,
    pub choices: Choices<O::Way>,
    /// The plan's true cost, and how many arcs it loads past their limits.
    pub cost: f64,
    pub violations: usize,
    pub touched: Vec<Touched>,
    is_touched: Vec<bool>,
    route_change: f64,
    /// The plan when it was last saved.
    saved_ways: Snapshot<O::Way>,
    saved_units: Snapshot<f64>,
    /// The changes kept, if other threads are to hear of them.
    pub journal: Option<Vec<News<O::Way>>>,
    /// Roughly the routes priced: a clock that does not depend on the machine.
    pub work: u64,
}

/// A copy that is brought up to date in time proportional to the changes.
struct Snapshot<T> {
    values: Vec<T>,
    stale: Vec<u32>,
    is_stale: Vec<bool>,
}

impl<T> Snapshot<T> {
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

impl<'a, O: Options> State<'a, O> {
    /// Of `units`, only the departures that promises may rely on are kept.
    pub fn new(
        network: &'a Network,
        (options, ways): (O, Vec<O::Way>),
        units: Vec<i64>,
        worths: &[f64],
        toll: Toll,
    ) -> Self {
        let lanes = network.arcs.iter().zip(worths).map(|(arc, &worth)| Lane::new(arc, worth));
        let mut haulage = Haulage { toll, lanes: lanes.collect(), waits: Vec::new() };
        if network.has_waits() {
            let routes = ways.iter().map(|way| options.route(way)).collect();
            let units = network.top_up(Plan { routes, units }).units;
            for ((lane, arc), mut units) in haulage.lanes.iter_mut().zip(&network.arcs).zip(units) {
                if arc.wait_time > 0.0 {
                    units = units.max(if arc.fixed_cost > 0.0 {
                        0
                    } else {
                        TUNING.run.free_departures
                    });
                    lane.min_units = units.min(arc.max_units) as f64;
                }
                haulage.waits.push(arc.wait(lane.min_units as i64));
            }
        }
        let mut state = Self {
            network,
            demands: network.commodities.iter().map(|commodity| commodity.demand as f64).collect(),
            cost: ways.iter().map(|way| options.cost(way)).sum(),
            violations: 0,
            touched: Vec::new(),
            is_touched: vec![false; network.arcs.len()],
            route_change: 0.0,
            saved_ways: Snapshot::new(ways.clone()),
            saved_units: Snapshot::new(haulage.lanes.iter().map(|lane| lane.min_units).collect()),
            choices: Choices { is_moved: vec![false; ways.len()], moved: Vec::new(), ways },
            options,
            haulage,
            journal: None,
            work: 0,
        };
        for (way, &demand) in state.choices.ways.iter().zip(&state.demands) {
            state.options.arcs(way).iter().for_each(|&a| state.haulage.add(a, demand));
        }
        for a in 0..network.arcs.len() {
            let (cost, is_violated) = state.truth(a, &state.haulage.lanes[a]);
            state.cost += cost;
            state.violations += usize::from(is_violated);
        }
        state.reprice(toll);
        state
    }

    pub fn save(&mut self) {
        self.saved_ways.update(|k| self.choices.ways[k]);
        self.saved_units.update(|a| self.haulage.lanes[a].min_units);
    }

    /// The plan when it was last saved.
    pub fn saved(&self) -> Plan {
        let routes = self.saved_ways.values.iter().map(|way| self.options.route(way)).collect();
        let units = self.saved_units.values.iter().zip(&self.network.arcs);
        let units = units.map(|(&units, arc)| if arc.fixed_cost > 0.0 { units as i64 } else { 0 });
        self.network.top_up(Plan { routes, units: units.collect() })
    }

    /// Call between trials, after changing a lane's worth.
    pub fn reprice(&mut self, toll: Toll) {
        self.haulage.toll = toll;
        for a in 0..self.haulage.lanes.len() {
            self.haulage.lanes[a].reprice(&toll);
            self.options.note_arc(a, &self.haulage);
        }
        (0..self.haulage.waits.len()).for_each(|a| self.rely_on_units(a));
    }

    #[inline(always)]
    pub fn arcs_of(&self, k: usize) -> &[u32] {
        self.options.arcs(&self.choices.ways[k])
    }

    #[inline(always)]
    pub fn is_late(&self, k: usize) -> bool {
        self.options.is_late(&self.haulage, &self.choices.ways[k])
    }

    /// Whether promises depend on the units of arc `a`.
    #[inline(always)]
    pub fn has_wait(&self, a: usize) -> bool {
        self.haulage.is_timed() && self.network.arcs[a].wait_time > 0.0
    }

    pub fn riders(&mut self, a: usize, found: &mut Vec<u32>) {
        found.clear();
        self.options.riders(a, &self.choices, found, &mut self.work);
    }

    /// What the soft cost would fall by without commodity `k`, per volume.
    #[inline]
    pub fn rate(&self, k: usize) -> f64 {
        let saved: f64 =
            self.arcs_of(k).iter().map(|&a| self.haulage.extra(a, -self.demands[k])).sum();
        (self.options.cost(&self.choices.ways[k]) - saved) / self.demands[k]
    }

    /// Tells the options of every commodity's rate.
    pub fn tell_rates(&mut self) {
        (0..self.demands.len()).for_each(|k| _ = self.options.note_rate(k, self.rate(k)));
    }

    /// How the soft cost would change if commodity `k` took `way`; infinite if it would be late.
    #[inline(always)]
    pub fn change_for(&mut self, k: usize, way: &O::Way) -> f64 {
        self.work += 2;
        if self.options.is_late(&self.haulage, way) {
            return f64::INFINITY;
        }
        let own = &self.choices.ways[k];
        let (old, new) = (self.options.arcs(own), self.options.arcs(way));
        let mut change = self.options.cost(way) - self.options.cost(own);
        for a in new.iter().filter(|a| !old.iter().any(|b| b == *a)) {
            change += self.haulage.extra(*a, self.demands[k]);
        }
        for a in old.iter().filter(|a| !new.iter().any(|b| b == *a)) {
            change += self.haulage.extra(*a, -self.demands[k]);
        }
        change
    }

    /// Commodity `k`'s best way and the change that it brings, if that is a saving.
    #[inline(always)]
    pub fn best_move(&mut self, k: usize) -> Option<(f64, O::Way)> {
        self.best_within(k, 0.0)
    }

    /// Its best other way and the change that it brings, if that is less than `most`.
    #[inline(always)]
    pub fn best_within(&mut self, k: usize, most: f64) -> Option<(f64, O::Way)> {
        let (own, demand) = (self.choices.ways[k], self.demands[k]);
        let mut present = self.options.cost(&own);
        let legs = self.options.arcs(&own).len();
        for leg in 0..legs {
            let a = self.options.arcs(&own)[leg];
            present += self.haulage.lanes[a as usize].cost;
            self.add(a, -demand);
            present -= self.haulage.lanes[a as usize].cost;
        }
        let cutoff = present * (1.0 - 1e-9) + most;
        let best = self.options.cheapest(&self.haulage, k, demand, cutoff, &mut self.work);
        (0..legs).for_each(|leg| self.add(self.options.arcs(&own)[leg], demand));
        self.work += 2;
        best.filter(|(_, way)| *way != own).map(|(price, way)| (price - present, way))
    }

    #[inline(always)]
    pub fn assign(&mut self, k: usize, way: O::Way) {
        let earlier = std::mem::replace(&mut self.choices.ways[k], way);
        if !std::mem::replace(&mut self.choices.is_moved[k], true) {
            self.choices.moved.push((k as u32, earlier));
        }
        for (way, sign) in [(&earlier, -1.0), (&way, 1.0)] {
            self.route_change += sign * self.options.cost(way);
            for leg in 0..self.options.arcs(way).len() {
                let a = self.options.arcs(way)[leg];
                self.touch(a as usize);
                self.add(a, sign * self.demands[k]);
            }
        }
        self.work += 3;
    }

    /// Holds arc `a` to a range of units. Its riders may then be late.
    #[inline]
    pub fn hold(&mut self, a: usize, min_units: f64, max_units: f64) {
        self.touch(a);
        let lane = &mut self.haulage.lanes[a];
        (lane.min_units, lane.max_units) = (min_units, max_units);
        self.add(a as u32, 0.0);
        self.update_wait(a);
    }

    /// Lets arc `a` follow its load again, but keeps the departures that promises may rely on.
    #[inline]
    pub fn release(&mut self, a: usize) {
        let arc = &self.network.arcs[a];
        let fewest =
            if self.has_wait(a) { self.haulage.lanes[a].min_units } else { arc.min_units as f64 };
        self.hold(a, fewest, arc.max_units as f64);
    }

    /// The change in soft cost since the trial began.
    #[inline(always)]
    pub fn change(&self) -> f64 {
        let change = |t: &Touched| self.haulage.lanes[t.arc as usize].cost - t.before.cost;
        self.route_change + self.touched.iter().map(change).sum::<f64>()
    }

    pub fn keep(&mut self) {
        self.cost += std::mem::take(&mut self.route_change);
        while let Some(Touched { arc, before, .. }) = self.touched.pop() {
            let a = arc as usize;
            self.is_touched[a] = false;
            let (old, new) = (self.truth(a, &before), self.truth(a, &self.haulage.lanes[a]));
            self.cost += new.0 - old.0;
            self.violations = self.violations + usize::from(new.1) - usize::from(old.1);
            if self.haulage.is_timed() {
                let units = self.haulage.lanes[a].min_units;
                if let Some(journal) = self.journal.as_mut().filter(|_| units != before.min_units) {
                    journal.push(News::Departures(arc, units));
                }
                self.saved_units.outdate(a);
                self.rely_on_units(a);
            }
        }
        for (k, earlier) in self.choices.moved.drain(..) {
            self.choices.is_moved[k as usize] = false;
            self.saved_ways.outdate(k as usize);
            if let Some(journal) = &mut self.journal {
                journal.push(News::Way(k, self.choices.ways[k as usize]));
            }
            self.options.note_way(k as usize, &earlier, &self.choices.ways[k as usize]);
        }
    }

    pub fn undo(&mut self) {
        while let Some(Touched { arc, before, .. }) = self.touched.pop() {
            let a = arc as usize;
            self.is_touched[a] = false;
            self.haulage.lanes[a] = before;
            self.options.note_arc(a, &self.haulage);
            self.update_wait(a);
        }
        for (k, earlier) in self.choices.moved.drain(..) {
            (self.choices.ways[k as usize], self.choices.is_moved[k as usize]) = (earlier, false);
        }
        self.route_change = 0.0;
    }

    #[inline(always)]
    fn add(&mut self, a: u32, volume: f64) {
        self.haulage.add(a, volume);
        self.options.note_arc(a as usize, &self.haulage);
    }

    #[inline(always)]
    fn touch(&mut self, a: usize) {
        if !std::mem::replace(&mut self.is_touched[a], true) {
            let before = self.haulage.lanes[a];
            self.touched.push(Touched { arc: a as u32, before, settled: before.overload() });
        }
    }

    #[inline(always)]
    fn update_wait(&mut self, a: usize) {
        if let Some(wait) = self.haulage.waits.get_mut(a) {
            *wait = self.network.arcs[a].wait(self.haulage.lanes[a].min_units as i64);
        }
    }

    /// Lets promises count on the units that the load of arc `a` pays for.
    fn rely_on_units(&mut self, a: usize) {
        let units = self.haulage.lanes[a].units();
        if units > self.haulage.lanes[a].min_units && self.has_wait(a) {
            self.haulage.lanes[a].min_units = units;
            self.saved_units.outdate(a);
            self.update_wait(a);
        }
    }

    /// What the units of arc `a` truly cost in the state `lane`, and whether it is over its limit.
    #[inline]
    fn truth(&self, a: usize, lane: &Lane) -> (f64, bool) {
        let (arc, load) = (&self.network.arcs[a], lane.load as i64);
        (arc.units_cost(arc.units_for(load).max(lane.min_units as i64)), load > arc.max_load())
    }
}
