//! Many annealing runs that feed on each other through a small set of good plans.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use super::anneal::{Run, Temper};
use super::dive::{dive, follow_average};
use super::moves::Bias;
use super::options::Sites;
use super::spokes::{full_loads, spokes};
use super::tuning::TUNING;
use crate::lagrangian::{Average, Blueprint, Relaxation, Snapshot};
use crate::network::{Network, Plan};
use crate::progress::{Budget, Pace};
use crate::threads::on_each_thread;

/// What the decomposition tells the search.
#[derive(Clone, Copy)]
pub struct Guide<'a> {
    pub blueprint: &'a Blueprint,
    pub snapshot: &'a Snapshot,
    pub average: &'a Average,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Start {
    /// On a mesh, from hubs and spokes. Else from the relaxation's averaged flows, if it has any.
    Fresh,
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
    plan: Plan,
    /// That of the run that found it, which its offspring inherit.
    warmth: f64,
}

#[derive(Debug, Default)]
struct Pool {
    /// Cheapest first.
    elites: Vec<Elite>,
    runs: usize,
    dives: usize,
    /// The best plans of earlier generations, and the generations so far.
    winners: Vec<Elite>,
    generation: usize,
    /// The runs so far when this generation began, and when its best plan last improved.
    born: usize,
    improved: usize,
    /// The seconds of the longest run.
    longest: f64,
    /// The seconds spent on dives, and on annealing.
    diving: f64,
    annealing: f64,
    /// On a menu and on a mesh.
    seconds_per_work: [f64; 2],
}

impl Pool {
    /// A few good plans soon come to share one pattern of units, which no run leaves. So a
    /// generation that has stalled makes way, for a new one or for a meeting of the winners.
    fn renew_if_stalled(&mut self) {
        let tuning = &TUNING.population;
        if self.elites.is_empty()
            || self.runs
                < self.improved.max(self.born + tuning.runs_before_restarts) + tuning.patience
        {
            return;
        }
        let winner = self.elites.swap_remove(0);
        self.elites.clear();
        self.winners.retain(|other| other.cost != winner.cost);
        self.winners.insert(self.winners.partition_point(|other| other.cost < winner.cost), winner);
        self.winners.truncate(tuning.elites);
        (self.generation, self.born, self.improved) = (self.generation + 1, self.runs, self.runs);
        if self.is_meeting() {
            self.elites.clone_from(&self.winners);
        }
    }

    /// The first generation counts as a meeting.
    fn is_meeting(&self) -> bool {
        self.generation.is_multiple_of(TUNING.population.meeting_period)
    }
}

struct Job {
    start: Start,
    /// Whether the network suits a mesh, and whether this run has one.
    is_dense: bool,
    is_meshed: bool,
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
    pub fn admit(&self, network: &Network, plan: Plan, warmth: f64) {
        let Ok(priced) = network.evaluate(&plan) else { return };
        let newcomer = Elite { cost: priced.cost(), plan, warmth };
        let near = TUNING.population.near
            * newcomer.plan.units.iter().filter(|&&units| units > 0).count() as f64;
        let is_near = |elite: &Elite| {
            elite.plan.units.iter().zip(&newcomer.plan.units).filter(|(a, b)| a != b).count() as f64
                <= near
        };
        let pool = &mut *self.pool();
        if pool.winners.iter().any(|winner| winner.cost == newcomer.cost) {
            return;
        }
        if pool.elites.first().is_none_or(|best| newcomer.cost < best.cost) {
            pool.improved = pool.runs;
        }
        let elites = &mut pool.elites;
        if elites.iter().all(|elite| elite.cost > newcomer.cost || !is_near(elite)) {
            elites.retain(|elite| !is_near(elite));
            elites.insert(elites.partition_point(|elite| elite.cost <= newcomer.cost), newcomer);
            elites.truncate(TUNING.population.elites);
        }
    }

    /// Anneals until the budget ends, on every thread of the pool. An iteration is one run, and
    /// under a limit on them one thread works, which makes the search repeatable.
    pub fn evolve(&self, network: &Network, guide: Option<Guide>, seed: u64, budget: Budget) {
        let sites = Sites::if_dense(network);
        let make_runs = || self.make_runs(network, sites.as_ref(), guide, seed, budget);
        if sites.as_ref().is_some_and(|sites| sites.is_large) {
            return make_runs();
        }
        on_each_thread(|thread| (thread == 0 || budget.iterations.is_none()).then(make_runs));
    }

