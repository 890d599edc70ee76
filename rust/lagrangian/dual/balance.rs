//! The rows that balance a fleet at each of its stations.
//!
//! Their prices `π` are free in sign, and add `π(tail) − π(head)` to a planned unit on a lane. Empty
//! runs are not blocks: they add nothing to a bound as long as none of them earns money.

use super::multipliers::{Multipliers, Step};
use super::subproblem::Subproblem;
use crate::lagrangian::model::Problem;
use crate::lagrangian::params::PARAMS;
use crate::network::FleetLane;

/// A bound leaves an empty run this fraction of the numbers in its net price, against rounding.
const MARGIN: f64 = 1e-9;

#[derive(Clone, Debug, Default)]
pub struct Balance {
    /// Per station.
    pub prices: Multipliers,
    /// Per lane of a fleet, its empty runs in the relaxed solution.
    pub empties: Vec<f32>,
    /// Per station, how much each unit more adds to its price, at a step of 1.
    stiffness: Vec<f32>,
}

impl Balance {
    pub fn new(problem: &Problem) -> Self {
        let fleets = &problem.fleets;
        let (mut costs, mut degrees) = (vec![0.0; fleets.stations], vec![0.0; fleets.stations]);
        for lane in &fleets.lanes {
            for station in ends(lane) {
                costs[station] += problem.network.arcs[lane.arc].fixed_cost;
                degrees[station] += 1.0;
            }
        }
        let mut prices = Multipliers::default();
        let mut stiffness = Vec::new();
        for (cost, degree) in costs.into_iter().zip(degrees) {
            // All the lanes at a station move at once, so each must allow for the others.
            let damping = f64::min(PARAMS.sets.usual_size / degree, 1.0);
            let own = (PARAMS.steps.balance_scale * damping * cost / degree).max(1e-20);
            stiffness.push(own as f32);
            prices.push((own / f64::max(0.5 * degree, 2.0)) as f32);
        }
        Self { prices, empties: vec![0.0; fleets.lanes.len()], stiffness }
    }

    /// Moves the empty runs by their net prices, and then the prices by the imbalance that is left.
    pub fn step(&mut self, problem: &Problem, arcs: &[Subproblem], step: Step) {
        let mut surplus = vec![0.0; self.stiffness.len()];
        for (at, lane) in problem.fleets.lanes.iter().enumerate() {
            let (shift, stiffness) = self.terms(lane);
            let fall = (lane.empty_cost + shift) / (f64::from(step.size) * stiffness);
            self.empties[at] = (self.empties[at] - fall as f32).max(0.0);
            let loads = &arcs[lane.arc].loads;
            let runs = loads.units - loads.extras() + f64::from(self.empties[at]);
            surplus[lane.tail as usize] += runs;
            surplus[lane.head as usize] -= runs;
        }
        let prices = &mut self.prices;
        for (station, surplus) in surplus.into_iter().enumerate() {
            let next = prices.value[station] + step.size * prices.scale[station] * surplus as f32;
            prices.set(station, next, f32::NEG_INFINITY);
        }
        prices.rows().average(step.averaging);
    }

    /// What the prices ahead add to a unit on the lane, and how fast that rises at a step of 1.
    pub fn terms(&self, lane: &FleetLane) -> (f64, f64) {
        let [tail, head] = ends(lane);
        let shift = self.prices.ahead(tail) - self.prices.ahead(head);
        (shift.into(), (self.stiffness[tail] + self.stiffness[head]).into())
    }

    /// The cost of the empty runs, and of the imbalance at its prices.
    pub fn estimate(&self, problem: &Problem, step: Step) -> f64 {
        let runs = problem.fleets.lanes.iter().zip(&self.empties);
        runs.map(|(lane, &runs)| lane.empty_cost * f64::from(runs)).sum::<f64>()
            + self.prices.owed(0, step)
    }

    /// The mean prices, lowered until no empty run earns money (Bellman and Ford's method).
    pub fn feasible_prices(&self, problem: &Problem) -> Vec<f64> {
        let mut prices: Vec<f64> = self.prices.mean.iter().map(|&price| price.into()).collect();
        let size = prices.iter().fold(0.0, |most: f64, price| most.max(price.abs()));
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for lane in &problem.fleets.lanes {
                let [tail, head] = ends(lane);
                let most =
                    prices[tail] + (lane.empty_cost - MARGIN * (lane.empty_cost + size)).max(0.0);
                if prices[head] > most {
                    (prices[head], has_changed) = (most, true);
                }
            }
        }
        prices
    }
}

fn ends(lane: &FleetLane) -> [usize; 2] {
    [lane.tail as usize, lane.head as usize]
}
