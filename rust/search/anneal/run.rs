//! Sets a run up: its source of routes, its schedule, its kind of load and its threads.

use super::annealer::{Annealer, DrawUp};
use super::cooling::{Cooling, Temper};
use super::team::Team;
use crate::network::{Features, Plan, Routes, with_load};
use crate::progress::{Budget, Pace};
use crate::search::cost::Model;
use crate::search::moves::{Bias, Statistics};
use crate::search::params::{PARAMS, Schedule};
use crate::search::problem::Problem;
use crate::search::routes::{OnDemand, RoutePool, RouteSource, Trees};
use crate::search::state::State;
use crate::threads::on_each_thread;

/// Where a run takes its routes from, and how it treats the limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Pool,
    /// A pool, with limits that are hard from the start.
    Hard,
    /// If the network allows it.
    OnDemand,
}

/// One run, before it is made.
pub struct Run<'a> {
    pub problem: &'a Problem<'a>,
    pub style: Style,
    /// Per arc, the relaxation's price of a unit's room; may be empty.
    pub capacity_duals: &'a [f64],
    pub bias: Bias,
    pub temper: Temper,
    pub seed: u64,
    /// How many threads work on it. With a pool of routes, it must be one.
    pub threads: usize,
    pub pace: Pace,
    pub budget: Budget<'a>,
}

#[derive(Debug, Default)]
pub struct Outcome {
    /// The best feasible plan on the way.
    pub plan: Option<Plan>,
    pub work: u64,
    pub statistics: Statistics,
}

impl Run<'_> {
    /// Anneals `start`, which may overload arcs but must not split a next stop.
    pub fn anneal(&self, start: &Plan) -> Outcome {
        let Problem { network, sizes, sites, .. } = self.problem;
        if network.has(Features::NEXT_STOPS) {
            let schedule =
                match (network.has(Features::ANY_ROUTE), network.has(Features::VARIATION)) {
                    (true, true) => &PARAMS.schedules.varying_trees,
                    (true, false) => &PARAMS.schedules.on_demand,
                    (false, true) => &PARAMS.schedules.varying_pool,
                    (false, false) => &PARAMS.schedules.pool,
                };
            let draw_up = |routes: &_| Trees::new(network, sizes, routes);
            return with_load!(network, L => self.share::<_, L>(start, schedule, draw_up, false));
        }
        if let Some(sites) = sites.as_ref().filter(|_| self.style == Style::OnDemand) {
            let draw_up = |routes: &_| OnDemand::new(network, sizes, sites, routes);
            let schedule = &PARAMS.schedules.on_demand;
            return with_load!(network, L => self.share::<_, L>(start, schedule, draw_up, false));
        }
        let schedule = match sites {
            _ if self.style == Style::Hard => &PARAMS.schedules.hard_pool,
            _ if network.has(Features::VARIATION) => &PARAMS.schedules.varying_pool,
            _ if network.has_waits() => &PARAMS.schedules.timed_pool,
            Some(_) => &PARAMS.schedules.soft_pool,
            None => &PARAMS.schedules.pool,
        };
        let draw_up =
            |routes: &_| RoutePool::new(network, sizes, routes, &self.bias.usage, self.budget);
        let redraws = network.has(Features::ANY_ROUTE);
        with_load!(network, L => self.share::<_, L>(start, schedule, draw_up, redraws))
    }

    /// Runs an annealer on each thread of the team.
    fn share<R: RouteSource, L: Model>(
        &self,
        start: &Plan,
        schedule: &'static Schedule,
        draw_up: impl Fn(&Routes) -> Option<(R, Vec<R::Route>)> + Sync,
        redraws: bool,
    ) -> Outcome {
        let Problem { network, sizes, .. } = self.problem;
        let (temper, duals) = (self.temper, self.capacity_duals);
        let cooling = Cooling::new(network, sizes, schedule, temper, &start.routes, duals);
        let team = Team::new(self.threads);
        let work = |member: usize| {
            let (weights, penalty) = (&cooling.base_weights, cooling.penalty(cooling.phase(0.0)));
            let (source, units) = (draw_up(&start.routes)?, start.units.clone());
            let state = State::<R, L>::new(network, sizes, source, units, weights, penalty);
            let steering = (self.seed, self.bias.clone());
            let mut annealer =
                Annealer::new(state, &cooling, (&team, member), steering, self.budget);
            annealer.cool(temper.skip, self.pace, redraws.then_some(&draw_up as DrawUp<R>));
            Some(annealer.finish())
        };
        let results = if team.size() > 1 { on_each_thread(work) } else { vec![work(0)] };
        let (plans, tallies): (Vec<_>, Vec<_>) = results.into_iter().flatten().unzip();
        let mut statistics = Statistics::default();
        statistics.extend(tallies.into_iter().flatten());
        let by_cost = |a: &Plan, b: &Plan| network.cost(a).total_cmp(&network.cost(b));
        Outcome {
            plan: plans.into_iter().flatten().min_by(by_cost),
            work: team.count(0),
            statistics,
        }
    }
}