    fn make_runs(
        &self,
        network: &Network,
        sites: Option<&Sites>,
        guide: Option<Guide>,
        seed: u64,
        budget: Budget,
    ) {
        let mut relaxation = None;
        for _ in 0..budget.iterations.unwrap_or(usize::MAX) {
            if budget.is_over() || network.commodities.is_empty() {
                return;
            }
            let Job {
                start,
                is_dense,
                is_meshed,
                parents,
                work,
                expected_seconds,
                warmth,
                mut rng,
            } = self.next_job(network, sites, guide.is_some(), seed, budget);
            let sites = sites.filter(|_| is_meshed);
            let is_large = sites.is_some_and(|sites| sites.is_large);
            let span = |a: usize| {
                parents.iter().fold((i64::MAX, 0), |(low, high), parent| {
                    (parent.plan.units[a].min(low), parent.plan.units[a].max(high))
                })
            };
            let (plan, heat) = match (start, guide, sites) {
                (Start::Reheat | Start::Polish, ..) if is_large => (parents[0].plan.clone(), 1.0),
                (Start::Reheat | Start::Polish | Start::Recombine, ..) => {
                    (parents[0].plan.clone(), 0.1f64.powf(rng.random()))
                }
                (Start::Dive | Start::Redive, Some(guide), _) => {
                    let relaxation =
                        relaxation.get_or_insert_with(|| Relaxation::new(network, guide.blueprint));
                    relaxation.restore(guide.snapshot);
                    let kept = (0..network.arcs.len())
                        .filter(|_| start == Start::Redive && rng.random_bool(0.7));
                    relaxation.restrict(kept.map(|a| (a, span(a).0, i64::MAX)));
                    let started = Instant::now();
                    let plan = dive(relaxation, &mut rng, budget);
                    self.pool().diving += started.elapsed().as_secs_f64();
                    let Some(plan) = plan else {
                        self.pool().dives -= usize::from(start == Start::Dive);
                        return;
                    };
                    (plan, TUNING.dive.heat)
                }
                (_, _, Some(sites)) => {
                    (network.equip(spokes(network, sites, &mut rng, budget)), 1.0)
                }
                (_, Some(guide), _) => (follow_average(network, guide.average), 1.0),
                _ => (network.equip(full_loads(network, budget)), 1.0),
            };
            let average = guide.map(|guide| guide.average);
            let units = average.filter(|_| !is_meshed).map_or(&[][..], |average| &average.units);
            let bias = Bias {
                promise: units.iter().map(|units| units.min(1.0)).collect(),
                envelope: (0..network.arcs.len())
                    .filter(|_| start == Start::Recombine)
                    .map(span)
                    .collect(),
            };
            // A run that is cut off is wasted, so the last one is fitted to the time that is left.
            let left = 0.99 * budget.seconds_to_plan();
            let is_last = left < 1.5 * expected_seconds;
            let pace = Pace::new(if is_last { f64::INFINITY } else { work }, left);
            let skip = match start {
                Start::Polish => rng.random_range(TUNING.population.polish_skip),
                // With any route, a dive chooses units better than a run does.
                Start::Dive | Start::Redive if network.all_listed().is_none() => {
                    rng.random_range(TUNING.dive.skip)
                }
                _ => 0.0,
            };
            let rents = average.map_or(&[][..], |average| &average.rents);
            let temper = Temper { heat, warmth, skip };
            let (seed, is_shared) = (rng.random(), is_large && budget.iterations.is_none());
            let run = Run {
                network,
                sites,
                is_dense,
                rents,
                bias,
                temper,
                seed,
                is_shared,
                pace,
                budget,
            };
            let (plan, work) = run.anneal(&plan);
            if let Some(plan) = plan {
                self.admit(network, plan, warmth);
            }
            let pool = &mut self.pool();
            pool.annealing += pace.elapsed();
            pool.longest = pool.longest.max(pace.elapsed());
            if work > 0 {
                pool.seconds_per_work[usize::from(is_meshed)] = pace.elapsed() / work as f64;
            }
            if pace.elapsed() >= left {
                return;
            }
        }
    }

