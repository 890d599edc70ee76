//! What an arc carries, how many units that needs, and what they truly cost.
//!
//! Code that is generic over `Load` is compiled once for each kind, and `with_load!` picks the
//! simplest that a network allows. So an instance pays only for the rules that it has.

use std::fmt::Debug;
use std::ops::{Add, Neg};

use super::{Network, Route, UNLIMITED, normal};

/// The most measures that a load has.
pub const MEASURES: usize = 3;

/// Evaluates `$work` with `$load` as the name of the network's kind of `Load`.
macro_rules! with_load {
    ($network:expr, $load:ident => $work:expr) => {{
        use $crate::network::{Firm, MEASURES, Varying};
        match ($network.variation.is_some(), $network.measure_count()) {
            (false, 1) => {
                type $load = Firm<1>;
                $work
            }
            (false, _) => {
                type $load = Firm<MEASURES>;
                $work
            }
            (true, 1) => {
                type $load = Varying<1>;
                $work
            }
            (true, _) => {
                type $load = Varying<MEASURES>;
                $work
            }
        }
    }};
}
pub(crate) use with_load;

/// The freight of any number of commodities. Loads add up, and so do all their parts.
pub trait Load:
    Copy + Debug + Default + PartialEq + Add<Output = Self> + Neg<Output = Self>
{
    const VARIES: bool;

    fn of(network: &Network, k: usize) -> Self;

    /// The load of each commodity, such that sums of them are exact and can be undone.
    fn of_each(network: &Network) -> Vec<Self> {
        (0..network.commodities.len()).map(|k| Self::of(network, k)).collect()
    }

    /// The mean in each measure: whole numbers, which are exact in a double.
    fn volumes(&self) -> &[f64];

    /// Applies `change` to each part.
    fn map(self, change: impl Fn(f64) -> f64) -> Self;

    /// The fewest units that arc `a` may plan with this load. Lead times may call for more.
    fn least_units(&self, network: &Network, a: usize) -> i64;

    /// The cheapest count of units that is at least `floor`. It passes the arc's limit only if
    /// `floor` or `least_units` does.
    #[inline(always)]
    fn best_units(&self, network: &Network, a: usize, floor: i64) -> i64 {
        self.least_units(network, a).max(floor)
    }

    /// The mean cost of the units that are hired on top of `units`.
    #[inline(always)]
    fn extras_cost(&self, _: &Network, _a: usize, _units: i64) -> f64 {
        0.0
    }

    /// The first measure, by which prices per volume and throughputs go.
    #[inline(always)]
    fn volume(&self) -> f64 {
        self.volumes()[0]
    }

    /// The fewest units of arc `a` that hold the mean in every measure.
    #[inline(always)]
    fn filled_units(&self, network: &Network, a: usize) -> i64 {
        let volumes = self.volumes().iter().take(network.measure_count()).enumerate();
        let units = volumes.map(|(m, &volume)| units_for(volume, network.capacity_in(m, a)));
        units.fold(0, i64::max)
    }

    /// Whether the mean keeps to the unit limit of arc `a`.
    #[inline(always)]
    fn fits(&self, network: &Network, a: usize) -> bool {
        let most = network.arcs[a].max_units;
        most == UNLIMITED || self.filled_units(network, a).max(self.least_units(network, a)) <= most
    }

    /// What the planned and hired units of arc `a` cost at best, with at least `floor` planned.
    #[inline(always)]
    fn units_cost(&self, network: &Network, a: usize, floor: i64) -> f64 {
        let units = self.best_units(network, a, floor);
        network.arcs[a].units_cost(units) + self.extras_cost(network, a, units)
    }
}

#[inline(always)]
fn units_for(volume: f64, capacity: i64) -> i64 {
    if capacity == UNLIMITED { 0 } else { (volume as i64 + capacity - 1) / capacity }
}

/// A load that is the same in every period, in up to `M` measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Firm<const M: usize>(pub [f64; M]);

/// A normal load.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Varying<const M: usize> {
    pub mean: Firm<M>,
    pub variance: Firm<M>,
    /// How many commodities it is made of. Even one with no demand needs a planned unit.
    pub commodities: f64,
}

impl<const M: usize> Firm<M> {
    fn by_measure(network: &Network, part: impl Fn(usize) -> f64) -> Self {
        Self(std::array::from_fn(|m| if m < network.measure_count() { part(m) } else { 0.0 }))
    }
}

impl<const M: usize> Load for Firm<M> {
    const VARIES: bool = false;

    #[inline(always)]
    fn of(network: &Network, k: usize) -> Self {
        Self::by_measure(network, |m| network.demand_in(m, k) as f64)
    }

    #[inline(always)]
    fn volumes(&self) -> &[f64] {
        &self.0
    }

    #[inline(always)]
    fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self(std::array::from_fn(|m| change(self.0[m])))
    }

    #[inline(always)]
    fn least_units(&self, network: &Network, a: usize) -> i64 {
        self.filled_units(network, a).max(network.arcs[a].min_units)
    }
}

impl<const M: usize> Varying<M> {
    /// The load in each measure that lane `a` limits.
    fn fills(&self, network: &Network, a: usize) -> impl Iterator<Item = Fill> {
        (0..M.min(network.measure_count())).filter_map(move |m| {
            let capacity = Some(network.capacity_in(m, a)).filter(|&q| q != UNLIMITED)?;
            Some(Fill {
                mean: self.mean.0[m] / capacity as f64,
                deviation: self.variance.0[m].sqrt() / capacity as f64,
                whole: units_for(self.mean.0[m], capacity),
            })
        })
    }
}

impl<const M: usize> Load for Varying<M> {
    const VARIES: bool = true;

