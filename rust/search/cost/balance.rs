//! What it costs to bring the fleets' units back, kept up to date as the lanes' units change.
//!
//! That cost is a minimum-cost flow, and a trial is judged by the flow itself. But moves are made by
//! the lanes' own costs. So each lane's price also includes the flow's dual prices, averaged over
//! the run: a unit is cheap where it takes the place of an empty one. Those prices alone would ruin
//! a plan, since they stay low after the last empty unit has been filled. The flow alone would
//! freeze it, since between balanced nodes one more unit costs double and one fewer saves nothing. So
//! what the flow adds to those prices counts little at first, and in full once the lanes are hard.

use super::lane::Lane;
use super::model::Model;
use super::penalty::Penalty;
use crate::network::{Edge, FleetLane, Flow, Network, UNLIMITED};
use crate::search::params::PARAMS;

/// What the flow knows of a lane.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Runs {
    units: i64,
    /// Under variation, how many of them could be hired instead, and so need not come back.
    hireable: i64,
}

#[derive(Clone, Debug)]
pub struct Balance {
    /// Edge `i` adds runs to lane `i`. Under variation the next as many edges take them away. The
    /// last let stranded units jump to and from one further node, at a prohibitive price.
    flow: Flow,
    first_jump: usize,
    lanes: Vec<FleetLane>,
    runs: Vec<Runs>,
    /// Per arc, its position in `lanes`, if it has a fleet.
    positions: Vec<Option<u32>>,
    /// Per station, the average of its dual price.
    duals: Vec<f64>,
    /// Per lane, what those add to the price of a unit.
    markups: Vec<f64>,
    /// How much the rest of the flow's cost counts, up to 1.
    strength: f64,
    changes: Vec<(usize, Runs)>,
    is_stranded: bool,
}

impl Balance {
    /// `None` if the network has no fleet.
    pub fn new(network: &Network, states: &[Lane<impl Model>]) -> Option<Box<Self>> {
        network.fleets.as_ref()?;
        let (lanes, stations) = network.fleet_lanes();
        let fixed_cost = |lane: &FleetLane| network.arcs[lane.arc].fixed_cost;
        let more = |lane: &FleetLane| {
            lane.more(network.arcs[lane.arc].max_units, fixed_cost(lane).min(lane.empty_cost))
        };
        let mut edges: Vec<Edge> = lanes.iter().map(more).collect();
        if let Some(variation) = &network.variation {
            let premium = |lane: &FleetLane| variation.extra_cost[lane.arc] - fixed_cost(lane);
            edges.extend(lanes.iter().map(|lane| lane.fewer(0, premium(lane))));
        }
        let prices = network.arcs.iter().map(|arc| arc.cost(1, arc.capacity.min(network.volume())));
        let dearest = edges.iter().map(|edge| edge.cost).chain(prices).fold(1e-9, f64::max);
        let (first_jump, beyond) = (edges.len(), stations as u32);
        let cost = dearest * (stations + 10) as f64;
        let jumps = (0..beyond).flat_map(|station| [[station, beyond], [beyond, station]]);
        edges.extend(jumps.map(|[tail, head]| Edge { tail, head, cost, capacity: UNLIMITED }));
        let mut positions = vec![None; network.arcs.len()];
        lanes.iter().zip(0..).for_each(|(lane, at)| positions[lane.arc] = Some(at));
        let mut balance = Self {
            flow: Flow::new(stations + 1, edges),
            first_jump,
            runs: vec![Runs::default(); lanes.len()],
            markups: vec![0.0; lanes.len()],
            lanes,
            positions,
            duals: Vec::new(),
            strength: 1.0,
            changes: Vec::new(),
            is_stranded: false,
        };
        balance.follow(network, states, 0..states.len(), f64::INFINITY);
        balance.duals = balance.flow.potentials()[..stations].to_vec();
        Some(Box::new(balance))
    }

    /// That of the runs back; infinite if some unit cannot come back.
    #[inline]
    pub fn cost(&self) -> f64 {
        if self.is_stranded { f64::INFINITY } else { self.flow.cost() }
    }

    /// Takes over the units of `arcs`, and returns the part of the change in cost that the lanes'
    /// prices leave out, as far as it counts. If that would be `limit` or more, it does nothing.
    pub fn follow<L: Model>(
        &mut self,
        network: &Network,
        states: &[Lane<L>],
        arcs: impl Iterator<Item = usize>,
        limit: f64,
    ) -> Option<f64> {
        self.changes.clear();
        let mut priced = 0.0;
        for at in arcs.filter_map(|a| self.positions[a]).map(|at| at as usize) {
            let state = &states[self.lanes[at].arc];
            let units = state.units() as i64;
            let hireable =
                if L::VARIES { (units - (state.min_units as i64).max(1)).max(0) } else { 0 };
            if self.runs[at] != (Runs { units, hireable }) {
                priced += self.markups[at] * (units - self.runs[at].units) as f64;
                self.changes.push((at, Runs { units, hireable }));
            }
        }
        if self.changes.is_empty() {
            return (0.0 < limit).then_some(0.0);
        }
        let included = self.flow.cost() + priced;
        self.flow.mark();
        for &(at, Runs { units, hireable }) in &self.changes {
            let (lane, most) = (&self.lanes[at], network.arcs[self.lanes[at].arc].max_units);
            self.flow.require(lane.head, lane.tail, units - self.runs[at].units);
            if most != UNLIMITED {
                self.flow.resize(at, (most - units).max(0));
            }
            if L::VARIES {
                self.flow.resize(self.lanes.len() + at, hireable);
            }
        }
        if !self.flow.solve_below(included + limit / self.strength) {
            self.flow.roll_back();
            return None;
        }
        self.changes.iter().for_each(|&(at, runs)| self.runs[at] = runs);
        self.is_stranded = (self.first_jump..self.flow.edge_count()).any(|e| self.flow.on(e) > 0);
        Some(self.strength * (self.flow.cost() - included))
    }

    /// Roughly the routes that could have been priced in the time taken since the last call.
    #[inline]
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.flow.steps) / 24
    }

    /// Moves the lanes' prices towards the present dual prices. Under variation the planned units
    /// follow their price in ways that the flow does not see, so there it stays as it is.
    pub fn reprice<L: Model>(
        &mut self,
        network: &Network,
        states: &mut [Lane<L>],
        penalty: &Penalty,
    ) {
        let params = &PARAMS.fleets;
        let [first, full_at] = params.strength;
        self.strength = first.powf((1.0 - penalty.strictness / full_at).max(0.0));
        if L::VARIES {
            return;
        }
        for (mean, dual) in self.duals.iter_mut().zip(self.flow.potentials()) {
            *mean += params.pace * (dual - *mean);
        }
        for (lane, markup) in self.lanes.iter().zip(&mut self.markups) {
            let fixed_cost = network.arcs[lane.arc].fixed_cost;
            let dual = self.duals[lane.tail as usize] - self.duals[lane.head as usize];
            let [least, most] = params.price_range.map(|factor| factor * fixed_cost);
            let price = (fixed_cost + params.share * dual).clamp(least, most);
            states[lane.arc].set_price(price);
            *markup = price - fixed_cost;
        }
    }

    /// A factor on the weight of the penalty of arc `a`: room is worth what its units cost.
    pub fn weight(&self, network: &Network, a: usize) -> f64 {
        let markup = self.positions[a].map_or(0.0, |at| self.markups[at as usize]);
        1.0 + PARAMS.fleets.weight * markup / network.arcs[a].fixed_cost.max(f64::MIN_POSITIVE)
    }
}
