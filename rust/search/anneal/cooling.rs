//! The temperatures, the penalty and its weights along a run.

use crate::network::{Network, Routes};
use crate::search::cost::{Lane, Model, Penalty, Sizes, is_overloaded};
use crate::search::params::{Move, PARAMS, Schedule};

/// What sets one run's cooling apart from another's.
#[derive(Clone, Copy, Debug)]
pub struct Temper {
    /// From 1 down: how far the run begins from its end, and so how much of its start it forgets.
    pub heat: f64,
    /// A factor on the temperature of unit moves; networks differ in what suits them.
    pub warmth: f64,
    /// The fraction of the schedule that is left out.
    pub skip: f64,
}

/// A point of a run.
#[derive(Clone, Copy, Debug)]
pub struct Phase {
    /// 0 before the schedule's split, and 1 after it.
    pub part: usize,
    /// The fraction of that part that is done.
    along: f64,
}

impl Phase {
    /// The geometric mean between the values at the two ends of the part.
    fn of(self, values: [f64; 3]) -> f64 {
        values[self.part] * (values[self.part + 1] / values[self.part]).powf(self.along)
    }
}

/// A schedule, fitted to one network and temper.
pub struct Cooling {
    pub schedule: &'static Schedule,
    unit_temperature: [f64; 3],
    softness: [f64; 3],
    typical_cost: f64,
    /// Per arc, the weight of its penalty unless it stays overloaded.
    pub base_weights: Vec<f64>,
    limits_throughput: Vec<bool>,
}

impl Cooling {
    /// `duals` are the prices of a unit's room that the relaxation has found, if any.
    pub fn new(
        network: &Network,
        sizes: &Sizes,
        schedule: &'static Schedule,
        Temper { heat, warmth, .. }: Temper,
        start: &Routes,
        duals: &[f64],
    ) -> Self {
        let scaled = |values: [f64; 3], by: [f64; 3]| [0, 1, 2].map(|at| values[at] * by[at]);
        let typical_cost = typical_cost(network, start);
        let weight = |a: usize| {
            if sizes.is_ample(network, a) {
                return 1e-9 * typical_cost;
            }
            let dual = duals.get(a).copied().unwrap_or(0.0);
            schedule.weight * network.arcs[a].fixed_cost.max(0.2 * typical_cost).max(dual)
        };
        let is_limit = |a: usize| network.is_hub(a) && !sizes.is_ample(network, a);
        let factors = [(heat * warmth).sqrt(), warmth, warmth];
        Self {
            schedule,
            unit_temperature: scaled(schedule.unit_temperature, factors),
            softness: scaled(schedule.softness, [heat, heat.sqrt(), 1.0]),
            typical_cost,
            limits_throughput: (0..network.arcs.len()).map(is_limit).collect(),
            base_weights: (0..network.arcs.len()).map(weight).collect(),
        }
    }

    pub fn phase(&self, fraction: f64) -> Phase {
        let split = self.schedule.split;
        match fraction > split {
            false => Phase { part: 0, along: fraction / split },
            true => Phase { part: 1, along: (fraction - split) / (1.0 - split) },
        }
    }

    /// The temperature of each kind of move.
    pub fn temperatures(&self, phase: Phase) -> impl Fn(Move) -> f64 + use<> {
        let packing = self.schedule.packing_temperature;
        let packing = self.typical_cost * [packing[0], phase.of(packing)][phase.part];
        let units = self.typical_cost * phase.of(self.unit_temperature);
        move |kind| match kind {
            Move::Hub => PARAMS.run.hub_warmth * units,
            Move::Swap | Move::Replace | Move::Open | Move::Departure | Move::Rebuild => units,
            Move::BestRoute | Move::Chain => packing,
        }
    }

    pub fn penalty(&self, phase: Phase) -> Penalty {
        Penalty::new(self.schedule, phase.of(self.softness), [0.0, phase.along][phase.part])
    }

    pub fn last_penalty(&self) -> Penalty {
        Penalty::new(self.schedule, self.softness[2], 1.0)
    }

    /// The next weight of the penalty on arc `a`, whose state is `lane`. Its base weight counts
    /// `factor` times.
    pub fn reweigh(
        &self,
        a: usize,
        factor: f64,
        lane: &Lane<impl Model>,
        penalty: &Penalty,
    ) -> f64 {
        let (schedule, base, weight) =
            (self.schedule, factor * self.base_weights[a], lane.penalty_weight);
        if self.limits_throughput[a] && penalty.strictness == 0.0 {
            // No further unit caps the price of a hub's room, so the weight must find it.
            let push = (lane.overload() / PARAMS.throughput.overload).clamp(-1.0, 1.0);
            (weight * (1.0 + PARAMS.throughput.pace * push)).clamp(base, 1e4 * base)
        } else if schedule.drift == 0.0 || penalty.strictness > 0.0 {
            let allowed = penalty.softness * (1.0 - 2.0 * penalty.strictness).max(0.0);
            match is_overloaded(lane.excess(penalty) - allowed) {
                true => (weight * schedule.growth).min(1e6 * base),
                false => (weight * schedule.decay).max(base.min(weight)),
            }
        } else if lane.is_empty() {
            base
        } else {
            let push = weight * (lane.overload() / penalty.softness).clamp(-1.0, 1.0);
            let pull = schedule.pull * (base - weight);
            let [least, most] = schedule.weight_range;
            (weight + schedule.drift * (push + pull)).clamp(least * base, most * base)
        }
    }
}

/// The mean cost of the units that the plan's legs ride in, with a little for their flow.
fn typical_cost(network: &Network, plan: &Routes) -> f64 {
    let legs = || plan.iter().flat_map(|route| route.arcs()).map(|&a| &network.arcs[a as usize]);
    let volume = network.volume();
    let costs = legs().map(|arc| arc.units_cost(1) + 0.1 * arc.flow_cost(arc.capacity.min(volume)));
    let mean = costs.sum::<f64>() / legs().count() as f64;
    if mean > 0.0 {
        mean
    } else {
        network.arcs.iter().map(|arc| arc.fixed_cost).fold(1e-9, f64::max)
    }
}
