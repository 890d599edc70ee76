//! Cut-set blocks: subsets of the arcs that leave one node, or enter it.
//!
//! Commodities that spread over several arcs escape each arc's rounding, but not that of the
//! arcs together. With `n` averaged units of capacity `q` on a set, `S` the commodities whose
//! share `z` of it exceeds `frac(n)`, `ρ = d(S) mod q` and `η = ⌈d(S)/q⌉`, every plan has
//!
//! ```text
//! Σ g·z ≤ ρ·(n − η) + Σ_S g      g = ρ·⌊d/q⌋ + min(d mod q, ρ)           in S
//!                                g = ρ·⌊d/q⌋ + max(0, d mod q − q + ρ)   otherwise
//! ```
//!
//! A local search looks for the sets on which the averaged solution breaks this row the most.

use rayon::prelude::*;

use super::block::Block;
use super::routing::Average;
use crate::network::Network;

/// Arcs with fewer averaged units than this count as unused.
const USED: f64 = 0.01;
/// The least violation, in units of volume, that earns a set a block.
const LEAST_VIOLATION: f64 = 0.002;
/// On each side of a node, the search starts from all used arcs and from this many single ones.
const STARTS: usize = 4;
const SETS_PER_STAR: usize = 2;

pub fn find(network: &Network, average: &Average) -> Vec<Block> {
    let stars: Vec<&[u32]> = network.leaving.iter().chain(network.entering.iter()).collect();
    let search = |place: &mut Vec<u32>, arcs: &&[u32]| {
        Star::new(network, average, arcs, place).map_or(Vec::new(), |star| star.best_sets(network))
    };
    let places = || vec![u32::MAX; network.commodities.len()];
    let found: Vec<Vec<Block>> = stars.par_iter().map_init(places, search).collect();
    found.into_iter().flatten().collect()
}

struct Spoke {
    arc: u32,
    units: f64,
    capacity: i64,
    /// `(position in the star's commodities, share)`.
    flows: Vec<(u32, f32)>,
}

/// The used arcs on one side of a node.
struct Star {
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
    fn new(network: &Network, average: &Average, arcs: &[u32], place: &mut [u32]) -> Option<Self> {
        let used: Vec<u32> =
            arcs.iter().copied().filter(|&a| average.units[a as usize] > USED).collect();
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
            let capacity = network.arcs[arc as usize].capacity;
            Spoke { arc, units: average.units[arc as usize], capacity, flows: flows.collect() }
        };
        let mut spokes: Vec<Spoke> = used.into_iter().map(&mut spoke).collect();
        let doubt = |spoke: &Spoke| (spoke.units - spoke.units.round()).abs();
        spokes.sort_by(|a, b| doubt(b).total_cmp(&doubt(a)));
        commodities.iter().for_each(|&k| place[k] = u32::MAX);
        Some(Self {
            spokes,
            demands: commodities.iter().map(|&k| network.commodities[k].demand).collect(),
        })
    }

    fn best_sets(&self, network: &Network) -> Vec<Block> {
        let mut found: Vec<(f64, Block)> = Vec::new();
        let largest = self.spokes.iter().map(|spoke| spoke.capacity).max().unwrap_or(1);
        let seeds = (0..self.spokes.len().min(STARTS)).map(Some);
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
                .map(|(spoke, _)| spoke.arc)
                .collect();
            let block = Block::new(network, arcs, subset.capacity);
            if violation > LEAST_VIOLATION
                && block.arcs.len() > 1
                && found.iter().all(|known| known.1 != block)
            {
                found.push((violation, block));
            }
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        found.into_iter().take(SETS_PER_STAR).map(|(_, block)| block).collect()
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
        if self.members.iter().filter(|member| **member).count() < 2 {
            return f64::NEG_INFINITY;
        }
        let fraction = self.units.fract() as f32;
        let commodities = || self.shares.iter().zip(self.whole.iter().zip(&self.rest));
        let volume: f32 = commodities()
            .map(|(&z, (whole, rest))| if z > fraction { whole + rest } else { 0.0 })
            .sum();
        let (needed, residue) = (volume.ceil(), volume.fract());
        let slack: f32 = commodities()
            .map(|(&z, (whole, &rest))| match z > fraction {
                true => (residue * whole + rest.min(residue)) * (z.min(1.0) - 1.0),
                false => (residue * whole + (rest - 1.0 + residue).max(0.0)) * z,
            })
            .sum();
        f64::from(slack) + f64::from(residue) * (f64::from(needed) - self.units)
    }
}
