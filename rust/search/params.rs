//! The moves, and the constants that were chosen by measurement. None affects whether a plan is right.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Move {
    /// Closes units on a commodity's route, opens units on another of its routes, or both.
    Swap,
    /// Closes a unit, and opens the one that is appraised to serve its riders best.
    Replace,
    /// Opens a unit that is appraised to pay.
    Open,
    /// Adds a departure to a route, drops one, or shifts one from leg to leg.
    Departure,
    /// Opens a hub, closes one, or both.
    Hub,
    /// Gives a commodity its cheapest route. Under one next stop, its cheapest other one.
    BestRoute,
    /// Gives a commodity a random route, and repairs the arcs that this disturbs.
    Chain,
    /// Takes a few commodities off the network, and puts each back where it is then cheapest.
    Rebuild,
}

pub struct Params {
    pub schedules: Schedules,
    pub measures: Measures,
    pub variation: Variation,
    pub throughput: Throughput,
    pub run: Run,
    pub repair: Repair,
    pub resize: Resize,
    pub rebuild: Rebuild,
    pub pool: RoutePool,
    pub on_demand: OnDemand,
    pub trees: Trees,
    pub fleets: Fleets,
    pub centres: Centres,
    pub slope_scaling: SlopeScaling,
    pub insertion: Insertion,
    pub dive: Dive,
    pub population: Population,
}

/// How runs cool.
pub struct Schedules {
    pub pool: Schedule,
    /// With a pool whose routes are many and nearly equal.
    pub soft_pool: Schedule,
    /// With a pool, under waits and under variation.
    pub timed_pool: Schedule,
    pub varying_pool: Schedule,
    /// With a pool, and limits that are hard from the start.
    pub hard_pool: Schedule,
    pub on_demand: Schedule,
    /// Under one next stop, with any route and loads that vary.
    pub varying_trees: Schedule,
}

/// Triples hold at the start of a run, at its split and at its end. Pairs hold before the split
/// and after it. Temperatures are fractions of a typical unit's cost.
pub struct Schedule {
    pub split: f64,
    pub unit_temperature: [f64; 3],
    pub packing_temperature: [f64; 3],
    /// The fraction of a unit's room that pays a penalty.
    pub softness: [f64; 3],
    /// The steepest that the penalty gets, relative to its slope at a full load.
    pub steepest: f64,
    /// The penalty's weight at first, relative to a unit's price.
    pub weight: f64,
    /// A full arc pays half its softness in penalty. This much of that is given back to every open
    /// arc, so that soft arcs cost about what hard ones do, up to a weight of `most_rebated` prices.
    pub rebate: f64,
    pub most_rebated: f64,
    /// At each repricing, an overloaded arc gains weight and the others lose what they gained.
    pub growth: f64,
    pub decay: f64,
    /// If positive, weights instead follow the loads both routes until the split, at this pace. They
    /// are pulled back to where they began, and stay within a range of that.
    pub drift: f64,
    pub pull: f64,
    pub weight_range: [f64; 2],
    /// What the least overload costs by the end, in penalty weights.
    pub last_jump: f64,
    /// The most arcs that one repair deals with.
    pub chain_length: [usize; 2],
    /// Each move's share of the work, if it applies.
    pub shares: &'static [(Move, [f64; 2])],
}

pub struct Measures {
    /// A measure counts in a size by this power of the units that all freight fills in it.
    pub emphasis: i32,
}

pub struct Variation {
    /// A lane's safety factor, and its rise with the logarithm of a hired unit's relative price.
    pub safety: [f64; 2],
    /// How soon the margin stops growing with the deviation.
    pub saturation: f64,
    /// Between these ratios of a lane's deviation to the softness, its true cost takes over.
    pub takeover: [f64; 2],
    /// A lane that deviates by more units than this is closed whole or not at all.
    pub wide: f64,
}

/// Until the split, the weight of a hub's limit follows its load.
pub struct Throughput {
    /// It changes by this fraction at a repricing, if the load is off by this fraction or more.
    pub pace: f64,
    pub overload: f64,
}

pub struct Run {
    /// How often in a run the arcs are repriced, the best plan is offered, and a pool of free
    /// routes is drawn up.
    pub repricings: f64,
    pub offers: f64,
    pub pools: f64,
    /// About what a pool costs per commodity. A run draws up no new one before it has done as much.
    pub pool_work: u64,
    /// Work per commodity between two updates of the rates that screen routes on demand.
    pub rates_work: u64,
    /// Work between looks at the clock.
    pub batch: f64,
    /// The fraction of a shared run after which each thread goes on alone.
    pub shared: f64,
    /// A factor on the temperature of hub moves, which change far more than one unit does.
    pub hub_warmth: f64,
    /// The most sweeps that drive out the last overloads.
    pub last_sweeps: usize,
    /// The departures that promises may count on where units are free.
    pub free_departures: i64,
}

