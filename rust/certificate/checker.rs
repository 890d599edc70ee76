//! Proves a certificate's bound from the instance alone. It shares no algorithm with the engine.
//!
//! All sums are in integers, counted in a small power-of-two quantum. Costs are rounded down to
//! it; multipliers may be rounded either way, since any multipliers give a bound.

use std::collections::HashMap;

use rayon::prelude::*;

use super::{Certificate, SparseRows};
use crate::network::{Commodity, Network};

/// The largest multiplier, or the claimed bound, is about this many bits of quanta.
const PRECISION: i32 = 50;
/// Costs are cut to this many quanta, which keeps their products with volumes within 128 bits.
const DEAREST: i128 = 1 << 70;
/// A knapsack that needs more states than this settles for its fractional bound.
const MOST_STATES: usize = 20_000_000;

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Rejection {
    #[error("its tables do not match the instance's arcs, nodes and commodities")]
    Shape,
    #[error("it holds a price that is negative, too large or not a number")]
    Number,
    #[error("arc set {0} is not one that the bound may use")]
    Set(usize),
    #[error("a commodity of the instance has no route")]
    Unroutable,
}

/// `(profit, weight)`.
type Item = (i128, i128);

struct Checker<'a> {
    network: &'a Network,
    /// Quanta per unit of cost.
    scale: f64,
    /// Per arc, the blocks that hold it.
    blocks_of: Vec<Vec<usize>>,
    /// Per commodity: `λ` by block and `π` by node.
    prices: Vec<HashMap<usize, i128>>,
    potentials: Vec<HashMap<usize, i128>>,
}

/// The bound that the certificate's multipliers prove, whatever it claims.
pub fn prove(network: &Network, certificate: &Certificate) -> Result<f64, Rejection> {
    validate(network, certificate)?;
    let checker = Checker::new(network, certificate);
    let arc_count = network.arcs.len();

    let mut total = 0;
    let mut items: Vec<Vec<Item>> = vec![Vec::new(); certificate.gains.len()];
    let mut volume = vec![0; arc_count];
    for (k, commodity) in network.commodities.iter().enumerate() {
        let (payment, arcs) = checker.route(k);
        let direct = commodity.direct_cost.is_finite().then(|| checker.cost(commodity.direct_cost));
        total += payment.into_iter().chain(direct).min().ok_or(Rejection::Unroutable)?;
        let demand = i128::from(commodity.demand);
        checker.prices[k].iter().for_each(|(&b, &price)| items[b].push((price, demand)));
        for a in arcs {
            volume[a] += commodity.demand;
            if network.all_listed().is_none() {
                items[a].push((checker.flow_profit(k, a), demand));
            }
        }
    }

    // (capacity, price, most units). Some best plan buys no unit that it could never fill.
    let mut fleets: Vec<(i128, i128, i128)> = (network.arcs.iter().zip(volume))
        .map(|(arc, volume)| {
            let most = (volume as u64).div_ceil(arc.capacity as u64).min(arc.max_units as u64);
            (arc.capacity.into(), checker.cost(arc.fixed_cost), most.into())
        })
        .collect();
    for (set, arcs) in certificate.set_arcs.iter().enumerate() {
        let capacity = i128::from(certificate.set_capacities[set]);
        let price = checker.multiplier(certificate.truck_prices[set]);
        let mut most = 0;
        for &a in arcs {
            let fleet = &mut fleets[a as usize];
            let count = (fleet.0 + capacity - 1) / capacity;
            fleet.1 -= price * count;
            most += fleet.2 * count;
            if fleet.1 < -DEAREST {
                return Err(Rejection::Number);
            }
        }
        fleets.push((capacity, price, most.min(1 << 53)));
    }
    let gains: Vec<i128> = (items.into_par_iter().zip(fleets).zip(&certificate.gains))
        .map(|((items, fleet), gain)| best_gain(items, fleet, (gain * checker.scale) as i128))
        .collect();
    total = gains.into_iter().fold(total, i128::saturating_sub).max(0);

    let rounded =
        if total as f64 as i128 > total { (total as f64).next_down() } else { total as f64 };
    let bound = rounded / checker.scale;
    Ok(if has_whole_costs(network) { bound.ceil() } else { bound })
}

