//! Many annealing runs that feed on each other through a small set of good plans.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use super::anneal::{Temper, anneal};
use super::dive::{dive, follow_flows};
use super::moves::Mover;
use crate::lagrangian::{Average, Blueprint, Relaxation, Snapshot};
use crate::network::{Network, Routes};
use crate::progress::{Budget, Pace};

const ELITES: usize = 6;
/// Plans whose units differ on at most this share of the arcs in use count as the same.
const NEAR: f64 = 0.05;
/// A run's work per commodity. The first runs are shorter, each half the next, to give a good plan
/// early; after them the work doubles over `RUNS_TO_DOUBLE` runs, so more time goes on paying.
const WORK: f64 = 45_000.0;
const SHORT_RUNS: usize = 4;
const RUNS_TO_DOUBLE: f64 = 100.0;
/// Large networks never get this far, and gain more from improving the plans that they have.
const RUNS_BEFORE_RESTARTS: usize = 12;
const WARMTH: (f64, f64) = (0.7, 5.0);

/// What the decomposition tells the search.
#[derive(Clone, Copy)]
pub struct Guide<'a> {
    pub blueprint: &'a Blueprint,
    pub snapshot: &'a Snapshot,
    pub average: &'a Average,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Start {
    /// From the relaxation's averaged flows.
    Flows,
    Dive,
    /// From a good plan.
    Reheat,
    /// The same, but with the arcs nearly hard from the start.
    Polish,
    /// From the best of a few plans, keeping to the units that they span.
    Recombine,
    /// A dive that keeps most of the units on which two plans agree.
    Redive,
}

#[derive(Clone, Debug)]
struct Elite {
    cost: f64,
    plan: Routes,
    units: Vec<i64>,
    /// That of the run that found it, which its offspring inherit.
    warmth: f64,
}

#[derive(Debug, Default)]
struct Pool {
    /// Cheapest first.
    elites: Vec<Elite>,
    runs: usize,
    seconds_per_work: f64,
}

struct Job {
    start: Start,
    /// Cheapest first.
    parents: Vec<Elite>,
    work: f64,
    expected_seconds: f64,
    warmth: f64,
    rng: Pcg64Mcg,
}

#[derive(Debug, Default)]
pub struct Population(Mutex<Pool>);

impl Population {
    pub fn runs(&self) -> usize {
        self.pool().runs
    }

    /// A plan takes the place of dearer ones that buy nearly the same units, or else of the dearest.
    pub fn admit(&self, network: &Network, plan: Routes, warmth: f64) {
        let plan = network.equip(plan);
        let Ok(priced) = network.evaluate(&plan) else { return };
        let newcomer = Elite { cost: priced.cost(), plan: plan.routes, units: plan.units, warmth };
        let near = NEAR * newcomer.units.iter().filter(|&&units| units > 0).count() as f64;
        let is_near = |elite: &Elite| {
            elite.units.iter().zip(&newcomer.units).filter(|(a, b)| a != b).count() as f64 <= near
        };
        let elites = &mut self.pool().elites;
        if elites.iter().all(|elite| elite.cost > newcomer.cost || !is_near(elite)) {
            elites.retain(|elite| !is_near(elite));
            elites.insert(elites.partition_point(|elite| elite.cost <= newcomer.cost), newcomer);
            elites.truncate(ELITES);
        }
    }

