//! The threads, each of which takes one job after another.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use rand::prelude::*;

use super::generations::Elite;
use super::jobs::{History, Job, Start};
use crate::lagrangian::{Average, Decomposition, Relaxation, Snapshot};
use crate::network::{Features, Network, Plan};
use crate::progress::{Budget, Pace};
use crate::search::anneal::{Outcome, Run, Style, Temper};
use crate::search::construct::{
    agree_on_next_stops, dive, follow_average, full_loads, hub_and_spoke, make_feasible,
};
use crate::search::moves::{Bias, Statistics};
use crate::search::params::PARAMS;
use crate::search::problem::Problem;
use crate::threads::on_each_thread;

/// What the decomposition tells the search.
#[derive(Clone, Copy)]
pub struct Guide<'a> {
    pub decomposition: &'a Decomposition,
    pub snapshot: &'a Snapshot,
    pub average: &'a Average,
}

#[derive(Debug, Default)]
pub struct Population {
    history: Mutex<History>,
    statistics: Mutex<Statistics>,
}

impl Population {
    pub fn runs(&self) -> usize {
        lock(&self.history).runs
    }

    pub fn statistics(&self) -> Statistics {
        lock(&self.statistics).clone()
    }

    pub fn admit(&self, network: &Network, plan: Plan, warmth: f64) {
        let cost = network.cost(&plan);
        if cost.is_finite() {
            let History { generations, runs, .. } = &mut *lock(&self.history);
            generations.admit(Elite { cost, plan, warmth }, *runs);
        }
    }

    /// Anneals until the budget ends, on every thread of the pool. An iteration is one run, and
    /// under a limit on them one thread works, which makes the search repeatable.
    pub fn evolve(&self, network: &Network, guide: Option<Guide>, seed: u64, budget: Budget) {
        let problem = &Problem::new(network);
        let is_parallel = budget.iterations.is_none();
        let work = |threads| {
            Worker { population: self, problem, guide, relaxation: None, threads, budget }
                .work(seed)
        };
        if problem.is_large {
            work(if is_parallel { rayon::current_num_threads() } else { 1 });
        } else {
            on_each_thread(|thread| (thread == 0 || is_parallel).then(|| work(1)));
        }
    }
}

struct Worker<'a> {
    population: &'a Population,
    problem: &'a Problem<'a>,
    guide: Option<Guide<'a>>,
    /// Made for the first dive.
    relaxation: Option<Relaxation<'a>>,
    /// How many work on each of its runs.
    threads: usize,
    budget: Budget<'a>,
}

impl<'a> Worker<'a> {
    fn work(mut self, seed: u64) {
        let Self { population, problem, budget, .. } = self;
        for _ in 0..budget.iterations.unwrap_or(usize::MAX) {
            if budget.is_over() || problem.network.commodities.is_empty() {
                return;
            }
            let can_dive = self.guide.is_some();
            let mut job = lock(&population.history).next_job(problem, can_dive, seed, budget);
            let Some((start, heat)) = self.start(&mut job) else { return };
            let Some(start) = agree_on_next_stops(problem.network, start, &mut job.rng, budget)
            else {
                continue;
            };
            if budget.progress.cost().is_infinite() {
                self.insert(&mut job, &start);
            }
            // A run that is cut off is wasted, so the last one is fitted to the time that is left.
            let left = 0.99 * budget.seconds_to_plan();
            let is_last = left < 1.5 * job.expected_seconds;
            let pace = Pace::new(if is_last { f64::INFINITY } else { job.work }, left);
            let Outcome { plan, work, statistics } = self.anneal(&mut job, &start, heat, pace);
            let cost = plan.as_ref().map_or(f64::INFINITY, |plan| problem.network.cost(plan));
            if let Some(plan) = plan {
                population.admit(problem.network, plan, job.warmth);
            }
            lock(&population.statistics).extend(statistics.0);
            lock(&population.history).note_run(&job, pace.elapsed(), work, cost);
            if pace.elapsed() >= left {
                return;
            }
        }
    }

    /// The plan that the job starts from, and its `Temper::heat`; `None` if the budget ends first.
    fn start(&mut self, job: &mut Job) -> Option<(Plan, f64)> {
        let (problem, network, budget) = (self.problem, self.problem.network, self.budget);
        let has_centres = job.style == Style::OnDemand || problem.compares_hubs();
        let sites = problem.sites.as_ref().filter(|_| has_centres);
        if let Some(parent) = job.parent.take() {
            let heat = if problem.is_large { 1.0 } else { 0.1f64.powf(job.rng.random()) };
            return Some((parent.plan, heat));
        }
        Some(match (job.start, self.guide, sites) {
            (Start::Dive, Some(guide), _) => (self.dive(job, guide)?, PARAMS.dive.heat),
            (_, _, Some(sites)) => {
                // Annealing saves more the more hubs there are, so the estimates favour too few.
                let spare = job.rng.random_range(0..=PARAMS.centres.spare);
                (network.equip(hub_and_spoke(problem, sites, spare, &mut job.rng, budget)), 1.0)
            }
            (_, Some(guide), _) => (follow_average(network, guide.average), 1.0),
            _ => (network.equip(full_loads(problem, budget)), 1.0),
        })
    }

    /// Where limits are tight, insertion from another start may find the plan that it first missed.
    fn insert(&self, job: &mut Job, start: &Plan) {
        let (network, budget) = (self.problem.network, self.budget);
        if let Some(plan) = make_feasible(network, start.clone(), 0, &mut job.rng, budget) {
            budget.progress.offer_plan(network, &plan);
            self.population.admit(network, plan, job.warmth);
        }
    }

    fn dive(&mut self, job: &mut Job, guide: Guide<'a>) -> Option<Plan> {
        let relaxation =
            self.relaxation.get_or_insert_with(|| Relaxation::new(guide.decomposition));
        relaxation.restore(guide.snapshot);
        let started = Instant::now();
        let plan = dive(relaxation, &mut job.rng, self.budget);
        let history = &mut lock(&self.population.history);
        history.diving += started.elapsed().as_secs_f64();
        history.dives -= usize::from(plan.is_none());
        plan
    }

    fn anneal(&self, job: &mut Job, start: &Plan, heat: f64, pace: Pace) -> Outcome {
        let (network, average) = (self.problem.network, self.guide.map(|guide| guide.average));
        let units = average
            .filter(|_| job.style != Style::OnDemand)
            .map_or(&[][..], |average| &average.units);
        let bias = Bias { usage: units.iter().map(|units| units.min(1.0)).collect() };
        let skip = match job.start {
            Start::Polish => job.rng.random_range(PARAMS.population.polish_skip),
            // With any route, a dive chooses units better than a run does.
            Start::Dive if network.has(Features::ANY_ROUTE) => {
                job.rng.random_range(PARAMS.dive.skip)
            }
            _ => 0.0,
        };
        let run = Run {
            problem: self.problem,
            style: job.style,
            capacity_duals: average.map_or(&[], |average| &average.shadow_prices),
            bias,
            temper: Temper { heat, warmth: job.warmth, skip },
            seed: job.rng.random(),
            threads: self.threads,
            pace,
            budget: self.budget,
        };
        run.anneal(start)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