pub struct Repair {
    /// The share of the penalty on an overfilled arc that it hopes to win back.
    pub ejection_hope: f64,
    /// The same for the value of the room freed on an arc that had less than `nearly_full` left.
    pub refill_hope: f64,
    pub nearly_full: f64,
    /// It ignores hopes below this share of the softness.
    pub least_hope: f64,
    /// The most departures that are added to put one route on time.
    pub most_departures: usize,
}

pub struct Resize {
    /// How readily a move opens an arc that the relaxation never uses.
    pub least_usage: f64,
    /// A move that last lost this many times the allowance is retried only at the rate `retry`,
    /// or at `open_ended_retry` if its changes were only its beginning.
    pub hopeless: f64,
    pub retry: f64,
    pub open_ended_retry: f64,
}

pub struct Rebuild {
    /// The most arcs that lose riders, about how many each loses, and a rider's greatest odds.
    pub arcs: usize,
    pub riders: f32,
    pub most_odds: f32,
    /// The odds that the first commodity is held to a random route, and that the largest return first.
    pub forced: f64,
    pub by_size: f64,
}

pub struct RoutePool {
    /// Routes offered per commodity over arcs in use, and through one arc not in use.
    pub open_routes: usize,
    pub new_routes: usize,
    /// The share of its price that an arc not in use is charged to one commodity.
    pub opening_share: f64,
}

pub struct OnDemand {
    /// The share of the runs that use them, on a dense network that is not large.
    pub share: f64,
    /// A commodity is drawn once more for each such part of the mean demand, up to a limit.
    pub ticket: f64,
    pub most_tickets: f64,
    /// A bold route's rate passes that of the present route by at most this fraction.
    pub stretch: f64,
    /// Ways drawn for a lane to open: by itself, and in the place of one that closed.
    pub draws: [usize; 2],
    /// An appraisal ignores gains below this share of the lane's penalty weight.
    pub least_gain: f64,
    /// A refill prices newcomers for this many times the room.
    pub overbooking: f64,
    /// From an arc with more riders than `crowd`, those below `small` times their mean demand are
    /// not ejected.
    pub crowd: usize,
    pub small: f64,
}

pub struct Trees {
    /// A drawn route's rate passes that of the present route by at most this fraction.
    pub stretch: f64,
    /// Where loads vary, a turn is priced unless it would lose even at this share of the marginal
    /// rates, which then hold for a little freight only.
    pub varying_rates: f64,
    /// The most sites without freight for its destination that a turn looks beyond.
    pub most_labels: usize,
    /// An appraisal or a refill looks at this many groups of freight at most, and a refill at
    /// enough for `overbooking` times the room.
    pub most_hopefuls: usize,
    pub overbooking: f64,
}

pub struct Fleets {
    /// The share of the dual prices that goes into the lanes' prices, and the range that those
    /// keep to, relative to their own.
    pub share: f64,
    pub price_range: [f64; 2],
    /// How far each repricing moves the average of the dual prices to their present values.
    pub pace: f64,
    /// How much the rest of the empty runs' cost counts until the lanes harden, and the
    /// `Penalty::strictness` at which it counts in full.
    pub strength: [f64; 2],
    /// How far the weight of a lane's penalty follows its price.
    pub weight: f64,
}

pub struct Centres {
    /// The range of their number, relative to the square root of the sites.
    pub count: [f64; 2],
    /// Where hubs have a price: the commodities × sites × candidates that choosing one may take,
    /// and the most hubs that a start opens beyond those that seem to pay.
    pub work: usize,
    pub spare: usize,
}

pub struct SlopeScaling {
    /// Turns of slope scaling, and how far each moves a lane's expected load to its last.
    pub passes: usize,
    pub pace: f64,
    /// The share of an extra departure's price that one commodity is charged.
    pub departure_share: f64,
    /// The work per commodity, and in all, of the run that improves a dense network's first plan.
    pub first_work: [f64; 2],
}

pub struct Insertion {
    /// How fast the penalty of an overloaded arc rises, and how fast the others' fade.
    pub growth: f64,
    pub decay: f64,
    /// The share of that penalty which a mean commodity pays there even if it fits.
    pub scarcity: f64,
    /// What it first costs to contradict one commodity's next stop, in such penalties at their least.
    pub dispute: f64,
    /// After this many rounds, finding a plan is left to the later stages.
    pub rounds: usize,
    /// A plan from scratch first has every commodity look this often for units to share.
    pub passes: usize,
}

