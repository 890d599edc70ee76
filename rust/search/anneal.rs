//! One annealing run: the temperature falls and the arcs harden together.
//!
//! The first part of a run moves mostly units, on soft arcs. The second mostly packs commodities,
//! while any overload becomes dearer. Temperatures are fractions of a typical unit's cost.

use super::lane::{Toll, is_overloaded};
use super::menu::Menu;
use super::moves::{Mover, move_commodity, move_units, sweep};
use super::state::State;
use crate::network::{Arc, Network, Routes};
use crate::progress::{Budget, Pace};

/// Where the second part of a run begins.
const SPLIT: f64 = 0.52;
/// These hold at the start, at the split and at the end.
const UNIT_TEMPERATURE: [f64; 3] = [0.027, 0.007, 0.0018];
const PACKING_TEMPERATURE: [f64; 3] = [0.001, 0.003, 0.0003];
const SOFTNESS: [f64; 3] = [0.09, 0.01, 0.0004];
/// The shares of the work for unit moves, plain commodity moves and chains, in each part.
const SHARES: [[f64; 3]; 2] = [[0.8, 0.2, 0.0], [0.15, 0.4, 0.45]];
/// What the least overload costs by the end, in units' worth.
const LAST_JUMP: f64 = 0.2;
/// This often in a run, overloaded arcs gain worth and the others lose what they gained.
const REPRICINGS: f64 = 500.0;
const WORTH_GROWTH: f64 = 1.16;
const WORTH_DECAY: f64 = 0.975;
/// This often in a run, the best plan is offered, and a menu of free routes is drawn up.
const OFFERS: f64 = 20.0;
const MENUS: f64 = 4.0;
/// About what a menu costs per commodity. A run draws up no new one before it has done as much.
const MENU_WORK: u64 = 2_000;
/// Work between looks at the clock.
const BATCH: f64 = 4_000.0;

/// What sets one run apart from another.
#[derive(Clone, Copy, Debug)]
pub struct Temper {
    /// From 1 down: how far the run begins from its end, and so how much of its start it forgets.
    pub heat: f64,
    /// A factor on the temperature of unit moves; networks differ in what suits them.
    pub warmth: f64,
    /// The fraction of the schedule that is left out.
    pub skip: f64,
}

struct Annealer<'a> {
    state: State<'a>,
    budget: Budget<'a>,
    /// Per arc, what one unit's room is worth unless the arc stays overloaded.
    base_worths: Vec<f64>,
    best_cost: f64,
    /// The options of the best plan, until it has been offered.
    best_choice: Vec<u32>,
    best: Option<Routes>,
}

/// Anneals `start`, which may overload arcs, and returns the best feasible plan on the way.
/// `rents` are those of the relaxation's `Average`.
pub fn anneal(
    network: &Network,
    mover: &mut Mover,
    start: &Routes,
    rents: &[f64],
    temper: Temper,
    pace: Pace,
    budget: Budget,
) -> Option<Routes> {
    let typical = typical_cost(network, start);
    let worth = |(arc, rent): (&Arc, &f64)| 1.1 * arc.fixed_cost.max(0.2 * typical).max(*rent);
    let base_worths: Vec<f64> = network.arcs.iter().zip(rents).map(worth).collect();
    let state = State::new(
        network,
        Menu::new(network, start, mover.promise(), budget)?,
        start,
        &base_worths,
    );
    let mut annealer = Annealer {
        state,
        budget,
        base_worths,
        best_cost: f64::INFINITY,
        best_choice: Vec::new(),
        best: None,
    };
    let Temper { heat, warmth, skip } = temper;
    let scaled = |values: [f64; 3], factors: [f64; 3]| [0, 1, 2].map(|at| values[at] * factors[at]);
    let unit_temperature = scaled(UNIT_TEMPERATURE, [(heat * warmth).sqrt(), warmth, warmth]);
    let softness = scaled(SOFTNESS, [heat, heat.sqrt(), 1.0]);

    let (mut work, mut before) = (0, -1.0);
    loop {
        let fraction = skip + (1.0 - skip) * pace.fraction(work as f64);
        if fraction >= 1.0 || budget.is_over() {
            return annealer.finish();
        }
        let is_due = |times: f64| (fraction * times).floor() > (before * times).floor();
        let part = usize::from(fraction > SPLIT);
        let along = [fraction / SPLIT, (fraction - SPLIT) / (1.0 - SPLIT)][part];
        let now = |values: [f64; 3]| values[part] * (values[part + 1] / values[part]).powf(along);
        if is_due(OFFERS) {
            annealer.offer();
        }
        if is_due(MENUS) && network.all_listed().is_none() && work > MENU_WORK * start.len() as u64
        {
            annealer.redraw_menu(mover);
        }
        if is_due(REPRICINGS) {
            annealer.harden(now(softness), [0.0, along][part]);
        }
        before = fraction;

        let packing = typical * [PACKING_TEMPERATURE[0], now(PACKING_TEMPERATURE)][part];
        let temperatures = [typical * now(unit_temperature), packing, packing];
        for (kind, (share, temperature)) in SHARES[part].into_iter().zip(temperatures).enumerate() {
            while (annealer.state.work as f64) < share * BATCH {
                let changed = match kind {
                    0 => move_units(mover, &mut annealer.state, temperature),
                    _ => move_commodity(mover, &mut annealer.state, temperature, kind == 2),
                };
                if changed {
                    annealer.note();
                }
            }
            work += std::mem::take(&mut annealer.state.work);
        }
    }
}