fn validate(network: &Network, certificate: &Certificate) -> Result<(), Rejection> {
    let Certificate { set_arcs, set_capacities, truck_prices, prices, potentials, gains, bound } =
        certificate;
    let (arcs, sets) = (network.arcs.len(), set_arcs.len());
    let fits = |rows: &SparseRows, count: usize| {
        rows.commodities.len() == count
            && rows.commodities.values().len() == rows.values.len()
            && rows.commodities.values().iter().all(|&k| (k as usize) < network.commodities.len())
    };
    let shaped = fits(prices, arcs + sets)
        && fits(potentials, network.node_count())
        && [set_capacities.len(), truck_prices.len(), gains.len().wrapping_sub(arcs)] == [sets; 3]
        && (network.all_listed().is_some() || prices.commodities.starts()[arcs] == 0);
    if !shaped {
        return Err(Rejection::Shape);
    }
    let sound =
        prices.values.iter().chain(truck_prices).all(|price| (0.0..=f32::MAX).contains(price))
            && potentials.values.iter().all(|potential| potential.is_finite())
            && gains.iter().chain([bound]).all(|value| value.abs() < 1e200);
    if !sound {
        return Err(Rejection::Number);
    }
    for (set, members) in set_arcs.iter().enumerate() {
        let ends = || members.iter().map(|&a| &network.arcs[a as usize]);
        let valid = members.is_sorted_by(|a, b| a < b)
            && members.last().is_some_and(|&a| (a as usize) < arcs)
            && set_capacities[set] > 0
            // Flows on the arcs are added up, so a route must not be able to meet the set twice.
            && (network.all_listed().is_some()
                || ends().zip(ends().skip(1)).all(|(a, b)| a.tail == b.tail)
                || ends().zip(ends().skip(1)).all(|(a, b)| a.head == b.head));
        if !valid {
            return Err(Rejection::Set(set));
        }
    }
    Ok(())
}

fn has_whole_costs(network: &Network) -> bool {
    let arcs = network.arcs.iter().flat_map(|arc| [arc.fixed_cost, arc.unit_cost]);
    let direct = network.commodities.iter().map(|commodity| commodity.direct_cost);
    let paths = network.paths.cost.iter().copied();
    arcs.chain(direct).chain(paths).all(|cost| cost == cost.floor())
}

impl<'a> Checker<'a> {
    fn new(network: &'a Network, certificate: &Certificate) -> Self {
        let Certificate { prices, potentials, truck_prices, .. } = certificate;
        let multipliers = prices.values.iter().chain(&potentials.values).chain(truck_prices);
        let largest = multipliers
            .map(|&value| f64::from(value).abs())
            .fold(certificate.bound.max(1e-100), f64::max);
        let mut checker = Self {
            network,
            scale: 2f64.powi(PRECISION - largest.log2().ceil() as i32),
            blocks_of: (0..network.arcs.len()).map(|a| vec![a]).collect(),
            prices: Vec::new(),
            potentials: Vec::new(),
        };
        for (set, arcs) in certificate.set_arcs.iter().enumerate() {
            arcs.iter().for_each(|&a| checker.blocks_of[a as usize].push(network.arcs.len() + set));
        }
        [checker.prices, checker.potentials] = [prices, potentials].map(|rows| {
            let mut by_commodity = vec![HashMap::new(); network.commodities.len()];
            for row in 0..rows.commodities.len() {
                for (k, value) in rows.row(row) {
                    by_commodity[k].insert(row, checker.multiplier(value));
                }
            }
            by_commodity
        });
        checker
    }

    fn multiplier(&self, value: f32) -> i128 {
        (f64::from(value) * self.scale) as i128
    }