pub struct Dive {
    /// Counts this close to a whole number need no rounding.
    pub whole: f64,
    /// The share of the fractional counts that is rounded at a time.
    pub rate: f64,
    /// Counts that run into the thousands never settle on whole numbers.
    pub most_rounds: usize,
    /// Between roundings: iterations to adjust, iterations to average over, and their step.
    pub iterations: [usize; 2],
    pub step: f32,
    /// Rounding down can strand commodities, so it must be this much surer than rounding up.
    pub downward: f64,
    /// Noise in the order of rounding, which makes dives differ.
    pub noise: f64,
    /// Large counts can absorb what the others leave, so each of a count's first three units puts
    /// its rounding back by this much.
    pub bulk: f64,
    /// Roundings between searches for arc sets.
    pub renewal_period: usize,
    /// The `Temper::heat` of the run that follows, and its `Temper::skip` where the units are kept.
    pub heat: f64,
    pub skip: Range<f64>,
}

pub struct Population {
    /// A run's work per commodity.
    pub work: f64,
    /// The same on a large network: if the clock may shorten the run, and if it may not.
    pub large_work: [f64; 2],
    /// The first runs are shorter, each half the next, to give a good plan early. After them the
    /// work doubles over `runs_to_double` runs, so more time goes on paying.
    pub short_runs: usize,
    pub runs_to_double: f64,
    /// Large networks never get this far, and gain more from improving the plans that they have.
    pub runs_before_restarts: usize,
    /// After that many, a generation ends once this many runs have not improved it. One in
    /// `resume_period` resumes the best plan, and on listed paths the others have shorter runs.
    pub patience: usize,
    pub resume_period: usize,
    pub brevity: f64,
    /// This many dives are made as soon as there is time for them.
    pub first_dives: usize,
    /// No dive begins while dives have taken more than this share of the time of the annealing.
    pub diving: f64,
    /// A run did well if its plan is within this fraction of the generation's best.
    pub near: f64,
    /// The range of a run's `Temper::warmth`.
    pub warmth: [f64; 2],
    /// That of a polishing run's `Temper::skip`.
    pub polish_skip: Range<f64>,
}

const POOL: Schedule = Schedule {
    split: 0.52,
    unit_temperature: [0.027, 0.007, 0.0018],
    packing_temperature: [0.001, 0.003, 0.0003],
    softness: [0.09, 0.01, 0.0004],
    steepest: 3.2,
    weight: 1.1,
    rebate: 0.773,
    most_rebated: 1.1,
    growth: 1.16,
    decay: 0.975,
    drift: 0.0,
    pull: 1.0,
    weight_range: [0.5, 2.0],
    last_jump: 0.2,
    chain_length: [15, 15],
    shares: &[
        (Move::Swap, [0.8, 0.15]),
        (Move::Replace, [0.0, 0.0]),
        (Move::Open, [0.0, 0.0]),
        (Move::Departure, [0.15, 0.05]),
        (Move::Hub, [0.15, 0.03]),
        (Move::BestRoute, [0.0, 0.0]),
        (Move::Chain, [0.0, 0.45]),
    ],
};

const TIMED_POOL: Schedule = Schedule { unit_temperature: [0.06, 0.016, 0.004], ..POOL };

const SOFT_POOL: Schedule = Schedule {
    softness: [0.6, 0.06, 0.0004],
    rebate: 0.91,
    most_rebated: 2.2,
    drift: 0.025,
    chain_length: [4, 15],
    ..POOL
};

const VARYING_POOL: Schedule = Schedule {
    unit_temperature: [0.06, 0.016, 0.004],
    packing_temperature: [0.004, 0.012, 0.0012],
    softness: [0.6, 0.12, 0.0004],
    ..SOFT_POOL
};

const HARD_POOL: Schedule = Schedule {
    split: 0.3,
    unit_temperature: [0.25, 0.11, 0.024],
    softness: [0.002, 0.002, 0.0004],
    weight: 3.0,
    growth: 1.06,
    decay: 0.987,
    shares: &[(Move::Rebuild, [1.0, 1.0])],
    ..POOL
};

