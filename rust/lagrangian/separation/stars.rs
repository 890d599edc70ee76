//! Stars: subsets of the arcs that leave one node, or enter it.
//!
//! Commodities that spread over several arcs escape each arc's rounding, but not that of the
//! arcs together. A local search looks for the sets on which the averaged solution breaks a rounded
//! row the most. With `n` averaged units on a set, the row's commodities are those whose share of
//! the set exceeds `frac(n)`.

use rayon::prelude::*;

use crate::cuts::Rounding;
use crate::lagrangian::dual::Average;
use crate::lagrangian::model::Block;
use crate::lagrangian::params::PARAMS;
use crate::network::{Features, Network, UNLIMITED};

pub fn find(network: &Network, average: &Average, measure: usize) -> Vec<Block> {
    let stars: Vec<&[u32]> = network.leaving.iter().chain(network.entering.iter()).collect();

    let search = |place: &mut Vec<u32>, arcs: &&[u32]| {
        let limits = |&a: &u32| network.capacity_in(measure, a as usize) != UNLIMITED;
        let arcs: Vec<u32> = arcs.iter().copied().filter(limits).collect();
        Star::new(network, average, measure, &arcs, place)
            .map_or(Vec::new(), |star| star.best_sets(network))
    };
    let places = || vec![u32::MAX; network.commodities.len()];
    let found: Vec<Vec<Block>> = stars.par_iter().map_init(places, search).collect();
    found.into_iter().flatten().collect()
}

/// An arc, or several of one capacity that join a set together.
struct Spoke {
    arcs: Vec<u32>,
    units: f64,
    capacity: i64,
    /// `(position in the star's commodities, share)`.
    flows: Vec<(u32, f32)>,
}

/// The used arcs on one side of a node.
struct Star {
    measure: usize,
    spokes: Vec<Spoke>,
    demands: Vec<i64>,
}

/// A subset of a star's spokes, measured in units of `capacity`.
struct Subset<'a> {
    star: &'a Star,
    capacity: i64,
    /// Per commodity, in units: `⌊d/q⌋` and the rest.
    whole: Vec<f32>,
    rest: Vec<f32>,
    members: Vec<bool>,
    units: f64,
    shares: Vec<f32>,
}

impl Star {
    /// `place` maps commodities to positions; it is all `u32::MAX` before and after.
    fn new(
        network: &Network,
        average: &Average,
        measure: usize,
        arcs: &[u32],
        place: &mut [u32],
    ) -> Option<Self> {
        let used: Vec<u32> = arcs
            .iter()
            .copied()
            .filter(|&a| average.units[a as usize] > PARAMS.sets.used)
            .collect();
        if used.len() < 2 {
            return None;
        }
        let mut commodities = Vec::new();
        let mut spoke = |arc: u32| {
            let mut locate = |k: u32| {
                if place[k as usize] == u32::MAX {
                    place[k as usize] = commodities.len() as u32;
                    commodities.push(k as usize);
                }
                place[k as usize]
            };
            let flows = average.flows[arc as usize].iter().map(|&(k, share)| (locate(k), share));
            let capacity = network.capacity_in(measure, arc as usize);
            Spoke {
                arcs: vec![arc],
                units: average.units[arc as usize],
                capacity,
                flows: flows.collect(),
            }
        };
        let mut spokes: Vec<Spoke> = used.into_iter().map(&mut spoke).collect();
        if network.has(Features::ANY_ROUTE) {
            gather_thin(&mut spokes, network, average, measure, arcs, commodities.len());
        }
        let fractionality = |spoke: &Spoke| (spoke.units - spoke.units.round()).abs();
        spokes.sort_by(|a, b| fractionality(b).total_cmp(&fractionality(a)));
        commodities.iter().for_each(|&k| place[k] = u32::MAX);
        Some(Self {
            measure,
            spokes,
            demands: commodities.iter().map(|&k| network.demand_in(measure, k)).collect(),
        })
    }