    /// The factor covers the few roundings between a user's decimal and `value`.
    fn cost(&self, value: f64) -> i128 {
        ((value * (1.0 - 8.0 * f64::EPSILON) * self.scale) as i128).min(DEAREST)
    }

    fn flow_cost(&self, k: usize, a: usize) -> i128 {
        self.cost(self.network.arcs[a].unit_cost * self.network.commodities[k].demand as f64)
    }

    fn potential(&self, k: usize, node: u32) -> i128 {
        self.potentials[k].get(&(node as usize)).copied().unwrap_or(0)
    }

    /// The sum of `λ` over the blocks that hold any of the arcs.
    fn tolls(&self, k: usize, arcs: &[u32]) -> i128 {
        let mut blocks: Vec<_> = arcs.iter().flat_map(|&a| &self.blocks_of[a as usize]).collect();
        blocks.sort_unstable();
        blocks.dedup();
        blocks.into_iter().filter_map(|b| self.prices[k].get(b)).sum()
    }

    fn flow_profit(&self, k: usize, a: usize) -> i128 {
        let arc = &self.network.arcs[a];
        self.potential(k, arc.head)
            - self.potential(k, arc.tail)
            - self.flow_cost(k, a)
            - self.tolls(k, &[a as u32])
    }

    /// What commodity `k` pays for the network, if it can use it, and the arcs that it can use.
    fn route(&self, k: usize) -> (Option<i128>, Vec<usize>) {
        let commodity = &self.network.commodities[k];
        let Some(paths) = self.network.all_listed() else {
            let onward = self.reach(commodity, true);
            let back = self.reach(commodity, false);
            let arcs: Vec<usize> =
                onward.into_iter().filter(|a| back.binary_search(a).is_ok()).collect();
            let rise =
                self.potential(k, commodity.destination) - self.potential(k, commodity.origin);
            return (
                (!arcs.is_empty() || commodity.origin == commodity.destination).then_some(rise),
                arcs,
            );
        };
        let open = paths
            .of(k)
            .filter(|&p| paths.arcs[p].iter().all(|&a| self.holds(a as usize, commodity)));
        let price = |p: usize| {
            let flow: i128 = paths.arcs[p].iter().map(|&a| self.flow_cost(k, a as usize)).sum();
            self.cost(paths.cost[p]) + flow + self.tolls(k, &paths.arcs[p])
        };
        let mut arcs: Vec<usize> =
            open.clone().flat_map(|p| &paths.arcs[p]).map(|&a| a as usize).collect();
        arcs.sort_unstable();
        arcs.dedup();
        (open.map(price).min(), arcs)
    }

    fn holds(&self, a: usize, commodity: &Commodity) -> bool {
        let arc = &self.network.arcs[a];
        i128::from(commodity.demand) <= i128::from(arc.capacity) * i128::from(arc.max_units)
    }

    /// The arcs, in rising order, that a route from the origin (or back from the destination) reaches.
    fn reach(&self, commodity: &Commodity, onward: bool) -> Vec<usize> {
        let network = self.network;
        let (start, goal, stars) = match onward {
            true => (commodity.origin, commodity.destination, &network.leaving),
            false => (commodity.destination, commodity.origin, &network.entering),
        };
        let mut seen = vec![false; network.node_count()];
        let (mut stack, mut arcs) = (vec![start], Vec::new());
        while let Some(node) = stack.pop().filter(|_| start != goal) {
            for a in stars[node as usize].iter().map(|&a| a as usize) {
                let next = if onward { network.arcs[a].head } else { network.arcs[a].tail };
                if self.holds(a, commodity)
                    && next != start
                    && (next == goal || network.transfer[next as usize])
                {
                    arcs.push(a);
                    if next != goal && !std::mem::replace(&mut seen[next as usize], true) {
                        stack.push(next);
                    }
                }
            }
        }
        arcs.sort_unstable();
        arcs
    }
}