    fn next_job(
        &self,
        network: &Network,
        sites: Option<&Sites>,
        is_guided: bool,
        seed: u64,
        budget: Budget,
    ) -> Job {
        let (mut pool, tuning) = (self.pool(), &TUNING.population);
        let run = pool.runs;
        pool.runs += 1;
        let mut rng = Pcg64Mcg::seed_from_u64(seed << 32 | run as u64);
        let is_large = sites.is_some_and(|sites| sites.is_large);
        if !is_large {
            pool.renew_if_stalled();
        }
        // Where lanes have one unit at most, good routes are longer than a mesh's.
        let may_grow = || network.arcs[..network.lane_count].iter().any(|arc| arc.max_units > 1);
        let is_dense = is_large || (sites.is_some() && may_grow());
        let is_meshed = is_large || (is_dense && rng.random_bool(TUNING.mesh.share));
        // On a large mesh one long run beats any series of short ones.
        let ramp =
            0.5f64.powi(if is_large { 0 } else { tuning.short_runs.saturating_sub(run) as i32 });
        let each = if is_large {
            tuning.large_work[usize::from(budget.iterations.is_some())]
        } else if pool.is_meeting() || network.all_listed().is_none() {
            // With any route, a short run ends before it has found the routes that matter.
            tuning.work
        } else {
            tuning.work * tuning.brevity
        };
        let work = each
            * network.commodities.len() as f64
            * ramp
            * (1.0 + if pool.is_meeting() { run as f64 / tuning.runs_to_double } else { 0.0 });
        let expected_seconds = work * pool.seconds_per_work[usize::from(is_meshed)];
        let restarts = run >= tuning.runs_before_restarts;
        let is_young =
            run < tuning.short_runs || !pool.is_meeting() && run < pool.born + tuning.short_runs;
        let is_owed_dive = run + 1 >= tuning.short_runs
            && (pool.dives < tuning.first_dives || is_young && network.all_listed().is_none());
        let is_affordable = is_owed_dive
            || budget.iterations.is_some()
            || pool.diving <= tuning.diving * pool.annealing;
        // A dive cannot be hurried. On listed paths it takes about half as long as a full run. On a
        // dense network it takes as long as many, and is no better a start.
        let has_time = budget.seconds_to_plan() >= expected_seconds / ramp;
        let may_dive = is_guided && !is_dense && is_affordable && has_time;
        let mut start = match rng.random_range(0..20) {
            _ if is_large && pool.elites.is_empty() => Start::Fresh,
            // Only a run as long as the longest so far is likely to beat it from afar.
            _ if is_large && budget.seconds_to_plan() < 0.7 * pool.longest => Start::Polish,
            10.. if is_large && run > 1 => Start::Reheat,
            _ if is_owed_dive && may_dive => Start::Dive,
            _ if is_young || pool.elites.is_empty() => Start::Fresh,
            0..2 if restarts => Start::Fresh,
            2 if restarts => Start::Dive,
            3..6 if restarts => Start::Redive,
            0..9 => Start::Reheat,
            9..12 => Start::Polish,
            _ => Start::Recombine,
        };
        if matches!(start, Start::Dive | Start::Redive) && !may_dive {
            start = if pool.elites.is_empty() || is_dense { Start::Fresh } else { Start::Reheat };
        }
        pool.dives += usize::from(start == Start::Dive);
        let (candidates, count) = match start {
            Start::Fresh | Start::Dive => (0, 0),
            Start::Reheat | Start::Polish => (2, 1),
            Start::Redive => (TUNING.population.elites, 2),
            Start::Recombine => (TUNING.population.elites, rng.random_range(2..=3)),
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
        let [coldest, warmest] = tuning.warmth;
        let warmth = match parents.first() {
            _ if is_large => 1.0,
            Some(parent) => {
                (parent.warmth * 2f64.powf(rng.random_range(-0.8..0.8))).clamp(coldest, warmest)
            }
            None if restarts => coldest * (warmest / coldest).powf(rng.random()),
            None => 1.0,
        };
        let part = if matches!(start, Start::Recombine | Start::Dive) { 0.6 } else { 1.0 };
        Job {
            start,
            is_dense,
            is_meshed,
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