    fn best_sets(&self, network: &Network) -> Vec<Block> {
        let mut found: Vec<(f64, Block)> = Vec::new();
        let largest = self.spokes.iter().map(|spoke| spoke.capacity).max().unwrap_or(1);
        let seeds = (0..self.spokes.len().min(PARAMS.sets.starts)).map(Some);
        for seed in seeds.chain([None]) {
            let mut subset = Subset::new(self, seed.map_or(largest, |s| self.spokes[s].capacity));
            (0..self.spokes.len())
                .filter(|&s| seed.is_none_or(|seed| s == seed))
                .for_each(|s| subset.flip(s));
            let violation = subset.climb();
            let arcs: Vec<u32> = self
                .spokes
                .iter()
                .zip(&subset.members)
                .filter(|(_, m)| **m)
                .flat_map(|(spoke, _)| spoke.arcs.clone())
                .collect();
            let block = Block::new(network, arcs, self.measure, subset.capacity);
            if violation > PARAMS.sets.least_violation
                && block.arcs.len() > 1
                && found.iter().all(|known| known.1 != block)
            {
                found.push((violation, block));
            }
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        found.into_iter().take(PARAMS.sets.per_star).map(|(_, block)| block).collect()
    }
}

/// Freight would slip from a set on to any thin or unused arc that is left out of it.
fn gather_thin(
    spokes: &mut Vec<Spoke>,
    network: &Network,
    average: &Average,
    measure: usize,
    arcs: &[u32],
    count: usize,
) {
    let tuning = &PARAMS.sets;
    let Some(capacity) = spokes.iter().find(|s| s.units < tuning.thin).map(|s| s.capacity) else {
        return;
    };
    let is_thin = |spoke: &Spoke| spoke.units < tuning.thin && spoke.capacity == capacity;
    if spokes.iter().filter(|spoke| is_thin(spoke)).count() > tuning.many {
        let mut shares = vec![0.0; count];
        for spoke in spokes.extract_if(.., |spoke| is_thin(spoke)) {
            spoke.flows.iter().for_each(|&(at, share)| shares[at as usize] += share);
        }
        let joins = |&a: &u32| {
            average.units[a as usize] < tuning.thin
                && network.capacity_in(measure, a as usize) == capacity
        };
        let arcs: Vec<u32> = arcs.iter().copied().filter(joins).collect();
        let units = arcs.iter().map(|&a| average.units[a as usize]).sum();
        spokes.push(Spoke { arcs, units, capacity, flows: (0..).zip(shares).collect() });
    }
}

impl<'a> Subset<'a> {
    fn new(star: &'a Star, capacity: i64) -> Self {
        Self {
            star,
            capacity,
            whole: star.demands.iter().map(|demand| (demand / capacity) as f32).collect(),
            rest: star
                .demands
                .iter()
                .map(|demand| ((demand % capacity) as f64 / capacity as f64) as f32)
                .collect(),
            members: vec![false; star.spokes.len()],
            units: 0.0,
            shares: vec![0.0; star.demands.len()],
        }
    }

    fn flip(&mut self, s: usize) {
        let spoke = &self.star.spokes[s];
        self.members[s] = !self.members[s];
        let sign = if self.members[s] { 1.0 } else { -1.0 };
        self.units += f64::from(sign)
            * spoke.units
            * ((spoke.capacity + self.capacity - 1) / self.capacity) as f64;
        spoke.flows.iter().for_each(|&(at, share)| self.shares[at as usize] += sign * share);
    }

    /// Makes the best single flip until none helps, and returns the violation reached.
    fn climb(&mut self) -> f64 {
        let mut best = self.violation();
        loop {
            let mut choice = None;
            for s in 0..self.members.len() {
                self.flip(s);
                let violation = self.violation();
                self.flip(s);
                if violation > best + 1e-4 {
                    (best, choice) = (violation, Some(s));
                }
            }
            match choice {
                Some(s) => self.flip(s),
                None => return best,
            }
        }
    }

    /// By how many units of volume the row is broken.
    fn violation(&self) -> f64 {
        let members = self.star.spokes.iter().zip(&self.members).filter(|(_, member)| **member);
        if members.map(|(spoke, _)| spoke.arcs.len()).sum::<usize>() < 2 {
            return f64::NEG_INFINITY;
        }
        let fraction = self.units.fract() as f32;
        let commodities = || self.shares.iter().zip(self.whole.iter().zip(&self.rest));
        let volume: f32 = commodities()
            .map(|(&z, (whole, rest))| if z > fraction { whole + rest } else { 0.0 })
            .sum();
        let Some(rounding) = Rounding::new(volume.into(), 1.0) else { return 0.0 };
        let slack: f32 = commodities()
            .map(|(&z, (&whole, &rest))| match z > fraction {
                true => rounding.scaled(whole, rest) * (z.min(1.0) - 1.0),
                false => -rounding.scaled(-whole - 1.0, 1.0 - rest) * z,
            })
            .sum();
        f64::from(slack) + f64::from(rounding.scaled(1.0, 0.0)) * (rounding.limit - self.units)
    }
}