    /// Anneals until the budget ends; an iteration is one run. Threads may share a population.
    pub fn evolve(&self, network: &Network, guide: Guide, seed: u64, budget: Budget) {
        let mut relaxation = None;
        for _ in 0..budget.iterations.unwrap_or(usize::MAX) {
            if budget.is_over() || network.commodities.is_empty() {
                return;
            }
            let Job { start, parents, work, expected_seconds, warmth, mut rng } =
                self.next_job(network, seed, budget);
            let span = |a: usize| {
                parents.iter().fold((i64::MAX, 0), |(low, high), parent| {
                    (parent.units[a].min(low), parent.units[a].max(high))
                })
            };
            let (plan, heat) = match start {
                Start::Flows => (follow_flows(network, guide.average), 1.0),
                Start::Reheat | Start::Polish | Start::Recombine => {
                    (parents[0].plan.clone(), 0.1f64.powf(rng.random()))
                }
                Start::Dive | Start::Redive => {
                    let relaxation =
                        relaxation.get_or_insert_with(|| Relaxation::new(network, guide.blueprint));
                    relaxation.restore(guide.snapshot);
                    let kept = (0..network.arcs.len())
                        .filter(|_| start == Start::Redive && rng.random_bool(0.7));
                    relaxation.restrict(kept.map(|a| (a, span(a).0, i64::MAX)));
                    let Some(plan) = dive(relaxation, &mut rng, budget) else { return };
                    (plan, 0.4)
                }
            };
            let envelope =
                (0..network.arcs.len()).filter(|_| start == Start::Recombine).map(span).collect();
            let promise = guide.average.units.iter().map(|units| units.min(1.0)).collect();
            // A run that is cut off is wasted, so the last one is fitted to the time that is left.
            let left = 0.99 * budget.seconds_to_plan();
            let is_last = left < 1.5 * expected_seconds;
            let pace = Pace::new(if is_last { f64::INFINITY } else { work }, left);
            let skip = if start == Start::Polish { rng.random_range(0.4..0.7) } else { 0.0 };
            let mut mover = Mover::new(rng, promise, envelope);
            if let Some(plan) = anneal(
                network,
                &mut mover,
                &plan,
                &guide.average.rents,
                Temper { heat, warmth, skip },
                pace,
                budget,
            ) {
                self.admit(network, plan, warmth);
            }
            if pace.elapsed() >= left {
                return;
            }
            self.pool().seconds_per_work = pace.elapsed() / work;
        }
    }

    fn next_job(&self, network: &Network, seed: u64, budget: Budget) -> Job {
        let mut pool = self.pool();
        let run = pool.runs;
        pool.runs += 1;
        let mut rng = Pcg64Mcg::seed_from_u64(seed << 32 | run as u64);
        let ramp = 0.5f64.powi(SHORT_RUNS.saturating_sub(run) as i32);
        let work =
            WORK * network.commodities.len() as f64 * ramp * (1.0 + run as f64 / RUNS_TO_DOUBLE);
        let expected_seconds = work * pool.seconds_per_work;
        let restarts = run >= RUNS_BEFORE_RESTARTS;
        let mut start = match rng.random_range(0..20) {
            _ if run == SHORT_RUNS - 1 => Start::Dive,
            _ if run < SHORT_RUNS || pool.elites.is_empty() => Start::Flows,
            0..2 if restarts => Start::Flows,
            2 if restarts => Start::Dive,
            3..6 if restarts => Start::Redive,
            0..9 => Start::Reheat,
            9..12 => Start::Polish,
            _ => Start::Recombine,
        };
        // A dive takes about as long as a full run, and cannot be hurried.
        if matches!(start, Start::Dive | Start::Redive)
            && budget.seconds_to_plan() < 3.0 * expected_seconds / ramp
        {
            start = if pool.elites.is_empty() { Start::Flows } else { Start::Reheat };
        }
        let (candidates, count) = match start {
            Start::Flows | Start::Dive => (0, 0),
            Start::Reheat | Start::Polish => (2, 1),
            Start::Redive => (ELITES, 2),
            Start::Recombine => (ELITES, rng.random_range(2..=3)),
        };
        let candidates = &pool.elites[..candidates.min(pool.elites.len())];
        let mut parents: Vec<Elite> = candidates.sample(&mut rng, count).cloned().collect();
        let favours_best = !restarts || rng.random_bool(0.3);
        if favours_best
            && count > 0
            && parents.iter().all(|parent| parent.cost > pool.elites[0].cost)
        {
            parents[0] = pool.elites[0].clone();
        }
        parents.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let warmth = match parents.first() {
            Some(parent) => {
                (parent.warmth * 2f64.powf(rng.random_range(-0.8..0.8))).clamp(WARMTH.0, WARMTH.1)
            }
            None if restarts => WARMTH.0 * (WARMTH.1 / WARMTH.0).powf(rng.random()),
            None => 1.0,
        };
        let part = if start == Start::Recombine { 0.6 } else { 1.0 };
        Job {
            start,
            parents,
            work: part * work,
            expected_seconds: part * expected_seconds,
            warmth,
            rng,
        }
    }

    fn pool(&self) -> MutexGuard<'_, Pool> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