    fn of(network: &Network, k: usize) -> Self {
        let variance = Firm::by_measure(network, |m| network.variance_in(m, k));
        Self { mean: Firm::of(network, k), variance, commodities: 1.0 }
    }

    /// Variances are rounded up to the last digit of their total.
    fn of_each(network: &Network) -> Vec<Self> {
        let mut loads: Vec<_> =
            (0..network.commodities.len()).map(|k| Self::of(network, k)).collect();
        for m in 0..M {
            let total: f64 = loads.iter().map(|load| load.variance.0[m]).sum();
            let digit = (2.0 * total).next_up() - 2.0 * total;
            for variance in loads.iter_mut().map(|load| &mut load.variance.0[m]) {
                *variance = (*variance / digit).ceil() * digit;
            }
        }
        loads
    }

    #[inline(always)]
    fn volumes(&self) -> &[f64] {
        &self.mean.0
    }

    #[inline(always)]
    fn map(self, change: impl Fn(f64) -> f64) -> Self {
        let (mean, variance) = (self.mean.map(&change), self.variance.map(&change));
        Self { mean, variance, commodities: change(self.commodities) }
    }

    fn least_units(&self, network: &Network, a: usize) -> i64 {
        match network.is_hub(a) {
            true => self.mean.least_units(network, a),
            false => network.arcs[a].min_units.max(i64::from(self.commodities > 0.0)),
        }
    }

    /// The cost is convex in the count. With one measure, a unit is planned if that is cheaper than
    /// hiring it when needed, or if it always is. With more, the best count lies among theirs.
    fn best_units(&self, network: &Network, a: usize, floor: i64) -> i64 {
        let (arc, least) = (&network.arcs[a], self.least_units(network, a).max(floor));
        if network.is_hub(a) || least >= arc.max_units {
            return least;
        }
        let best = |fill: Fill| {
            first_false(least, fill.peak().clamp(least, arc.max_units), |units| {
                let chance = fill.overflow_chance(units);
                chance == 1.0 || chance * extra_cost(network, a) > arc.fixed_cost
            })
        };
        let counts = self.fills(network, a).map(best);
        let (low, high) = counts.fold((i64::MAX, least), |(l, h), n| (l.min(n), h.max(n)));
        let cost = |units: i64| arc.units_cost(units) + self.extras_cost(network, a, units);
        first_false(low.min(high), high, |units| cost(units + 1) <= cost(units))
    }

    /// The measure with the most extras counts.
    fn extras_cost(&self, network: &Network, a: usize, units: i64) -> f64 {
        if network.is_hub(a) {
            return 0.0;
        }
        let extras = self.fills(network, a).map(|fill| fill.extras(units));
        extra_cost(network, a) * extras.fold(0.0, f64::max)
    }
}

fn extra_cost(network: &Network, a: usize) -> f64 {
    network.variation.as_ref().map_or(0.0, |variation| variation.extra_cost[a])
}

/// One measure of a varying load, in units.
#[derive(Clone, Copy)]
struct Fill {
    mean: f64,
    deviation: f64,
    /// The mean, rounded up exactly.
    whole: i64,
}

impl Fill {
    /// A count of units that it never passes.
    fn peak(self) -> i64 {
        self.whole.max((self.mean + normal::WINDOW * self.deviation).ceil() as i64)
    }

    fn overflow_chance(self, units: i64) -> f64 {
        match self.deviation > 0.0 {
            true => normal::tail((units as f64 - self.mean) / self.deviation),
            false => f64::from(self.whole > units),
        }
    }

    fn extras(self, units: i64) -> f64 {
        match self.deviation > 0.0 {
            true => normal::expected_extras(self.mean, self.deviation, units as f64),
            false => (self.whole - units).max(0) as f64,
        }
    }
}

/// The first of `low..high` for which `holds` is false, or else `high`. None may hold after it.
pub fn first_false(mut low: i64, mut high: i64, mut holds: impl FnMut(i64) -> bool) -> i64 {
    while low < high {
        let middle = low + (high - low) / 2;
        (low, high) = if holds(middle) { (middle + 1, high) } else { (low, middle) };
    }
    high
}

impl Network {
    /// Per arc, the whole load.
    pub fn full_loads<L: Load>(&self, routes: &[Route]) -> Vec<L> {
        let mut loads = vec![L::default(); self.arcs.len()];
        for (k, route) in routes.iter().enumerate() {
            let own = L::of(self, k);
            route.arcs().iter().for_each(|&a| loads[a as usize] = loads[a as usize] + own);
        }
        loads
    }

    /// Whether every arc of the route could carry commodity `k` if it carried nothing else.
    pub fn can_carry(&self, k: usize, arcs: &[u32]) -> bool {
        with_load!(self, L => {
            let load = L::of(self, k);
            arcs.iter().all(|&a| load.fits(self, a as usize))
        })
    }

    /// Whether commodity `k` needs a unit on the lanes of its route.
    pub fn has_freight(&self, k: usize) -> bool {
        self.variation.is_some() || (0..self.measure_count()).any(|m| self.demand_in(m, k) > 0)
    }
}

impl<const M: usize> Default for Firm<M> {
    fn default() -> Self {
        Self([0.0; M])
    }
}

impl<const M: usize> Add for Firm<M> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|m| self.0[m] + other.0[m]))
    }
}

impl<const M: usize> Add for Varying<M> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let (mean, variance) = (self.mean + other.mean, self.variance + other.variance);
        Self { mean, variance, commodities: self.commodities + other.commodities }
    }
}

impl<const M: usize> Neg for Firm<M> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.map(f64::neg)
    }
}

impl<const M: usize> Neg for Varying<M> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.map(f64::neg)
    }
}
