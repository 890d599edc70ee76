//! One annealing run: the temperature falls and the arcs harden together.
//!
//! The first part of a run moves mostly units, on soft arcs. The second mostly packs commodities,
//! while any overload becomes dearer.

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use super::lane::{Toll, is_overloaded};
use super::moves::{Bias, Move, Mover, adopt, sweep};
use super::options::{Menu, Mesh, Options, Sites};
use super::state::State;
use super::team::{News, Team};
use super::tuning::{Schedule, TUNING};
use crate::network::{Arc, Network, Plan, Routes};
use crate::progress::{Budget, Pace};
use crate::threads::on_each_thread;

const MEMO_SIZE: usize = 1 << 16;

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

/// One run, before it is made.
pub struct Run<'a> {
    pub network: &'a Network,
    /// With these it searches a mesh, and else a menu.
    pub sites: Option<&'a Sites>,
    /// Whether the network would suit a mesh, even if this run has a menu.
    pub is_dense: bool,
    /// Those of the relaxation's `Average`, or none.
    pub rents: &'a [f64],
    pub bias: Bias,
    pub temper: Temper,
    pub seed: u64,
    /// Whether all the threads of the pool work on it, as they can on a mesh.
    pub is_shared: bool,
    pub pace: Pace,
    pub budget: Budget<'a>,
}

struct Annealer<'a, O: Options> {
    state: State<'a, O>,
    mover: Mover<O>,
    schedule: &'a Schedule,
    budget: Budget<'a>,
    /// Per arc, what one unit's room is worth unless the arc stays overloaded.
    base_worths: Vec<f64>,
    best_cost: f64,
    /// Whether the state has saved a better plan than `best`.
    has_news: bool,
    best: Option<Plan>,
}

impl<'a> Run<'a> {
    /// Anneals `start`, which may overload arcs. Returns the best feasible plan on the way, and the
    /// work done.
    pub fn anneal(&self, start: &Plan) -> (Option<Plan>, u64) {
        let (network, budget) = (self.network, self.budget);
        let Some(sites) = self.sites else {
            let schedule = match (network.has_waits(), self.is_dense) {
                (true, _) => &TUNING.on_timetable,
                (false, true) => &TUNING.on_dense_menu,
                (false, false) => &TUNING.on_menu,
            };
            let draw_up = |routes: &_| Menu::new(network, routes, &self.bias.promise, budget);
            let team = Team::new(1);
            return (self.cool(start, schedule, &team, 0, draw_up), team.count(0));
        };
        let team = Team::new(if self.is_shared { rayon::current_num_threads() } else { 1 });
        let draw_up = |routes: &_| Mesh::new(network, sites, routes);
        let cool = |member| self.cool(start, &TUNING.on_mesh, &team, member, draw_up);
        let plans = if team.size() > 1 { on_each_thread(cool) } else { vec![cool(0)] };
        let cost =
            |plan: &Plan| network.evaluate(plan).map_or(f64::INFINITY, |priced| priced.cost());
        (plans.into_iter().flatten().min_by(|a, b| cost(a).total_cmp(&cost(b))), team.count(0))
    }

