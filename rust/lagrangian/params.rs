//! Every constant that steers the ascent. None can make a bound invalid.

use crate::knapsack::{Effort, FrankWolfeParams};

pub struct AscentParams {
    pub steps: Steps,
    pub levels: Levels,
    pub penalty: Penalty,
    pub frank_wolfe: FrankWolfeParams,
    pub epochs: Epochs,
    pub warm_start: WarmStart,
    pub columns: Columns,
    pub sets: Sets,
    pub cuts: Cuts,
}

/// One iteration.
pub struct Steps {
    /// A commodity's multipliers grow with this power of its demand: between sharing a unit's cost
    /// by volume, as on a full arc, and by head, as on a nearly empty one.
    pub demand_power: f64,
    /// Multipliers mostly share out fixed costs, but under unit limits they also offset this much
    /// of the others.
    pub other_costs: f64,
    /// A price's scale is at least this share of what its commodity would owe by that rule on its
    /// block. It matters only where one arc is far dearer than the rest.
    pub least_scale: f32,
    /// The scales of a frequency level's price, a capacity dual and a truck price, relative to the mean
    /// commodity's, to those of the arc's commodities, and to the fixed cost of the set's arcs.
    /// The first also grows with the square of what promises add to a simple plan's cost.
    pub level_scale: f32,
    pub capacity_scale: f32,
    pub truck_scale: f64,
    /// The stiffness of a fleet's price at a station, relative to the fixed cost of its lanes.
    pub balance_scale: f64,
    /// How far a commodity looks along its change of columns, relative to the likely best step.
    pub reach: f32,
    /// How far potentials move, relative to what the arcs made them give way.
    pub overshoot: f32,
    /// The turns that an arc skips if it would earn nothing, under node potentials.
    pub idle_turns: f64,
    /// Where any route is allowed, a proof discounts the prices of arcs with fewer units than this.
    pub thin: f64,
}

/// The frequency levels.
pub struct Levels {
    /// Waits are exact up to this many times a typical lane's departures, within this range.
    pub headroom: i64,
    pub exact: [i64; 2],
}

pub struct Penalty {
    /// The running mean spans about one part in this many of a stretch.
    pub averaging: f64,
    /// Once the prices' move over the flows' has been outside `stuck` for more than `patience`
    /// iterations in a row, the steps grow or shrink by a factor each time. Otherwise a boost decays.
    pub stuck: (f32, f32),
    pub patience: i32,
    pub growth: f64,
    pub shrinking: f64,
    pub decay: f64,
    pub least_boost: f64,
}

/// Pairs are a first value and its factor per epoch, unless they say otherwise.
pub struct Epochs {
    pub length: (f64, f64),
    /// The factors per epoch on a profile's first and last step.
    pub cooling: (f64, f64),
    /// Steps that follow the concentration suit flows as thin as the first figure. Above it they grow
    /// with this power of `Average::concentration`, by up to this factor.
    pub concentration: (f64, i32, f64),
    /// Iterations between searches for new sets, and the part of an epoch after which there are
    /// none, since they would have no time to earn their prices.
    pub renewal_period: (f64, f64),
    pub last_renewal: f64,
    /// Relative to the step that would close the gap, every second epoch starts with at least the
    /// first of these and ends with at most the second.
    pub gap_step: f64,
    pub gap_last: f64,
    /// An epoch that raises the bound by less than this fraction was fruitless.
    pub fruitless: f64,
    pub proofs: f64,
    pub effort: Effort,
}

/// The LP warm start.
pub struct WarmStart {
    pub usual: Rounds,
    /// On a large network, whose bound waits for its columns at first.
    pub large: Rounds,
    /// Where potentials or waits follow.
    pub brief: Rounds,
    pub effort: Effort,
    /// The first weight of the prices' steps against the shares'. It then moves toward the one at
    /// which the prices move `balance` times as far.
    pub weight: f64,
    pub balance: f64,
    /// The LP counts as solved when this many rounds gain less than this fraction.
    pub stall: (usize, f64),
    /// About how many of its steps take as long as one of those that follow.
    pub speedup: f64,
    /// The product of the two sides' steps, relative to the one that is sure to converge.
    pub step_product: f32,
    /// The power of a commodity's number of columns by which its prices' steps grow.
    pub spread_power: f32,
    /// The steps of the capacity duals, relative to the others.
    pub capacity_weight: f32,
    /// The weight of the newest multipliers in their mean.
    pub averaging: f32,
}

/// The rounds of a warm start. Each ends with a search of the network, which also proves a bound.
#[derive(Debug)]
pub struct Rounds {
    pub most: usize,
    /// The first and the most steps of one. Every second round has one more, as columns come to
    /// matter less than prices.
    pub steps: [usize; 2],
    /// The new columns per commodity and search, and the rounds after which an unused one is dropped.
    pub columns: usize,
    pub patience: f64,
}

/// The column pool.
pub struct Columns {
    /// Iterations between searches of the network.
    pub period: usize,
    /// The steps after which an unused column is dropped.
    pub patience: u32,
    /// Past this many prices, a search adds one column per commodity and all idle ones are dropped.
    pub most_prices: usize,
    /// Past this many, a proof keeps `coarse_bits` significant bits of each, and freed memory is
    /// given back.
    pub many_prices: usize,
    pub coarse_bits: u32,
    /// A price that is zero loses its slot once its mean is below this share of its scale.
    pub faint: f32,
    /// With more commodities than this, node potentials are slower than columns.
    pub most_commodities: usize,
}

