//! An arc as the search sees it: its load, its range of units and its penalised cost.

use super::model::Model;
use super::penalty::{Penalty, ROUNDING, larger, nearest, smaller};
use super::sizes::Sizes;
use crate::network::Network;
use crate::search::params::PARAMS;

/// Using a closed arc costs this many times its penalty weight and its price.
const FORBIDDEN: f64 = 1e4;
/// The slope of an expected cost is taken over this fraction of the load.
const STEP: f64 = 1e-4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lane<L: Model> {
    pub load: L,
    /// `cost_at(load)`.
    pub cost: f64,
    capacity: L::Capacity,
    pub unit_cost: f64,
    fixed_cost: f64,
    /// What one unit's room is worth: the penalty's slope at a full load.
    pub penalty_weight: f64,
    /// What it is given back while it is open.
    rebate: f64,
    /// One half, less the overload beyond which another unit is cheaper than the penalty.
    rounding: f64,
    /// The contract, or the departures that the riders rely on. Moves narrow the range for a
    /// moment, to open or close a unit.
    pub min_units: f64,
    pub max_units: f64,
}

impl<L: Model> Lane<L> {
    pub fn new(network: &Network, sizes: &Sizes, a: usize, penalty_weight: f64) -> Self {
        let arc = &network.arcs[a];
        Self {
            load: L::default(),
            cost: 0.0,
            capacity: L::capacity(network, sizes, a),
            unit_cost: arc.unit_cost,
            fixed_cost: arc.fixed_cost,
            penalty_weight,
            rebate: 0.0,
            rounding: 0.5 - ROUNDING,
            min_units: arc.min_units as f64,
            max_units: arc.max_units as f64,
        }
    }

    /// Sets the price of a unit, which for a fleet need not be the arc's own.
    pub fn set_price(&mut self, price: f64) {
        self.fixed_cost = price;
    }

    /// Call after changing the price, the penalty or its weight.
    pub fn reprice(&mut self, penalty: &Penalty) {
        let overload = penalty.overload_at(self.fixed_cost / self.penalty_weight);
        self.rounding = 0.5 - overload.clamp(ROUNDING, 0.5);
        self.rebate = penalty.rebate(self.penalty_weight, self.fixed_cost);
        self.cost = self.cost_at(self.load, penalty);
    }

    /// The part of a unit that typical freight of size 1 fills.
    #[inline(always)]
    pub fn per_size(&self) -> f64 {
        L::per_size(&self.capacity)
    }

    /// The size of the typical freight that would fill as much as `load` does.
    #[inline(always)]
    pub fn size_of(&self, load: L) -> f64 {
        load.size(&self.capacity)
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.load.first_unit(&self.capacity) == 0.0
    }

    /// The fill of `load` in units, and the count that it calls for if it must be `fewest` or more.
    #[inline(always)]
    fn fill_and_units(&self, load: L, fewest: f64) -> (f64, f64) {
        let fill = load.fill(&self.capacity);
        let fewest = larger(fewest, load.first_unit(&self.capacity));
        (fill, larger(nearest(fill + self.rounding), fewest))
    }

    /// The units that the load alone calls for.
    #[inline(always)]
    pub fn units_for_load(&self) -> f64 {
        self.fill_and_units(self.load, 0.0).1
    }

    #[inline(always)]
    pub fn units(&self) -> f64 {
        smaller(self.fill_and_units(self.load, self.min_units).1, self.max_units)
    }

    /// What a little more load would cost per size.
    #[inline(always)]
    pub fn slope(&self, penalty: &Penalty) -> f64 {
        let overload = self.load.fill(&self.capacity) - larger(self.units(), 1.0);
        let slope = self.penalty_weight * self.per_size() * penalty.slope(overload);
        if self.exactness(self.load, penalty) == 0.0 {
            return slope;
        }
        let more = self.load.map(|part| part * (1.0 + STEP));
        larger((self.cost_at(more, penalty) - self.cost) / (STEP * self.size_of(self.load)), 0.0)
    }

    /// The least gain per size that is worth appraising: its slope, and no trifle.
    #[inline]
    pub fn least_gain(&self, penalty: &Penalty) -> f64 {
        self.slope(penalty).max(PARAMS.on_demand.least_gain * self.penalty_weight * self.per_size())
    }

    /// Whether its load varies so widely that one unit less would only be hired instead.
    #[inline(always)]
    pub fn varies_widely(&self) -> bool {
        L::VARIES && self.load.spread(&self.capacity).1 > PARAMS.variation.wide
    }

    /// Whether using the arc would mean paying for its first unit.
    #[inline(always)]
    pub fn is_closed(&self) -> bool {
        self.cost == 0.0 && self.fixed_cost > 0.0
    }

    #[inline(always)]
    pub fn overload(&self) -> f64 {
        self.load.fill(&self.capacity) - self.units()
    }

    /// The overload that a plan must be rid of. Where the cost is an expectation, the margin may be
    /// used up, and only the limit on the mean is left.
    pub fn excess(&self, penalty: &Penalty) -> f64 {
        match self.exactness(self.load, penalty) > 0.0 {
            true => self.load.spread(&self.capacity).0 - self.max_units,
            false => self.overload(),
        }
    }

    #[inline(always)]
    pub fn cost_at(&self, load: L, penalty: &Penalty) -> f64 {
        if L::VARIES { self.varying_cost(load, penalty) } else { self.firm_cost(load, penalty) }
    }

    #[inline(always)]
    fn firm_cost(&self, load: L, penalty: &Penalty) -> f64 {
        let (fill, units) = self.fill_and_units(load, self.min_units);
        let units = smaller(units, self.max_units);
        if units == 0.0 {
            let usage = fill + load.first_unit(&self.capacity);
            return FORBIDDEN * (self.penalty_weight + self.fixed_cost) * usage;
        }
        self.fixed_cost * units - self.rebate + self.penalty_weight * penalty.at(fill - units)
    }

    // It is too long to be worth a copy in every move.
    #[inline(never)]
    fn varying_cost(&self, load: L, penalty: &Penalty) -> f64 {
        let exactness = self.exactness(load, penalty);
        if exactness == 0.0 || self.max_units == 0.0 {
            return self.firm_cost(load, penalty);
        }
        let planned = larger(self.min_units, 1.0);
        let exact = load.expected_cost(&self.capacity, self.fixed_cost, planned, self.max_units)
            + self.penalty_weight * penalty.at(load.spread(&self.capacity).0 - self.max_units);
        match exactness < 1.0 {
            true => exactness * exact + (1.0 - exactness) * self.firm_cost(load, penalty),
            false => exact,
        }
    }

    /// From 0 to 1, how far the true expected cost of a varying load has taken over.
    #[inline(always)]
    fn exactness(&self, load: L, penalty: &Penalty) -> f64 {
        if !L::VARIES {
            return 0.0;
        }
        let [from, to] = PARAMS.variation.takeover;
        let ratio = load.spread(&self.capacity).1 / penalty.softness;
        smaller(larger((ratio - from) / (to - from), 0.0), 1.0)
    }
}
