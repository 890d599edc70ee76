//! What a running computation shares with whoever waits for it: a stop flag, and its best so far.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::network::{Network, Plan, Routes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// Backed by a certificate.
    Lagrangian,
    Branching,
}

#[derive(Clone, Debug)]
pub enum Event {
    Bound(f64, Source),
    Plan(Plan),
}

#[derive(Debug)]
struct Best {
    bound: f64,
    cost: f64,
    plan: Option<Plan>,
    events: Vec<(Instant, Event)>,
}

#[derive(Debug)]
pub struct Progress {
    target_gap: f64,
    stopped: AtomicBool,
    best: Mutex<Best>,
}

impl Progress {
    /// Work stops once the relative gap is at most `target_gap`.
    pub fn new(target_gap: f64) -> Self {
        let best =
            Best { bound: f64::NEG_INFINITY, cost: f64::INFINITY, plan: None, events: Vec::new() };
        Self { target_gap, stopped: AtomicBool::new(false), best: Mutex::new(best) }
    }

    pub fn stop(&self) {
        self.stopped.store(true, Ordering::Relaxed);
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Ordering::Relaxed)
    }

    /// Infinite while no plan is known.
    pub fn cost(&self) -> f64 {
        self.best().cost
    }

    pub fn plan(&self) -> Option<Plan> {
        self.best().plan.clone()
    }

    /// A bound of this much meets the target gap.
    pub fn sufficient_bound(&self) -> f64 {
        self.cost() * (1.0 - self.target_gap)
    }

    pub fn offer_bound(&self, bound: f64, source: Source) {
        let mut best = self.best();
        if bound > best.bound || source == Source::Lagrangian {
            best.bound = best.bound.max(bound);
            self.record(&mut best, Event::Bound(bound, source));
        }
    }

    /// Offers the routes with the units that they need.
    pub fn offer_routes(&self, network: &Network, routes: Routes) -> f64 {
        self.offer_plan(network, &network.equip(routes))
    }

    /// Prices the plan from its routes and units, and keeps it if it is the best. Returns its cost, which is
    /// infinite if it is not feasible.
    pub fn offer_plan(&self, network: &Network, plan: &Plan) -> f64 {
        let cost = network.cost(plan);
        let mut best = self.best();
        if cost < best.cost {
            (best.cost, best.plan) = (cost, Some(plan.clone()));
            // Plans are large, and one that was never collected is of no more use.
            best.events.retain(|(_, event)| matches!(event, Event::Bound(..)));
            self.record(&mut best, Event::Plan(plan.clone()));
        }
        cost
    }

    /// The improvements since the last call, each with the time at which it was made.
    pub fn take_events(&self) -> Vec<(Instant, Event)> {
        std::mem::take(&mut self.best().events)
    }

    fn record(&self, best: &mut Best, event: Event) {
        best.events.push((Instant::now(), event));
        if best.bound >= best.cost * (1.0 - self.target_gap) {
            self.stop();
        }
    }

    fn best(&self) -> MutexGuard<'_, Best> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Lets a long step end early. The default one never does.
#[derive(Clone, Copy, Debug, Default)]
pub struct Interrupt<'a>(pub Option<&'a Progress>);

impl Interrupt<'_> {
    pub fn is_raised(self) -> bool {
        self.0.is_some_and(Progress::is_stopped)
    }
}

/// How long a piece of work may run.
#[derive(Clone, Copy, Debug)]
pub struct Budget<'a> {
    pub progress: &'a Progress,
    /// `None`: no limit.
    deadline: Option<Instant>,
    /// With an iteration limit, the clock can end the work but never steers it.
    pub iterations: Option<usize>,
}

impl<'a> Budget<'a> {
    pub fn new(progress: &'a Progress, seconds: f64, iterations: Option<usize>) -> Self {
        let span = Duration::try_from_secs_f64(seconds.max(0.0)).ok();
        Self {
            progress,
            deadline: span.and_then(|span| Instant::now().checked_add(span)),
            iterations,
        }
    }

    pub fn seconds_left(&self) -> f64 {
        let left = |deadline: Instant| deadline.saturating_duration_since(Instant::now());
        self.deadline.map_or(f64::INFINITY, |deadline| left(deadline).as_secs_f64())
    }

    /// The seconds that work may plan to fill: unlimited under an iteration limit.
    pub fn seconds_to_plan(&self) -> f64 {
        if self.iterations.is_some() { f64::INFINITY } else { self.seconds_left() }
    }

    pub fn is_over(&self) -> bool {
        self.progress.is_stopped() || self.deadline.is_some_and(|end| Instant::now() >= end)
    }
}

/// How far a stretch of work has come, by its steps or by its time, whichever is further.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    started: Instant,
    steps: f64,
    seconds: f64,
}

impl Pace {
    pub fn new(steps: f64, seconds: f64) -> Self {
        Self { started: Instant::now(), steps, seconds }
    }

    pub fn elapsed(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    pub fn fraction(&self, steps: f64) -> f64 {
        (steps / self.steps).max(self.elapsed() / self.seconds)
    }
}
