//! How many units an arc can need, and which values a plan's cost can take.
//!
//! Bounds, cuts and fixings rest on both, so a new rule that changes either must say so here.

use super::normal::WINDOW;
use super::{Features, Network, UNLIMITED};

impl Network {
    /// Per arc, a count of units that some best plan does not pass: enough for all the freight that
    /// could come and for the contract, unless more departures could keep a promise.
    ///
    /// It holds for mcnd's own costs and rules alone. Units that only bring a fleet back come on top.
    pub fn most_units(&self) -> Vec<i64> {
        let mut most: Vec<i64> = self.arcs.iter().map(|arc| arc.min_units).collect();
        for measure in 0..self.measure_count() {
            let volumes = self.most_freight(|k| self.demand_in(measure, k) as f64);
            let variances = self.variation.as_ref().map(|_| {
                // A difference of sums may fall short by their rounding.
                let all: f64 =
                    (0..self.commodities.len()).map(|k| self.variance_in(measure, k)).sum();
                (self.most_freight(|k| self.variance_in(measure, k)), 1e-12 * all)
            });
            for (a, most) in most.iter_mut().enumerate() {
                let capacity = self.capacity_in(measure, a);
                let needed = match &variances {
                    _ if capacity == UNLIMITED => 0,
                    Some((variances, rounding)) => {
                        let peak = volumes[a] + WINDOW * (variances[a] + rounding).sqrt();
                        ((peak / capacity as f64).ceil() as i64).max(1)
                    }
                    None => (volumes[a] as i64 + capacity - 1) / capacity,
                };
                *most = needed.max(*most);
            }
        }
        for (most, arc) in most.iter_mut().zip(&self.arcs) {
            let is_open_ended = self.has_waits() && arc.wait_time > 0.0;
            *most = if is_open_ended { arc.max_units } else { arc.max_units.min(*most) };
        }
        most
    }

    /// What all the freight together never passes in `measure`.
    pub fn peak_volume(&self, measure: usize) -> f64 {
        let all = 0..self.commodities.len();
        let variance: f64 = all.clone().map(|k| self.variance_in(measure, k)).sum();
        all.map(|k| self.demand_in(measure, k)).sum::<i64>() as f64 + WINDOW * variance.sqrt()
    }

    /// The fewest units of the arc that hold these commodities together, in every measure.
    pub fn units_to_carry(
        &self,
        arc: usize,
        commodities: impl IntoIterator<Item = usize> + Clone,
    ) -> i64 {
        let units = |measure: usize| {
            let load: i64 =
                commodities.clone().into_iter().map(|k| self.demand_in(measure, k)).sum();
            match self.capacity_in(measure, arc) {
                UNLIMITED => 0,
                capacity => (load + capacity - 1) / capacity,
            }
        };
        (0..self.measure_count()).map(units).max().unwrap_or(0)
    }

    /// Whether every plan's cost is a whole number, so that a bound may be rounded up.
    pub fn has_whole_costs(&self) -> bool {
        let arcs = self.arcs.iter().flat_map(|arc| [arc.fixed_cost, arc.unit_cost]);
        let direct = self.commodities.iter().map(|commodity| commodity.direct_cost);
        let empty = self.fleets.iter().flat_map(|fleets| &fleets.empty_cost);
        let mut prices = arcs.chain(direct).chain(self.paths.cost.iter().chain(empty).copied());
        !self.has(Features::VARIATION) && prices.all(|price| price == price.trunc())
    }

    /// Per arc, `amount` summed over the commodities that could come, or over more.
    fn most_freight(&self, amount: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.arcs.len()];
        let mut counted = vec![usize::MAX; self.arcs.len()];
        let [mut starting, mut ending] = [(); 2].map(|()| vec![0.0; self.node_count()]);
        let mut unlisted = 0.0;
        for (k, commodity) in self.commodities.iter().enumerate() {
            let Some(listed) = self.listed(k) else {
                starting[commodity.origin as usize] += amount(k);
                ending[commodity.destination as usize] += amount(k);
                unlisted += amount(k);
                continue;
            };
            let routes = listed.map(|p| &self.paths.arcs[p]);
            for &a in routes.filter(|arcs| self.fits(commodity.demand, arcs)).flatten() {
                if std::mem::replace(&mut counted[a as usize], k) != k {
                    sums[a as usize] += amount(k);
                }
            }
        }
        let passing = |node: u32, own: &[f64], excluded: &[f64]| match self.transfer[node as usize]
        {
            true => unlisted - excluded[node as usize],
            false => own[node as usize],
        };
        for (sum, arc) in sums.iter_mut().zip(&self.arcs) {
            let [leaving, entering] =
                [passing(arc.tail, &starting, &ending), passing(arc.head, &ending, &starting)];
            *sum += leaving.min(entering).max(0.0);
        }
        sums
    }
}
