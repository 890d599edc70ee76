//! Every constant that steers the ascent. None can make a bound invalid.

use crate::knapsack::Effort;

pub struct AscentTuning {
    pub steps: Steps,
    pub epochs: Epochs,
    pub linear: Linear,
    pub routes: Ways,
    pub sets: Sets,
    pub oracle: Oracle,
}

/// The subgradient steps.
pub struct Steps {
    /// The weight of the newest subgradient in the momentum, and its share in the move itself.
    /// Without the second, momentum this heavy rings.
    pub renewal: f32,
    pub damping: f32,
    /// The weight of the newest multipliers in their running mean.
    pub averaging: f32,
    /// A commodity's multipliers grow with this power of its demand: between sharing a unit's cost
    /// by volume, as on a full arc, and by head, as on a nearly empty one.
    pub demand_power: f64,
    /// Multipliers mostly share out fixed costs, but under unit limits they also offset this much
    /// of the others.
    pub other_costs: f64,
    /// A price's scale is at least this share of what its commodity would owe by that rule on its
    /// block. It matters only where one arc is far dearer than the rest.
    pub least_scale: f32,
    /// The scales of a rung's price, a price for room and a truck price, relative to the mean
    /// commodity's, to those of the arc's commodities, and to the fixed cost of the set's arcs.
    pub rung_scale: f32,
    pub room_scale: f32,
    pub truck_scale: f64,
    /// How much of a change in a block's price is passed on to its freight, by demand.
    pub coupling: f64,
    /// How fast a price for room is handed to the arc's own commodities when loads waste room.
    pub handing: f64,
}

/// The schedule of the subgradient steps. Pairs are a first value and its factor per epoch.
pub struct Epochs {
    pub length: (f64, f64),
    pub last_step: (f64, f64),
    /// Iterations between searches for new sets, and the part of an epoch after which there are
    /// none, since they would have no time to earn their prices.
    pub renewal_period: (f64, f64),
    pub last_renewal: f64,
    /// The first step of the first epochs; the last entry holds for the rest.
    pub first_steps: [f64; 3],
    /// Every second epoch starts with steps that would close at least this share of the gap, as
    /// the prices may have to climb far above what a simple plan costs.
    pub gap_step: f64,
    /// An epoch that raises the bound by less than this fraction was fruitless.
    pub fruitless: f64,
    /// An epoch that gains this fraction, and nearly as much as the one before, had too short
    /// steps, as when unit limits force very dear routes. It is repeated with `boost` times longer.
    pub still_far: f64,
    pub boost: f64,
    pub most_boosts: i32,
    pub proofs: f64,
    pub effort: Effort,
}

/// The linear stage.
pub struct Linear {
    /// Steps between searches of the network, each of which also proves a bound.
    pub round: usize,
    pub effort: Effort,
    /// The first weight of the prices' steps against the shares'. It then moves toward the one at
    /// which the prices move `balance` times as far.
    pub weight: f64,
    pub balance: f64,
    /// The LP counts as solved when this many rounds gain less than this fraction.
    pub stall: (usize, f64),
    /// The most rounds that it gets, and the most where potentials follow.
    pub rounds: [usize; 2],
    /// Epochs with packing: the first's steps and their factor, the weight at their start and end
    /// relative to the LP's, and the gain below which there is no next.
    pub length: (f64, f64),
    pub weights: (f64, f64),
    pub fruitless: f64,
    /// A commodity below this share of a usual unit gets only part of a weight above the LP's.
    pub large: f32,
    /// The factor on the size of riders from one such epoch to the next.
    pub refinement: f64,
    /// With at most this many ways per commodity, subgradient steps do better than those epochs.
    pub few_ways: f64,
    /// The product of the two sides' steps, relative to the one that is sure to converge.
    pub boldness: f32,
    /// The power of a commodity's number of ways by which its prices' steps grow.
    pub spread_power: f32,
    /// The steps of the prices for room, relative to the others.
    pub room_weight: f32,
    /// The weight of the newest multipliers in their mean, without and with packing.
    pub averaging: [f32; 2],
    /// An arc packs once it buys more than `thick` of a load, or its freight's mean size is above
    /// `lumpy` of a unit. Commodities below `riders` of a unit are not packed on thin and thick arcs.
    pub thick: f32,
    pub lumpy: f32,
    pub riders: [f32; 2],
    /// The least that a shape turns toward the best load.
    pub least_turn: f32,
}

/// The catalog. Pairs are for subgradient steps, then for the linear stage.
pub struct Ways {
    /// Subgradient steps between searches of the network.
    pub period: usize,
    /// New ways per commodity and search, and the steps after which an unused way is dropped.
    pub wanted: [usize; 2],
    pub patience: [u32; 2],
    /// Past this many prices, a search adds one way per commodity and all idle ones are dropped.
    pub most_prices: usize,
    /// A price that is zero loses its slot once its mean is below this share of its scale.
    pub faint: f32,
    /// Up to this many pairs of an arc and a commodity that could use it, potentials steer.
    pub most_pairs: usize,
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
    /// A set whose truck price stays below this fraction of its arcs' cost is dropped.
    pub idle: f32,
}

/// The oracle that steers.
pub struct Oracle {
    /// Of every so many calls, one sorts and fills greedily, and one runs the dynamic program.
    pub greedy_period: u32,
    pub thorough_period: u32,
    pub greedy: Effort,
    pub thorough: Effort,
}

pub const TUNING: AscentTuning = AscentTuning {
    steps: Steps {
        renewal: 0.02,
        damping: 0.15,
        averaging: 0.04,
        demand_power: 0.65,
        other_costs: 0.1,
        least_scale: 0.1,
        rung_scale: 1.5,
        room_scale: 0.3,
        truck_scale: 0.7,
        coupling: 0.8,
        handing: 3.0,
    },
    epochs: Epochs {
        length: (300.0, 2.5),
        last_step: (0.002, 0.55),
        renewal_period: (100.0, 1.2),
        last_renewal: 0.75,
        first_steps: [0.2, 0.13, 0.09],
        gap_step: 0.2,
        fruitless: 1e-5,
        still_far: 0.01,
        boost: 5.0,
        most_boosts: 16,
        proofs: 12.0,
        effort: Effort { states: 20_000, tolerance: 1e-6 },
    },
    linear: Linear {
        round: 10,
        effort: Effort { states: 3_000, tolerance: 1e-5 },
        weight: 0.003,
        balance: 3.0,
        stall: (4, 0.0003),
        rounds: [80, 12],
        length: (200.0, 3.0),
        weights: (100.0, 0.12),
        fruitless: 2e-4,
        large: 0.3,
        refinement: 0.25,
        few_ways: 4.0,
        boldness: 1.5,
        spread_power: 0.45,
        room_weight: 0.3,
        averaging: [0.25, 0.05],
        thick: 0.7,
        lumpy: 0.03,
        riders: [0.12, 0.02],
        least_turn: 0.02,
    },
    routes: Ways {
        period: 20,
        wanted: [2, 28],
        patience: [300, 20],
        most_prices: 12_000_000,
        faint: 1e-4,
        most_pairs: 3_000_000,
    },
    sets: Sets {
        used: 0.01,
        thin: 0.25,
        many: 12,
        least_violation: 0.002,
        starts: 4,
        per_star: 2,
        idle: 0.003,
    },
    oracle: Oracle {
        greedy_period: 2,
        thorough_period: 8,
        greedy: Effort { states: 0, tolerance: 5e-5 },
        thorough: Effort { states: 1_000, tolerance: 5e-5 },
    },
};
