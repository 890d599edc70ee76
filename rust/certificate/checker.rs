//! Proves a certificate's bound from the instance alone.
//!
//! All sums are in integers, counted in a small power-of-two quantum. Costs are rounded down to
//! it; multipliers may be rounded either way, or cut, since any multipliers give a bound.

use rayon::prelude::*;

use super::packing::{FINER, Item, Purchase, best_gain};
use super::{Certificate, SparseRows};
use crate::network::{Commodity, Lists, Network};

/// The claimed bound and gains together are about this many bits of quanta.
const PRECISION: i32 = 58;
/// What a commodity pays in one place is cut to this many quanta, and a unit's price to `DEAREST`.
const LARGEST: f64 = (1u64 << 60) as f64;
const DEAREST: f64 = (1u128 << 106) as f64;
const FINE: f64 = (1 << FINER) as f64;
/// The quanta by which a block's search for its best count can err, as it rounds to them.
const SLIP: i128 = 2;
/// This factor covers the few roundings between a user's decimals and a cost here.
const DOWN: f64 = 1.0 - 8.0 * f64::EPSILON;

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

#[derive(Clone, Copy)]
pub(super) struct Quantum {
    per_cost: f64,
}

impl Quantum {
    pub fn price(self, value: f64) -> i64 {
        (value * self.per_cost).clamp(-LARGEST, LARGEST) as i64
    }

    pub fn cost(self, value: f64) -> i64 {
        self.price(value * DOWN)
    }

    fn per_unit(self, value: f64) -> i128 {
        (value * self.per_cost * FINE).min(DEAREST) as i128
    }
}

pub(super) struct Checker<'a> {
    pub network: &'a Network,
    pub quantum: Quantum,
    pub row_count: usize,
    /// Per arc, `(units, row)` of its rungs in rising order.
    pub rungs: Lists<(i64, u32)>,
    /// Per arc, the rows of the sets that hold it.
    sets: Lists<u32>,
    /// Per arc, at most what a volume of one pays in flow cost and for room, in quanta.
    rates: Vec<f64>,
    /// Per commodity, `(row, price)`.
    prices: Lists<(u32, i64)>,
}

/// The bound that the certificate's multipliers prove, whatever it claims.
pub fn prove(network: &Network, certificate: &Certificate) -> Result<f64, Rejection> {
    validate(network, certificate)?;
    let checker = Checker::new(network, certificate);
    let (quantum, prices) = (checker.quantum, &certificate.prices);
    let row = |row: usize| prices.row(row).map(|(k, price)| (k, quantum.price(price.into())));
    let items = |b: usize| {
        let item = |(k, price): (usize, i64)| (price.into(), network.commodities[k].demand.into());
        row(b).map(item).collect::<Vec<Item>>()
    };
    let mut volumes = checker.volumes();
    let mut flows = vec![Vec::new(); certificate.gains.len()];
    let payments = match &certificate.potentials {
        Some(potentials) => checker.pay_potentials(potentials, &mut flows, &mut volumes),
        None => checker.pay_routes(),
    };
    let mut total = 0;
    for (payment, commodity) in payments.into_iter().zip(&network.commodities) {
        let direct = commodity.direct_cost.is_finite().then(|| quantum.cost(commodity.direct_cost));
        total +=
            payment.into_iter().chain(direct.map(i128::from)).min().ok_or(Rejection::Unroutable)?;
    }
    let offers = checker.offers(certificate, &volumes)?;
    let gain = |(b, (mut flows, offer)): (usize, (Vec<Item>, Purchase))| {
        let rungs = if b < network.arcs.len() { &checker.rungs[b] } else { &[] };
        let bonus = |&(units, at): &(i64, u32)| {
            (units.into(), row(at as usize).map(|price| i128::from(price.1)).sum())
        };
        let bonuses: Vec<(i128, i128)> = rungs.iter().map(bonus).collect();
        flows.extend(items(b));
        best_gain(flows, offer, &bonuses, (certificate.gains[b] * quantum.per_cost) as i128) + SLIP
    };
    let gains: Vec<i128> = flows.into_par_iter().zip(offers).enumerate().map(gain).collect();
    // Where a sum saturates, it does so on the safe side.
    let (losses, profits): (Vec<i128>, _) = gains.into_iter().partition(|&gain| gain < 0);
    let [losses, profits] =
        [losses, profits].map(|own| own.into_iter().fold(0, i128::saturating_add));
    if profits >= i128::MAX >> 2 {
        return Ok(0.0);
    }
    total = total.saturating_sub(profits + losses).max(0);

    let rounded = total as f64;
    let bound =
        if rounded as i128 > total { rounded.next_down() } else { rounded } / quantum.per_cost;
    Ok(if has_whole_costs(network) { bound.ceil() } else { bound })
}

