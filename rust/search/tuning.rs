//! Every constant that was chosen by measurement. None affects whether a plan is right.

use std::ops::Range;

use super::moves::Move;

pub struct SearchTuning {
    /// How runs cool on a menu, on that of a dense network, on one with waits, and on a mesh.
    pub on_menu: Schedule,
    pub on_dense_menu: Schedule,
    pub on_timetable: Schedule,
    pub on_mesh: Schedule,
    pub run: Run,
    pub repair: Repair,
    pub resize: Resize,
    pub menu: Menu,
    pub mesh: Mesh,
    pub spokes: Spokes,
    pub insertion: Insertion,
    pub dive: Dive,
    pub population: Population,
}

/// Triples hold at the start of a run, at its split and at its end. Pairs hold before the split
/// and after it. Temperatures are fractions of a typical unit's cost.
pub struct Schedule {
    pub split: f64,
    pub unit_temperature: [f64; 3],
    pub packing_temperature: [f64; 3],
    /// The fraction of a unit's room that pays a toll.
    pub softness: [f64; 3],
    /// The steepest that the toll gets, relative to its slope at a full load.
    pub steepest: f64,
    /// What a unit's room is worth at first, relative to its price.
    pub worth: f64,
    /// A full arc pays half its softness in toll. This much of that is given back to every open
    /// arc, so that soft arcs cost about what hard ones do, up to a worth of `most_rebated` prices.
    pub rebate: f64,
    pub most_rebated: f64,
    /// At each repricing, an overloaded arc gains worth and the others lose what they gained.
    pub growth: f64,
    pub decay: f64,
    /// If positive, worths instead follow the loads both ways until the split, at this pace. They
    /// are pulled back to where they began, and stay within a range of that.
    pub drift: f64,
    pub pull: f64,
    pub worth_range: [f64; 2],
    /// What the least overload costs by the end, in units' worth.
    pub last_jump: f64,
    /// The most arcs that one repair deals with.
    pub chain_length: [usize; 2],
    /// Each move's share of the work, if it applies.
    pub shares: [(Move, [f64; 2]); 8],
}

pub struct Run {
    /// How often in a run the arcs are repriced, the best plan is offered, and a menu of free
    /// routes is drawn up.
    pub repricings: f64,
    pub offers: f64,
    pub menus: f64,
    /// About what a menu costs per commodity. A run draws up no new one before it has done as much.
    pub menu_work: u64,
    /// Work per commodity between two tellings of the rates to a mesh.
    pub telling_work: u64,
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
    /// The share of the toll on an overfilled arc that it hopes to win back.
    pub ejection_hope: f64,
    /// The same for the worth of the room freed on an arc that had less than `nearly_full` left.
    pub refill_hope: f64,
    pub nearly_full: f64,
    /// It ignores hopes below this share of the softness.
    pub least_hope: f64,
    /// The most departures that are added to put one route on time.
    pub most_departures: usize,
}

pub struct Resize {
    /// How readily a move opens an arc that the relaxation never uses.
    pub least_promise: f64,
    /// How readily a move leaves the envelope.
    pub escape: f64,
    /// A move that last lost this many times the allowance is retried only at the rate `retry`,
    /// or at `open_ended_retry` if its steps were only its beginning.
    pub hopeless: f64,
    pub retry: f64,
    pub open_ended_retry: f64,
}

pub struct Menu {
    /// Routes offered per commodity over arcs in use, and through one arc not in use.
    pub open_routes: usize,
    pub new_routes: usize,
    /// The share of its price that an arc not in use is charged to one commodity.
    pub opening_share: f64,
}

pub struct Mesh {
    /// Its tables grow with the square of the sites.
    pub most_sites: usize,
    /// How many commodities are looked at to tell whether routes are short.
    pub sample: usize,
    /// From this many commodities times arcs, a menu takes too long to draw up.
    pub large: f64,
    /// Below that, the share of the runs that use a mesh.
    pub share: f64,
    /// A commodity is drawn once more for each such part of the mean demand, up to a limit.
    pub ticket: f64,
    pub most_tickets: f64,
    /// A bold way's rate passes that of the present way by at most this fraction.
    pub stretch: f64,
    /// Ways drawn for a lane to open: by itself, and in the place of one that closed.
    pub draws: [usize; 2],
    /// An appraisal ignores gains below this share of the worth of the lane's room.
    pub least_gain: f64,
    /// A refill prices newcomers for this many times the room.
    pub overbooking: f64,
    /// From an arc with more riders than `crowd`, those below `small` times their mean demand are
    /// not ejected.
    pub crowd: usize,
    pub small: f64,
}

pub struct Spokes {
    /// The range of the number of hubs, relative to the square root of the sites.
    pub hubs: [f64; 2],
    /// Turns of slope scaling, and how far each moves a lane's expected load to its last.
    pub passes: usize,
    pub pace: f64,
    /// The share of an extra departure's price that one commodity is charged.
    pub departure_share: f64,
    /// The work per commodity, and in all, of the run that improves a dense network's first plan.
    pub first_work: [f64; 2],
}