    /// One member's part in the run.
    fn cool<O: Options>(
        &self,
        start: &Plan,
        schedule: &'a Schedule,
        team: &Team<O::Way>,
        member: usize,
        draw_up: impl Fn(&Routes) -> Option<(O, Vec<O::Way>)>,
    ) -> Option<Plan> {
        let &Self { network, rents, temper, pace, budget, .. } = self;
        let redraws = self.sites.is_none() && network.all_listed().is_none();
        let rng = Pcg64Mcg::seed_from_u64(self.seed.wrapping_add(member as u64));
        let Temper { heat, warmth, skip } = temper;
        let scaled =
            |values: [f64; 3], factors: [f64; 3]| [0, 1, 2].map(|at| values[at] * factors[at]);
        let unit_temperature =
            scaled(schedule.unit_temperature, [(heat * warmth).sqrt(), warmth, warmth]);
        let softness = scaled(schedule.softness, [heat, heat.sqrt(), 1.0]);
        let typical = typical_cost(network, &start.routes);
        let base_worths = base_worths(network, rents, typical, schedule);
        let options = draw_up(&start.routes)?;
        let mut annealer = Annealer {
            state: State::new(
                network,
                options,
                start.units.clone(),
                &base_worths,
                Toll::new(schedule, softness[0], 0.0),
            ),
            mover: Mover::new(rng, self.bias.clone(), MEMO_SIZE),
            schedule,
            budget,
            base_worths,
            best_cost: f64::INFINITY,
            has_news: false,
            best: None,
        };
        annealer.state.journal = (team.size() > 1).then(Vec::new);
        let mut moves = schedule.shares.to_vec();
        moves.retain(|(kind, _)| kind.applies(&annealer.state));
        // Per move, the work that it is owed. One long move is paid off over several batches.
        let mut credits = vec![0.0; moves.len()];
        let (mut work, mut repriced, mut next_telling, mut before) = (0, 0, 0, -1.0);
        loop {
            let fraction = skip + (1.0 - skip) * pace.fraction(work as f64);
            if fraction >= 1.0 || budget.is_over() {
                return annealer.finish();
            }
            let is_due = |times: f64| (fraction * times).floor() > (before * times).floor();
            let split = schedule.split;
            let part = usize::from(fraction > split);
            let along = [fraction / split, (fraction - split) / (1.0 - split)][part];
            let now =
                |values: [f64; 3]| values[part] * (values[part + 1] / values[part]).powf(along);
            if is_due(TUNING.run.offers) {
                annealer.offer();
            }
            if is_due(TUNING.run.menus)
                && redraws
                && work > TUNING.run.menu_work * network.commodities.len() as u64
            {
                annealer.redraw(&draw_up);
            }
            if before < 0.0
                || (is_due(TUNING.run.repricings)
                    && work > repriced + 3 * network.arcs.len() as u64)
            {
                if member == 0 || annealer.state.journal.is_none() {
                    annealer.harden(now(softness), [0.0, along][part]);
                }
                annealer.mover.chain_length = schedule.chain_length[part];
                repriced = work;
            }
            if O::APPRAISES && work >= next_telling {
                annealer.state.tell_rates();
                next_telling = work
                    + TUNING.run.telling_work * (team.size() * network.commodities.len()) as u64;
            }
            before = fraction;

            let packing =
                [schedule.packing_temperature[0], now(schedule.packing_temperature)][part];
            let temperatures = [typical * packing, typical * now(unit_temperature)];
            for (&(kind, shares), credit) in moves.iter().zip(&mut credits) {
                let factor = if kind == Move::Hub { TUNING.run.hub_warmth } else { 1.0 };
                let temperature = factor * temperatures[usize::from(kind.is_structural())];
                *credit += shares[part] * TUNING.run.batch;
                while (annealer.state.work as f64) < *credit {
                    if kind.attempt(&mut annealer.mover, &mut annealer.state, temperature) {
                        annealer.note();
                    }
                }
                *credit -= annealer.state.work as f64;
                work = team.count(std::mem::take(&mut annealer.state.work));
            }
            annealer.confer(team, member, fraction < TUNING.run.shared);
        }
    }
}

/// Per arc, what one unit's room is worth to begin with.
fn base_worths(network: &Network, rents: &[f64], typical: f64, schedule: &Schedule) -> Vec<f64> {
    let volume = network.volume();
    let worth = |(a, arc): (usize, &Arc)| {
        let is_free = arc.fixed_cost == 0.0 && arc.max_load() >= volume;
        if is_free || (arc.capacity >= volume && arc.max_units > 0) {
            // Room that cannot run out is worth next to nothing.
            return 1e-9 * typical;
        }
        let rent = rents.get(a).copied().unwrap_or(0.0);
        schedule.worth * arc.units_cost(1).max(0.2 * typical).max(rent)
    };
    network.arcs.iter().enumerate().map(worth).collect()
}