/// The search for arc sets.
pub struct Sets {
    /// Arcs with fewer averaged units than this count as unused.
    pub used: f64,
    /// Where any route is allowed and a node has more than `many` arcs below `thin` units, those
    /// join or leave a set together, with the unused ones.
    pub thin: f64,
    pub many: usize,
    /// The least violation, in units of volume, that earns a set a block.
    pub least_violation: f64,
    /// On each side of a node, the search starts from all used arcs and from this many single ones.
    pub starts: usize,
    pub per_star: usize,
    /// The price of a set or a station with more arcs than this moves more slowly, in proportion.
    pub usual_size: f64,
    /// A set whose truck price stays below this fraction of its arcs' cost is dropped.
    pub idle: f32,
    /// An arc gets a block in a further measure that fills this share of its units.
    pub least_fill: f64,
}

/// The search for cuts.
pub struct Cuts {
    /// The least violation, in units, that earns a cut a block, and the most that one search adds.
    pub least_violation: f64,
    pub most: usize,
    /// A tabu search takes a step per site, or this many divided by the square of their number.
    pub work: usize,
    /// A site that has moved stays for this share of their number of steps.
    pub tenure: f64,
    /// The most that chance adds to a step's worth, in units.
    pub noise: f64,
}

/// The settings that differ with the kind of network.
#[derive(Debug)]
pub struct Profile {
    /// The first and last step of the first epoch.
    pub steps: (f64, f64),
    pub follows_concentration: bool,
    /// The first epoch that looks for arc sets.
    pub sets_from: i32,
    /// Per commodity and search of the network.
    pub new_columns: usize,
}

impl Profile {
    pub const LISTED: Self =
        Self { steps: (2.4, 0.05), follows_concentration: false, sets_from: 0, new_columns: 6 };
    /// Any route, with waits. Long steps would call up more columns than the searches can find.
    pub const WAITS: Self = Self { steps: (0.08, 0.01), sets_from: 3, ..Self::LISTED };
    /// Any route, with hubs, whose prices have far to go from the LP's.
    pub const HUBS: Self = Self { steps: (1.5, 0.03), new_columns: 12, ..Self::LISTED };
    /// Any route otherwise. The more thinly commodities spread, the nearer right the LP's prices are.
    pub const ANY_ROUTE: Self =
        Self { steps: (0.08, 0.003), follows_concentration: true, ..Self::HUBS };
    /// The same under variation, where the knapsacks of arc sets are slow.
    pub const VARIATION: Self = Self { sets_from: 3, ..Self::ANY_ROUTE };
    /// Any route with node potentials, which stop converging under the shortest steps.
    pub const POTENTIALS: Self = Self { steps: (0.08, 0.009), ..Self::ANY_ROUTE };
}

pub const PARAMS: AscentParams = AscentParams {
    steps: Steps {
        demand_power: 0.65,
        other_costs: 0.1,
        least_scale: 0.1,
        level_scale: 1.5,
        capacity_scale: 0.3,
        truck_scale: 0.35,
        balance_scale: 1.0,
        reach: 4.0,
        overshoot: 1.2,
        idle_turns: 4.0,
        thin: 0.5,
    },
    levels: Levels { headroom: 2, exact: [12, 40] },
    penalty: Penalty {
        averaging: 7.0,
        stuck: (0.1, 20.0),
        patience: 2,
        growth: 3.0,
        shrinking: 2.0,
        decay: 0.75,
        least_boost: 1e-6,
    },
    frank_wolfe: FrankWolfeParams {
        steps: 3,
        settled: 1e-7,
        notable: 0.0004,
        longest_pause: 6,
        striking: 0.015,
        searches: 3,
        states: (500, 12),
        tolerance: 4e-4,
        thinnest: 0.03,
    },
    epochs: Epochs {
        length: (80.0, 2.5),
        cooling: (0.65, 0.7),
        concentration: (0.41, 5, 7.0),
        renewal_period: (15.0, 1.2),
        last_renewal: 0.75,
        gap_step: 0.2,
        gap_last: 20.0,
        fruitless: 1e-5,
        proofs: 4.0,
        effort: Effort { states: 20_000, tolerance: 1e-6 },
    },
    warm_start: WarmStart {
        usual: Rounds { most: 80, steps: [10, 10], columns: 28, patience: 2.0 },
        large: Rounds { most: 80, steps: [5, 12], columns: 40, patience: 1.25 },
        brief: Rounds { most: 5, steps: [10, 10], columns: 28, patience: 2.0 },
        effort: Effort { states: 3_000, tolerance: 1e-5 },
        weight: 0.003,
        balance: 3.0,
        stall: (4, 0.0003),
        speedup: 2.5,
        step_product: 1.5,
        spread_power: 0.45,
        capacity_weight: 0.3,
        averaging: 0.25,
    },
    columns: Columns {
        period: 10,
        patience: 30,
        most_prices: 12_000_000,
        many_prices: 2_000_000,
        coarse_bits: 10,
        faint: 1e-4,
        most_commodities: 1_500,
    },
    sets: Sets {
        used: 0.01,
        thin: 0.5,
        many: 12,
        least_violation: 0.002,
        starts: 4,
        per_star: 2,
        usual_size: 6.0,
        idle: 0.003,
        least_fill: 0.5,
    },
    cuts: Cuts { least_violation: 0.05, most: 30, work: 400_000, tenure: 0.2, noise: 0.2 },
};