pub struct Insertion {
    /// How fast the toll of an overloaded arc rises, and how fast the others' fade.
    pub toll_growth: f64,
    pub toll_decay: f64,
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
    pub elites: usize,
    /// Plans whose units differ on at most this share of the arcs in use count as the same.
    pub near: f64,
    /// A run's work per commodity.
    pub work: f64,
    /// The same on a large mesh: if the clock may shorten the run, and if it may not.
    pub large_work: [f64; 2],
    /// The first runs are shorter, each half the next, to give a good plan early. After them the
    /// work doubles over `runs_to_double` runs, so more time goes on paying.
    pub short_runs: usize,
    pub runs_to_double: f64,
    /// Large networks never get this far, and gain more from improving the plans that they have.
    pub runs_before_restarts: usize,
    /// After that many, a generation ends once this many runs have not improved it. One in
    /// `meeting_period` starts from the winners, and on listed paths the others have shorter runs.
    pub patience: usize,
    pub meeting_period: usize,
    pub brevity: f64,
    /// This many dives are made as soon as there is time for them.
    pub first_dives: usize,
    /// No dive begins while dives have taken more than this share of the time of the annealing.
    pub diving: f64,
    /// The range of a run's `Temper::warmth`.
    pub warmth: [f64; 2],
    /// That of a polishing run's `Temper::skip`.
    pub polish_skip: Range<f64>,
}

const ON_MENU: Schedule = Schedule {
    split: 0.52,
    unit_temperature: [0.027, 0.007, 0.0018],
    packing_temperature: [0.001, 0.003, 0.0003],
    softness: [0.09, 0.01, 0.0004],
    steepest: 3.2,
    worth: 1.1,
    rebate: 0.773,
    most_rebated: 1.1,
    growth: 1.16,
    decay: 0.975,
    drift: 0.0,
    pull: 1.0,
    worth_range: [0.5, 2.0],
    last_jump: 0.2,
    chain_length: [15, 15],
    shares: [
        (Move::Swap, [0.8, 0.15]),
        (Move::Replace, [0.0, 0.0]),
        (Move::Open, [0.0, 0.0]),
        (Move::Departure, [0.15, 0.05]),
        (Move::Hub, [0.15, 0.03]),
        (Move::Respond, [0.0, 0.0]),
        (Move::Reroute, [0.2, 0.4]),
        (Move::Chain, [0.0, 0.45]),
    ],
};

const ON_DENSE_MENU: Schedule = Schedule {
    softness: [0.6, 0.06, 0.0004],
    rebate: 0.91,
    most_rebated: 2.2,
    drift: 0.025,
    chain_length: [4, 15],
    ..ON_MENU
};

const ON_TIMETABLE: Schedule = Schedule {
    unit_temperature: [0.06, 0.016, 0.006],
    worth: 1.04,
    shares: [
        (Move::Swap, [0.8, 0.15]),
        (Move::Replace, [0.0, 0.0]),
        (Move::Open, [0.0, 0.0]),
        (Move::Departure, [0.07, 0.05]),
        (Move::Hub, [0.15, 0.03]),
        (Move::Respond, [0.0, 0.0]),
        (Move::Reroute, [0.14, 0.4]),
        (Move::Chain, [0.0, 0.45]),
    ],
    ..ON_MENU
};

const ON_MESH: Schedule = Schedule {
    split: 0.58,
    unit_temperature: [0.03, 0.014, 0.014],
    packing_temperature: [0.001, 0.001, 0.0001],
    softness: [1.1, 0.3, 0.002],
    steepest: 3.2,
    worth: 1.04,
    rebate: 0.91,
    most_rebated: 2.2,
    growth: 1.16,
    decay: 0.975,
    drift: 0.025,
    pull: 0.75,
    worth_range: [0.5, 2.0],
    last_jump: 0.2,
    chain_length: [1, 6],
    shares: [
        (Move::Swap, [0.07, 0.15]),
        (Move::Replace, [0.5, 0.3]),
        (Move::Open, [0.15, 0.05]),
        (Move::Departure, [0.15, 0.05]),
        (Move::Hub, [0.5, 0.3]),
        (Move::Respond, [0.2, 0.3]),
        (Move::Reroute, [0.0, 0.08]),
        (Move::Chain, [0.0, 0.15]),
    ],
};

pub const TUNING: SearchTuning = SearchTuning {
    on_menu: ON_MENU,
    on_dense_menu: ON_DENSE_MENU,
    on_timetable: ON_TIMETABLE,
    on_mesh: ON_MESH,
    run: Run {
        repricings: 500.0,
        offers: 20.0,
        menus: 4.0,
        menu_work: 2_000,
        telling_work: 10,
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
    resize: Resize {
        least_promise: 0.06,
        escape: 0.05,
        hopeless: 6.0,
        retry: 0.025,
        open_ended_retry: 0.25,
    },
    menu: Menu { open_routes: 14, new_routes: 20, opening_share: 0.1 },
    mesh: Mesh {
        most_sites: 1_500,
        sample: 40,
        large: 3e6,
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
    spokes: Spokes {
        hubs: [0.8, 1.4],
        passes: 4,
        pace: 0.5,
        departure_share: 0.3,
        first_work: [300.0, 5e6],
    },
    insertion: Insertion { toll_growth: 1.3, toll_decay: 0.98, rounds: 400, passes: 2 },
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
        elites: 6,
        near: 0.05,
        work: 45_000.0,
        large_work: [400_000.0, 8_000.0],
        short_runs: 4,
        runs_to_double: 100.0,
        runs_before_restarts: 12,
        patience: 14,
        meeting_period: 5,
        brevity: 0.12,
        first_dives: 4,
        diving: 0.4,
        warmth: [0.7, 5.0],
        polish_skip: 0.4..0.7,
    },
};
