//! What to run next: from which start, on which routes, and for how long.

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use super::generations::{Elite, Generations};
use crate::network::Features;
use crate::progress::Budget;
use crate::search::anneal::Style;
use crate::search::params::PARAMS;
use crate::search::problem::Problem;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Start {
    /// With routes on demand, from hubs and spokes. Else from the relaxation's averaged flows.
    Fresh,
    Dive,
    /// From the generation's best plan.
    Reheat,
    /// The same, but with the arcs nearly hard from the start.
    Polish,
}

pub struct Job {
    pub start: Start,
    pub style: Style,
    /// For a start that needs one.
    pub parent: Option<Elite>,
    pub work: f64,
    pub expected_seconds: f64,
    pub warmth: f64,
    pub rng: Pcg64Mcg,
}

/// What the search has found and spent so far.
#[derive(Debug, Default)]
pub struct History {
    pub generations: Generations,
    /// Those begun.
    pub runs: usize,
    pub dives: usize,
    /// The seconds of the longest run, of all dives, and of all annealing.
    longest: f64,
    pub diving: f64,
    annealing: f64,
    /// Per style.
    seconds_per_work: [f64; 3],
    /// Of the soft runs and of the hard ones: how many did well, and how many have ended.
    records: [(f64, f64); 2],
}

impl History {
    /// Its plan, which has this `cost`, must have been admitted.
    pub fn note_run(&mut self, job: &Job, seconds: f64, work: u64, cost: f64) {
        let is_near = |leader: &Elite| cost <= leader.cost * (1.0 + PARAMS.population.near);
        let (good, all) = &mut self.records[usize::from(job.style == Style::Hard)];
        *good += f64::from(self.generations.leader.as_ref().is_some_and(is_near));
        *all += 1.0;
        self.annealing += seconds;
        self.longest = self.longest.max(seconds);
        if work > 0 {
            self.seconds_per_work[job.style as usize] = seconds / work as f64;
        }
    }

    pub fn next_job(
        &mut self,
        problem: &Problem,
        can_dive: bool,
        seed: u64,
        budget: Budget,
    ) -> Job {
        let run = self.runs;
        self.runs += 1;
        let mut rng = Pcg64Mcg::seed_from_u64(seed << 32 | run as u64);
        if !problem.is_large {
            self.generations.renew_if_stalled(self.runs);
        }
        let (is_dense, style) = (problem.sites.is_some(), self.style(problem, &mut rng));
        let (work, ramp) = self.work(problem, run, budget);
        let expected_seconds = work * self.seconds_per_work[style as usize];
        // A dive cannot be hurried. On listed paths it takes about half as long as a full run. On a
        // dense network it takes as long as many, and is no better a start.
        let can_dive = can_dive && !is_dense && budget.seconds_to_plan() >= expected_seconds / ramp;
        let start = self.start(problem, run, can_dive, budget, &mut rng);
        self.dives += usize::from(start == Start::Dive);
        let leader = self.generations.leader.as_ref();
        let parent = leader.filter(|_| matches!(start, Start::Reheat | Start::Polish)).cloned();
        let is_mature = run >= PARAMS.population.runs_before_restarts;
        let warmth =
            if problem.is_large { 1.0 } else { warmth(parent.as_ref(), is_mature, &mut rng) };
        Job { start, style, parent, work, expected_seconds, warmth, rng }
    }

    /// Hard runs and soft ones share the work by how often each has done well.
    fn style(&self, problem: &Problem, rng: &mut Pcg64Mcg) -> Style {
        let [soft, hard] = self.records.map(|(good, all)| ((good + 0.5) / (all + 1.0)).powi(2));
        // Trees do best from hubs and spokes, as routes on demand do.
        let has_trees = problem.network.has(Features::NEXT_STOPS);
        match problem.sites {
            _ if problem.is_large => Style::OnDemand,
            _ if problem.suits_hard_runs && rng.random_bool(hard / (soft + hard)) => Style::Hard,
            Some(_) if has_trees || rng.random_bool(PARAMS.on_demand.share) => Style::OnDemand,
            _ => Style::Pool,
        }
    }

    /// The work of a run, and the factor by which that is less because it is one of the first.
    fn work(&self, problem: &Problem, run: usize, budget: Budget) -> (f64, f64) {
        let (network, params) = (problem.network, &PARAMS.population);
        let is_resumed = self.generations.is_resumed();
        let (each, halvings) = if problem.is_large {
            // There one long run beats any series of short ones.
            (params.large_work[usize::from(budget.iterations.is_some())], 0)
        } else if is_resumed || network.has(Features::ANY_ROUTE) {
            // With any route, a short run ends before it has found the routes that matter.
            (params.work, params.short_runs.saturating_sub(run))
        } else {
            (params.work * params.brevity, 0)
        };
        let ramp = 0.5f64.powi(halvings as i32);
        let growth = 1.0 + if is_resumed { run as f64 / params.runs_to_double } else { 0.0 };
        (each * network.commodities.len() as f64 * ramp * growth, ramp)
    }

    fn start(
        &self,
        problem: &Problem,
        run: usize,
        can_dive: bool,
        budget: Budget,
        rng: &mut Pcg64Mcg,
    ) -> Start {
        let (generations, params, is_large) =
            (&self.generations, &PARAMS.population, problem.is_large);
        let is_mature = run >= params.runs_before_restarts;
        let is_young = run < params.short_runs
            || !generations.is_resumed() && run < generations.born + params.short_runs;
        let is_owed_dive = run + 1 >= params.short_runs
            && (self.dives < params.first_dives
                || is_young && problem.network.has(Features::ANY_ROUTE));
        let is_affordable =
            budget.iterations.is_some() || self.diving <= params.diving * self.annealing;
        match rng.random_range(0..20) {
            _ if is_large && generations.leader.is_none() => Start::Fresh,
            // Only a run as long as the longest so far is likely to beat it from afar.
            _ if is_large && budget.seconds_to_plan() < 0.7 * self.longest => Start::Polish,
            10.. if is_large && run > 1 => Start::Reheat,
            _ if is_owed_dive && can_dive => Start::Dive,
            _ if is_young || generations.leader.is_none() => Start::Fresh,
            0..2 if is_mature => Start::Fresh,
            2 if is_mature && can_dive && is_affordable => Start::Dive,
            2..6 if is_mature && problem.sites.is_some() => Start::Fresh,
            9..12 => Start::Polish,
            _ => Start::Reheat,
        }
    }
}

/// A run inherits its parent's warmth, with a mutation.
fn warmth(parent: Option<&Elite>, is_mature: bool, rng: &mut Pcg64Mcg) -> f64 {
    let [coldest, warmest] = PARAMS.population.warmth;
    match parent {
        Some(parent) => {
            (parent.warmth * 2f64.powf(rng.random_range(-0.8..0.8))).clamp(coldest, warmest)
        }
        None if is_mature => coldest * (warmest / coldest).powf(rng.random()),
        None => 1.0,
    }
}