fn validate(network: &Network, certificate: &Certificate) -> Result<(), Rejection> {
    let Certificate {
        set_arcs, truck_prices, rungs, prices, room_prices, potentials, gains, ..
    } = certificate;
    let (arcs, sets) = (network.arcs.len(), set_arcs.len());
    let fits = |rows: &SparseRows, count: usize| {
        let is_known = |k: &u32| (*k as usize) < network.commodities.len();
        rows.commodities.len() == count
            && rows.commodities.values().len() == rows.values.len()
            && rows
                .commodities
                .iter()
                .all(|row| row.is_sorted_by(|a, b| a < b) && row.last().is_none_or(is_known))
    };
    let shaped = fits(prices, arcs + sets + rungs.len())
        && [certificate.set_capacities.len(), truck_prices.len(), gains.len().wrapping_sub(arcs)]
            == [sets; 3]
        && [0, arcs].contains(&room_prices.len())
        && rungs.is_sorted_by(|a, b| a < b)
        && rungs.iter().all(|&(a, units)| (a as usize) < arcs && units > 0)
        && potentials.as_ref().is_none_or(|potentials| {
            fits(potentials, network.node_count())
                && prices.commodities.starts()[arcs] == 0
                && rungs.is_empty()
                && !network.has_waits()
        });
    if !shaped {
        return Err(Rejection::Shape);
    }
    let singles = prices.values.iter().chain(truck_prices).map(|&price| f64::from(price));
    let sound = singles
        .chain(room_prices.iter().copied())
        .all(|price| (0.0..1e200).contains(&price))
        && potentials.iter().flat_map(|rows| &rows.values).all(|potential| potential.is_finite())
        && gains.iter().chain([&certificate.bound]).all(|value| value.abs() < 1e200);
    if !sound {
        return Err(Rejection::Number);
    }
    for (set, members) in set_arcs.iter().enumerate() {
        let ends = || members.iter().map(|&a| &network.arcs[a as usize]);
        let valid = members.is_sorted_by(|a, b| a < b)
            && members.last().is_some_and(|&a| (a as usize) < arcs)
            && (1..=crate::network::MAX_VOLUME).contains(&certificate.set_capacities[set])
            // Tolls are added up arc by arc, so a route must not be able to meet the set twice.
            && (ends().zip(ends().skip(1)).all(|(a, b)| a.tail == b.tail)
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
    arcs.chain(direct).chain(network.paths.cost.iter().copied()).all(|cost| cost == cost.floor())
}

/// Per commodity, `(row, value)`.
pub(super) fn by_commodity(rows: &SparseRows, count: usize, quantum: Quantum) -> Lists<(u32, i64)> {
    let entries = (0..rows.commodities.len()).flat_map(|row| {
        rows.row(row).map(move |(k, value)| (k, (row as u32, quantum.price(value.into()))))
    });
    Lists::grouped(count, entries)
}

impl<'a> Checker<'a> {
    fn new(network: &'a Network, certificate: &Certificate) -> Self {
        let claims = certificate.gains.iter().chain([&certificate.bound]);
        let size = claims.map(|claim| claim.abs()).sum::<f64>().max(1e-100);
        let quantum = Quantum { per_cost: 2f64.powi(PRECISION - size.log2().ceil() as i32) };
        let (arcs, blocks) = (network.arcs.len(), certificate.gains.len() as u32);
        let sets = certificate.set_arcs.iter().zip(arcs as u32..);
        let rungs = certificate.rungs.iter().zip(blocks..);
        let rate = |(a, arc): (usize, &crate::network::Arc)| {
            let room = certificate.room_prices.get(a).map_or(0, |&price| quantum.per_unit(price));
            (arc.unit_cost * quantum.per_cost + room as f64 / FINE / arc.capacity as f64) * DOWN
        };
        Self {
            network,
            quantum,
            row_count: certificate.prices.commodities.len(),
            rungs: Lists::grouped(arcs, rungs.map(|(&(a, units), row)| (a as usize, (units, row)))),
            sets: Lists::grouped(
                arcs,
                sets.flat_map(|(own, row)| own.iter().map(move |&a| (a as usize, row))),
            ),
            rates: network.arcs.iter().enumerate().map(rate).collect(),
            prices: by_commodity(&certificate.prices, network.commodities.len(), quantum),
        }
    }

    /// Runs `work` with commodity `k`'s prices in `by_row`, which is otherwise all zero.
    pub fn with_prices<T>(
        &self,
        k: usize,
        by_row: &mut [i64],
        work: impl FnOnce(&[i64]) -> T,
    ) -> T {
        self.prices[k].iter().for_each(|&(row, price)| by_row[row as usize] = price);
        let result = work(by_row);
        self.prices[k].iter().for_each(|&(row, _)| by_row[row as usize] = 0);
        result
    }

    /// At most what the commodity pays on arc `a`, rungs aside.
    #[inline]
    pub fn toll(&self, commodity: &Commodity, a: usize, prices: &[i64]) -> i64 {
        let by_volume = (self.rates[a] * commodity.demand as f64).min(LARGEST) as i64;
        let rows = self.sets[a].iter().map(|&row| prices[row as usize]);
        rows.fold(by_volume + prices[a], i64::saturating_add)
    }

    #[inline]
    pub fn holds(&self, a: usize, commodity: &Commodity) -> bool {
        let arc = &self.network.arcs[a];
        commodity.demand <= arc.capacity.saturating_mul(arc.max_units)
    }

    /// Per arc, at least the volume that simple routes can bring it.
    fn volumes(&self) -> Vec<i64> {
        let network = self.network;
        let mut volumes = vec![0; network.arcs.len()];
        let (mut sent, mut received) =
            (vec![0; network.node_count()], vec![0; network.node_count()]);
        for (k, commodity) in network.commodities.iter().enumerate() {
            if let Some(listed) = network.listed(k) {
                let paths = listed.map(|p| &network.paths.arcs[p]);
                let open =
                    paths.filter(|arcs| arcs.iter().all(|&a| self.holds(a as usize, commodity)));
                let mut arcs: Vec<u32> = open.flatten().copied().collect();
                arcs.sort_unstable();
                arcs.dedup();
                arcs.into_iter().for_each(|a| volumes[a as usize] += commodity.demand);
            } else {
                sent[commodity.origin as usize] += commodity.demand;
                received[commodity.destination as usize] += commodity.demand;
            }
        }
        let all: i64 = sent.iter().sum();
        for (volume, arc) in volumes.iter_mut().zip(&network.arcs) {
            let (tail, head) = (arc.tail as usize, arc.head as usize);
            let leaving = if network.transfer[tail] { all - received[tail] } else { sent[tail] };
            let entering = if network.transfer[head] { all - sent[head] } else { received[head] };
            *volume += leaving.min(entering);
        }
        volumes
    }

    /// Per block. Some best plan buys no unit that it could never fill, unless a contract calls
    /// for it or it could shorten a wait.
    fn offers(
        &self,
        certificate: &Certificate,
        volumes: &[i64],
    ) -> Result<Vec<Purchase>, Rejection> {
        let (network, quantum) = (self.network, self.quantum);
        let has_promises = network.commodities.iter().any(|c| c.lead_time.is_finite());
        let offer = |(a, arc): (usize, &crate::network::Arc)| {
            let filled = (volumes[a] as u64).div_ceil(arc.capacity as u64) as i64;
            let useful = if has_promises && arc.wait_time > 0.0 { i64::MAX } else { filled };
            let room = certificate.room_prices.get(a).map_or(0, |&price| quantum.per_unit(price));
            Purchase {
                capacity: arc.capacity.into(),
                price: quantum.per_unit(arc.fixed_cost * DOWN) - room,
                fewest: arc.min_units.into(),
                most: useful.clamp(arc.min_units, arc.max_units).into(),
            }
        };
        let mut offers: Vec<Purchase> = network.arcs.iter().enumerate().map(offer).collect();
        for (set, arcs) in certificate.set_arcs.iter().enumerate() {
            let capacity = i128::from(certificate.set_capacities[set]);
            let price = quantum.per_unit(certificate.truck_prices[set].into());
            let mut most = 0i128;
            for &a in arcs {
                let offer = &mut offers[a as usize];
                let count = (offer.capacity + capacity - 1) / capacity;
                offer.price = offer.price.saturating_sub(price.saturating_mul(count));
                most = most.saturating_add(offer.most * count);
                if offer.price < -4 * DEAREST as i128 {
                    return Err(Rejection::Number);
                }
            }
            // At a price of zero or more, a set gains nothing by more room than all the demand.
            offers.push(Purchase { capacity, price, fewest: 0, most: most.min(1 << 53) });
        }
        Ok(offers)
    }
}
