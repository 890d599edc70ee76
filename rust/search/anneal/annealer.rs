//! One thread's part in a run.

use std::time::Instant;

use super::cooling::{Cooling, Phase};
use super::team::Team;
use crate::network::{Plan, Routes};
use crate::progress::{Budget, Pace};
use crate::search::cost::{Model, is_overloaded};
use crate::search::moves::{Bias, Mover, Tally, adopt, applies, attempt, sweep};
use crate::search::params::{Move, PARAMS};
use crate::search::routes::RouteSource;
use crate::search::state::{Change, State};

const MEMO_SIZE: usize = 1 << 16;

/// Makes a source of routes around a plan, and gives the plan's routes in it.
pub type DrawUp<'a, R> = &'a dyn Fn(&Routes) -> Option<(R, Vec<<R as RouteSource>::Route>)>;

/// A move's part of the run's work.
struct Share {
    kind: Move,
    /// Before the split and after it.
    shares: [f64; 2],
    /// The work that it is owed. One long move is paid off over several batches.
    credit: f64,
    tally: Tally,
}

pub struct Annealer<'a, R: RouteSource, L: Model> {
    state: State<'a, R, L>,
    mover: Mover,
    moves: Vec<Share>,
    cooling: &'a Cooling,
    team: &'a Team<Change<R::Route>>,
    member: usize,
    budget: Budget<'a>,
    best_cost: f64,
    /// Whether the state has saved a better plan than `best`.
    has_news: bool,
    best: Option<Plan>,
}