const ON_DEMAND: Schedule = Schedule {
    split: 0.58,
    unit_temperature: [0.03, 0.014, 0.014],
    packing_temperature: [0.001, 0.001, 0.0001],
    softness: [1.1, 0.3, 0.002],
    steepest: 3.2,
    weight: 1.04,
    rebate: 0.91,
    most_rebated: 2.2,
    growth: 1.16,
    decay: 0.975,
    drift: 0.025,
    pull: 0.75,
    weight_range: [0.5, 2.0],
    last_jump: 0.2,
    chain_length: [1, 6],
    shares: &[
        (Move::Swap, [0.07, 0.15]),
        (Move::Replace, [0.5, 0.3]),
        (Move::Open, [0.15, 0.05]),
        (Move::Departure, [0.15, 0.05]),
        (Move::Hub, [0.5, 0.3]),
        (Move::BestRoute, [0.2, 0.3]),
        (Move::Chain, [0.0, 0.15]),
    ],
};

const VARYING_TREES: Schedule = Schedule {
    split: 0.15,
    unit_temperature: [0.35, 0.2, 0.015],
    packing_temperature: [0.025, 0.03, 0.001],
    softness: [0.3, 0.02, 0.002],
    chain_length: [0, 0],
    shares: &[
        (Move::Swap, [1.0, 1.2]),
        (Move::Replace, [0.2, 0.1]),
        (Move::Open, [0.3, 0.1]),
        (Move::Departure, [0.15, 0.05]),
        (Move::Hub, [0.5, 0.3]),
        (Move::BestRoute, [0.3, 0.4]),
        (Move::Chain, [0.1, 0.12]),
    ],
    ..ON_DEMAND
};

pub const PARAMS: Params = Params {
    schedules: Schedules {
        pool: POOL,
        soft_pool: SOFT_POOL,
        timed_pool: TIMED_POOL,
        varying_pool: VARYING_POOL,
        hard_pool: HARD_POOL,
        on_demand: ON_DEMAND,
        varying_trees: VARYING_TREES,
    },
    measures: Measures { emphasis: 4 },
    variation: Variation { safety: [2.4, 0.6], saturation: 4.0, takeover: [1.0, 3.0], wide: 0.25 },
    throughput: Throughput { pace: 0.02, overload: 0.03 },
    run: Run {
        repricings: 500.0,
        offers: 20.0,
        pools: 4.0,
        pool_work: 2_000,
        rates_work: 10,
        batch: 4_000.0,
        shared: 0.97,
        hub_warmth: 6.0,
        last_sweeps: 15,
        free_departures: 1_000,
    },
    repair: Repair {
        ejection_hope: 0.9,
        refill_hope: 0.65,
        nearly_full: 0.25,
        least_hope: 0.02,
        most_departures: 6,
    },
    resize: Resize { least_usage: 0.06, hopeless: 6.0, retry: 0.025, open_ended_retry: 0.25 },
    rebuild: Rebuild { arcs: 2, riders: 4.0, most_odds: 0.7, forced: 0.35, by_size: 0.4 },
    pool: RoutePool { open_routes: 14, new_routes: 20, opening_share: 0.1 },
    on_demand: OnDemand {
        share: 0.5,
        ticket: 0.5,
        most_tickets: 16.0,
        stretch: 0.4,
        draws: [4, 30],
        least_gain: 0.25,
        overbooking: 1.5,
        crowd: 12,
        small: 0.7,
    },
    trees: Trees {
        stretch: 0.4,
        varying_rates: 0.7,
        most_labels: 100,
        most_hopefuls: 24,
        overbooking: 2.0,
    },
    fleets: Fleets {
        share: 0.9,
        price_range: [0.15, 3.0],
        pace: 0.003,
        strength: [0.1, 0.5],
        weight: 1.0,
    },
    centres: Centres { count: [0.8, 1.4], work: 600_000, spare: 2 },
    slope_scaling: SlopeScaling {
        passes: 4,
        pace: 0.5,
        departure_share: 0.3,
        first_work: [300.0, 5e6],
    },
    insertion: Insertion {
        growth: 1.3,
        decay: 0.98,
        scarcity: 0.1,
        dispute: 50.0,
        rounds: 400,
        passes: 2,
    },
    dive: Dive {
        whole: 0.08,
        rate: 0.22,
        most_rounds: 80,
        iterations: [4, 5],
        step: 0.3,
        downward: 0.95,
        noise: 0.1,
        bulk: 0.1,
        renewal_period: 2,
        heat: 0.5,
        skip: 0.6..0.8,
    },
    population: Population {
        work: 45_000.0,
        large_work: [400_000.0, 8_000.0],
        short_runs: 4,
        runs_to_double: 100.0,
        runs_before_restarts: 12,
        patience: 14,
        resume_period: 5,
        brevity: 0.12,
        first_dives: 4,
        diving: 0.4,
        near: 0.01,
        warmth: [0.7, 5.0],
        polish_skip: 0.4..0.7,
    },
};