/// The mean cost of the units that the plan's legs ride in, with a little for their flow.
fn typical_cost(network: &Network, plan: &Routes) -> f64 {
    let legs = || plan.iter().flat_map(|route| route.arcs()).map(|&a| &network.arcs[a as usize]);
    let volume = network.commodities.iter().map(|commodity| commodity.demand).sum::<i64>();
    let costs = legs().map(|arc| arc.units_cost(1) + 0.1 * arc.flow_cost(arc.capacity.min(volume)));
    let mean = costs.sum::<f64>() / legs().count() as f64;
    if mean > 0.0 {
        mean
    } else {
        network.arcs.iter().map(|arc| arc.fixed_cost).fold(1e-9, f64::max)
    }
}

impl<O: Options> Annealer<'_, O> {
    #[inline]
    fn note(&mut self) {
        if self.state.violations == 0 && self.state.cost < self.best_cost {
            (self.best_cost, self.has_news) = (self.state.cost, true);
            self.state.save();
        }
    }

    /// Trades changes with the rest of the team, for the last time unless it is to `go_on`.
    fn confer(&mut self, team: &Team<O::Way>, member: usize, go_on: bool) {
        if let Some(mut journal) = self.state.journal.take() {
            adopt(&mut self.mover, &mut self.state, &team.exchange(member, &journal));
            journal.clear();
            (self.state.journal, self.state.work) = (go_on.then_some(journal), 0);
        }
    }

    fn offer(&mut self) {
        if std::mem::take(&mut self.has_news) {
            let plan = self.state.saved();
            self.budget.progress.offer_plan(self.state.network, &plan);
            self.best = Some(plan);
        }
    }

    fn redraw(&mut self, draw_up: impl Fn(&Routes) -> Option<(O, Vec<O::Way>)>) {
        self.offer();
        self.state.save();
        let (network, haulage) = (self.state.network, &self.state.haulage);
        let worths: Vec<f64> = haulage.lanes.iter().map(|lane| lane.worth).collect();
        let units = haulage.lanes.iter().map(|lane| lane.min_units as i64).collect();
        if let Some(options) = draw_up(&self.state.saved().routes) {
            self.state = State::new(network, options, units, &worths, haulage.toll);
        }
    }

    /// `strictness` runs from 0, where an overload within the softness is in order, to 1.
    fn harden(&mut self, softness: f64, strictness: f64) {
        let schedule = self.schedule;
        let allowed = softness * (1.0 - 2.0 * strictness).max(0.0);
        let [least, most] = schedule.worth_range;
        for ((lane, &base), a) in
            self.state.haulage.lanes.iter_mut().zip(&self.base_worths).zip(0..)
        {
            let worth = if schedule.drift == 0.0 || strictness > 0.0 {
                match is_overloaded(lane.overload() - allowed) {
                    true => (lane.worth * schedule.growth).min(1e6 * base),
                    false => (lane.worth * schedule.decay).max(base.min(lane.worth)),
                }
            } else if lane.load > 0.0 {
                let push = lane.worth * (lane.overload() / softness).clamp(-1.0, 1.0);
                let pull = schedule.pull * (base - lane.worth);
                (lane.worth + schedule.drift * (push + pull)).clamp(least * base, most * base)
            } else {
                base
            };
            if let Some(journal) = self.state.journal.as_mut().filter(|_| worth != lane.worth) {
                journal.push(News::Worth(a, worth));
            }
            lane.worth = worth;
        }
        let jump = schedule.last_jump * strictness * strictness;
        let toll = Toll::new(schedule, softness, jump);
        self.state.journal.iter_mut().for_each(|journal| journal.push(News::Toll(toll)));
        self.state.reprice(toll);
    }

    /// Drives out the last overloads, each by rerouting or by another unit, whichever is cheaper.
    fn finish(mut self) -> Option<Plan> {
        let schedule = self.schedule;
        for round in 0..TUNING.run.last_sweeps {
            self.state.reprice(Toll::new(schedule, schedule.softness[2], schedule.last_jump));
            sweep(&mut self.mover, &mut self.state);
            self.note();
            let lanes = self.state.haulage.lanes.iter_mut();
            let overloaded = lanes.filter(|lane| is_overloaded(lane.overload()));
            if overloaded.map(|lane| lane.worth *= 4.0).count() == 0
                || (round >= 2 && self.budget.is_over())
            {
                break;
            }
        }
        self.offer();
        self.best
    }
}