/// At least the most that a block can gain; no effort goes into proving less than `claim`.
fn best_gain(
    mut items: Vec<Item>,
    (capacity, price, most): (i128, i128, i128),
    claim: i128,
) -> i128 {
    items.retain(|&(profit, weight)| profit > 0 && weight <= capacity * most);
    let weightless: i128 = items.extract_if(.., |item| item.1 == 0).map(|item| item.0).sum();
    items.sort_by(|a, b| (b.0 * a.1).cmp(&(a.0 * b.1)));
    let mut best = claim.clamp(0, DEAREST << 30);
    let mut try_units = |units: i128| {
        let found = best_profit(&items, units * capacity, best + price * units);
        best = found.map_or(best, |profit| profit - price * units);
        found.is_some()
    };
    if price < 0 {
        try_units(most);
    } else {
        // The fractional optimum is concave in the units, and peaks between these two ranges.
        let worthwhile =
            items.iter().filter(|item| item.0.saturating_mul(capacity) > price * item.1);
        let peak = (worthwhile.map(|item| item.1).sum::<i128>() / capacity).min(most);
        (peak + 1..=most).all(&mut try_units);
        (1..=peak).rev().all(&mut try_units);
    }
    best + weightless
}

/// `None` if even fractions of the sorted items cannot beat `floor` within `room`. Otherwise at
/// least `floor` and the best profit, from a list of undominated changes to the greedy fill.
fn best_profit(items: &[Item], room: i128, floor: i128) -> Option<i128> {
    let (mut inside, mut greedy) = (0, (0, -room));
    while inside < items.len() && greedy.1 + items[inside].1 <= 0 {
        greedy = (greedy.0 + items[inside].0, greedy.1 + items[inside].1);
        inside += 1;
    }
    let mut outside = inside;
    let fractional = greedy.0 + items.get(outside).map_or(0, |item| -greedy.1 * item.0 / item.1);
    if fractional <= floor {
        return None;
    }
    // `(profit, weight less room)`.
    let mut states = vec![greedy];
    let (mut best, mut visited) = (floor.max(greedy.0), 0);
    for turn in 0..items.len() {
        let change = if outside < items.len() && (turn % 2 == 0 || inside == 0) {
            outside += 1;
            items[outside - 1]
        } else {
            inside -= 1;
            (-items[inside].0, -items[inside].1)
        };
        states.extend(
            states.clone().into_iter().map(|state| (state.0 + change.0, state.1 + change.1)),
        );
        states.sort_by_key(|state| state.1);
        best =
            states.iter().filter(|state| state.1 <= 0).fold(best, |best, state| best.max(state.0));
        let mut richest = i128::MIN;
        states.retain(|&(profit, excess)| {
            let undominated = profit > richest;
            richest = richest.max(profit);
            let rate = if excess <= 0 { items.get(outside) } else { items[..inside].last() };
            undominated
                && rate.is_some_and(|rate| (profit - best).saturating_mul(rate.1) > excess * rate.0)
        });
        visited += states.len();
        if states.is_empty() {
            break;
        } else if visited > MOST_STATES {
            return Some(fractional);
        }
    }
    Some(best)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(2000))]

        #[test]
        fn gain_is_the_larger_of_the_optimum_and_the_claim(
            items in prop::collection::vec((-10..60i128, 0..30i128), 0..9),
            fleet in (1..40i128, -20..80i128, 0..6i128),
            claim in prop::sample::select(vec![-5, 0, 30]),
        ) {
            let (capacity, price, most) = fleet;
            let mut optimum = 0;
            for subset in 0..1u32 << items.len() {
                let chosen = items.iter().enumerate().filter(|(i, _)| subset >> i & 1 == 1);
                let (profit, weight) = chosen.fold((0, 0), |sum, (_, item)| (sum.0 + item.0, sum.1 + item.1));
                for units in (0..=most).filter(|units| weight <= units * capacity) {
                    optimum = optimum.max(profit - price * units);
                }
            }
            let weightless: i128 = items.iter().filter(|item| item.1 == 0).map(|item| item.0.max(0)).sum();
            prop_assert_eq!(best_gain(items, fleet, claim), optimum.max(claim + weightless));
        }
    }
}