impl<'a, R: RouteSource, L: Model> Annealer<'a, R, L> {
    pub fn new(
        mut state: State<'a, R, L>,
        cooling: &'a Cooling,
        (team, member): (&'a Team<Change<R::Route>>, usize),
        (seed, bias): (u64, Bias),
        budget: Budget<'a>,
    ) -> Self {
        state.journal = (team.size() > 1).then(Vec::new);
        let moves = cooling.schedule.shares.iter().filter(|share| applies(share.0, &state));
        let share = |&(kind, shares)| Share { kind, shares, credit: 0.0, tally: Tally::default() };
        Self {
            moves: moves.map(share).collect(),
            state,
            mover: Mover::new(seed.wrapping_add(member as u64), bias, MEMO_SIZE),
            cooling,
            team,
            member,
            budget,
            best_cost: f64::INFINITY,
            has_news: false,
            best: None,
        }
    }

    /// Works through the schedule from the fraction `skip` on. With `redraw`, the source of routes
    /// is renewed a few times on the way.
    pub fn cool(&mut self, skip: f64, pace: Pace, redraw: Option<DrawUp<R>>) {
        let (network, params) = (self.state.network, &PARAMS.run);
        let commodities = network.commodities.len() as u64;
        let (mut work, mut next_repricing, mut next_rates, mut before) = (0, 0, 0, -1.0);
        loop {
            let fraction = skip + (1.0 - skip) * pace.fraction(work as f64);
            if fraction >= 1.0 || self.budget.is_over() {
                return;
            }
            let phase = self.cooling.phase(fraction);
            let is_due = |times: f64| (fraction * times).floor() > (before * times).floor();
            if is_due(params.offers) {
                self.offer();
            }
            if let Some(draw_up) = redraw
                && is_due(params.pools)
                && work > params.pool_work * commodities
            {
                self.redraw(draw_up);
            }
            if is_due(params.repricings) && work >= next_repricing {
                self.harden(phase);
                next_repricing = work + 3 * network.arcs.len() as u64 + 1;
            }
            if R::APPRAISES && work >= next_rates {
                self.state.refresh_rates();
                next_rates = work + params.rates_work * self.team.size() as u64 * commodities;
            }
            before = fraction;
            work = self.team.count(self.batch(phase));
            self.confer(fraction < params.shared);
        }
    }

    /// Drives out the last overloads, each by rerouting or by another unit, whichever is cheaper.
    /// Returns the best feasible plan of the run, and what each move did.
    pub fn finish(mut self) -> (Option<Plan>, Vec<(Move, Tally)>) {
        let penalty = self.cooling.last_penalty();
        for round in 0..PARAMS.run.last_sweeps {
            self.state.reprice(penalty);
            sweep(&mut self.mover, &mut self.state);
            self.note();
            let lanes = self.state.lanes.iter_mut();
            let overloaded = lanes.filter(|lane| is_overloaded(lane.excess(&penalty)));
            if overloaded.map(|lane| lane.penalty_weight *= 4.0).count() == 0
                || (round >= 2 && self.budget.is_over())
            {
                break;
            }
        }
        self.offer();
        (self.best, self.moves.iter().map(|share| (share.kind, share.tally)).collect())
    }

    /// Gives each move its share of a batch of work, and returns the work done.
    fn batch(&mut self, phase: Phase) -> u64 {
        let (temperatures, mut work) = (self.cooling.temperatures(phase), 0);
        let (mut moves, mut clock) = (std::mem::take(&mut self.moves), Instant::now());
        for Share { kind, shares, credit, tally } in &mut moves {
            let temperature = temperatures(*kind);
            *credit += shares[phase.part] * PARAMS.run.batch;
            while (self.state.work as f64) < *credit {
                let change = attempt(*kind, &mut self.mover, &mut self.state, temperature);
                tally.count(change);
                if change.is_some() {
                    self.note();
                }
            }
            if self.state.work > 0 {
                let started = std::mem::replace(&mut clock, Instant::now());
                tally.seconds += (clock - started).as_secs_f64();
            }
            *credit -= self.state.work as f64;
            work += std::mem::take(&mut self.state.work);
        }
        self.moves = moves;
        work
    }

    #[inline]
    fn note(&mut self) {
        if self.state.total() < self.best_cost {
            (self.best_cost, self.has_news) = (self.state.total(), true);
            self.state.save();
        }
    }

    /// Trades changes with the rest of the team, for the last time unless it is to `go_on`.
    fn confer(&mut self, go_on: bool) {
        if let Some(mut journal) = self.state.journal.take() {
            adopt(&mut self.mover, &mut self.state, &self.team.exchange(self.member, &journal));
            journal.clear();
            (self.state.journal, self.state.work) = (go_on.then_some(journal), 0);
        }
    }

    fn offer(&mut self) {
        if std::mem::take(&mut self.has_news) {
            let plan = self.state.saved();
            // An overloaded lane truly runs one more unit, which a fleet may fail to bring back.
            match self.budget.progress.offer_plan(self.state.network, &plan).is_finite() {
                true => self.best = Some(plan),
                false => self.best_cost = f64::INFINITY,
            }
        }
    }

    fn redraw(&mut self, draw_up: DrawUp<R>) {
        self.offer();
        self.state.save();
        let State { network, sizes, ref lanes, .. } = self.state;
        let weights: Vec<f64> = lanes.iter().map(|lane| lane.penalty_weight).collect();
        let units = lanes.iter().map(|lane| lane.min_units as i64).collect();
        if let Some(source) = draw_up(&self.state.saved().routes) {
            self.state = State::new(network, sizes, source, units, &weights, lanes.penalty);
        }
    }

    /// In a team, the first member sets the prices for all. Under different ones they would undo
    /// each other's moves.
    fn harden(&mut self, phase: Phase) {
        self.mover.chain_length = self.cooling.schedule.chain_length[phase.part];
        let (State { network, lanes, balance, journal, .. }, penalty) =
            (&mut self.state, self.cooling.penalty(phase));
        if self.member > 0 && journal.is_some() {
            return;
        }
        for (a, lane) in lanes.iter_mut().enumerate() {
            let factor = balance.as_ref().map_or(1.0, |balance| balance.weight(network, a));
            let weight = self.cooling.reweigh(a, factor, lane, &penalty);
            if let Some(journal) = journal.as_mut().filter(|_| weight != lane.penalty_weight) {
                journal.push(Change::PenaltyWeight(a as u32, weight));
            }
            lane.penalty_weight = weight;
        }
        journal.iter_mut().for_each(|journal| journal.push(Change::Penalty(penalty)));
        self.state.reprice(penalty);
    }
}