/// The mean cost of the units that the plan's legs ride in, with a little for their flow.
fn typical_cost(network: &Network, plan: &Routes) -> f64 {
    let legs = || plan.iter().flat_map(|route| route.arcs()).map(|&a| &network.arcs[a as usize]);
    let volume = network.commodities.iter().map(|commodity| commodity.demand).sum::<i64>();
    let costs =
        legs().map(|arc| arc.fixed_cost + 0.1 * arc.unit_cost * arc.capacity.min(volume) as f64);
    let mean = costs.sum::<f64>() / legs().count() as f64;
    if mean > 0.0 {
        mean
    } else {
        network.arcs.iter().map(|arc| arc.fixed_cost).fold(1e-9, f64::max)
    }
}

impl Annealer<'_> {
    fn note(&mut self) {
        if self.state.violations == 0 && self.state.cost < self.best_cost {
            self.best_cost = self.state.cost;
            self.best_choice.clone_from(&self.state.choice);
        }
    }

    fn offer(&mut self) {
        if !self.best_choice.is_empty() {
            let plan = self.state.plan_of(&self.best_choice);
            self.best_choice.clear();
            self.budget.progress.offer_routes(self.state.network, plan.clone());
            self.best = Some(plan);
        }
    }

    fn redraw_menu(&mut self, mover: &Mover) {
        self.offer();
        let (network, plan) = (self.state.network, self.state.plan_of(&self.state.choice));
        let worths: Vec<f64> = self.state.lanes.iter().map(|lane| lane.worth).collect();
        let toll = self.state.toll;
        if let Some(menu) = Menu::new(network, &plan, mover.promise(), self.budget) {
            self.state = State::new(network, menu, &plan, &worths);
            self.state.reprice(toll);
        }
    }

    /// `strictness` runs from 0, where an overload within the softness is in order, to 1.
    fn harden(&mut self, softness: f64, strictness: f64) {
        let allowed = softness * (1.0 - 2.0 * strictness).max(0.0);
        for (lane, &base) in self.state.lanes.iter_mut().zip(&self.base_worths) {
            let over = is_overloaded(lane.overload() - allowed);
            lane.worth = (lane.worth * if over { WORTH_GROWTH } else { WORTH_DECAY })
                .clamp(base, 1e6 * base);
        }
        self.state.reprice(Toll::new(softness, LAST_JUMP * strictness * strictness));
    }

    /// Drives out the last overloads, each by rerouting or by another unit, whichever is cheaper.
    fn finish(mut self) -> Option<Routes> {
        for _ in 0..15 {
            self.state.reprice(Toll::new(SOFTNESS[2], LAST_JUMP));
            sweep(&mut self.state);
            self.note();
            let overloaded =
                self.state.lanes.iter_mut().filter(|lane| is_overloaded(lane.overload()));
            if overloaded.map(|lane| lane.worth *= 4.0).count() == 0 {
                break;
            }
        }
        self.offer();
        self.best
    }
}
