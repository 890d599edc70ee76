//! Cuts: the lanes that leave a group of sites must run whole units for all that has to get out.
//!
//! A route may cross a cut more than once, so the commodities pay it nothing, and it has a truck
//! price alone. A tabu search for groups starts from each site.

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;

use crate::lagrangian::dual::Average;
use crate::lagrangian::model::Block;
use crate::lagrangian::params::PARAMS;
use crate::network::{Lists, Network, UNLIMITED};

/// The units that a lane with no limit counts for, which no freight outweighs.
const AMPLE: f64 = 1e9;

/// What passes between two parts of the network, in units of one capacity.
#[derive(Clone, Copy, Debug, Default)]
struct Traffic {
    /// Run in the averaged solution.
    units: f64,
    /// Filled by the commodities that cannot ship direct.
    freight: f64,
}

impl Traffic {
    fn plus(self, sign: f64, other: Self) -> Self {
        Self {
            units: self.units + sign * other.units,
            freight: self.freight + sign * other.freight,
        }
    }

    fn violation(self) -> f64 {
        (self.freight - 1e-6).ceil() - self.units
    }

    fn fullness(self) -> f64 {
        self.freight - self.units
    }
}

/// The traffic between the sites.
struct Exchange {
    /// Per site: another, and the traffic between the two in one direction.
    links: Lists<(u32, Traffic)>,
    /// Per site, all that leaves it and all that enters it.
    totals: [Vec<Traffic>; 2],
}

pub fn find(network: &Network, average: &Average, measure: usize) -> Vec<Block> {
    let Some(capacity) = usual_capacity(network, average, measure) else { return Vec::new() };
    let (params, sites) = (&PARAMS.cuts, network.site_count());
    let exchange = Exchange::new(network, average, measure, capacity);
    let steps = sites.min(params.work / (sites * sites));
    // Another solution gets other random numbers, and the same one the same.
    let seed = average.units.iter().sum::<f64>().to_bits();
    let search = |start: usize| {
        let (rng, start) =
            (&mut Pcg64Mcg::seed_from_u64(seed ^ start as u64), (start / 2, start % 2));
        [Traffic::fullness, Traffic::violation].map(|aim| exchange.search(start, steps, aim, rng))
    };
    let found = (0..2 * sites).into_par_iter().with_min_len(16).flat_map_iter(search).flatten();
    let mut found: Vec<(f64, Vec<u32>)> = found.collect();
    found.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
    let mut groups: Vec<Vec<u32>> = Vec::new();
    for (_, group) in found {
        if groups.len() < params.most && !groups.contains(&group) {
            groups.push(group);
        }
    }
    groups.into_iter().filter_map(|group| Block::cut(network, group, measure, capacity)).collect()
}

/// That of the lanes which hold the most in the averaged solution.
fn usual_capacity(network: &Network, average: &Average, measure: usize) -> Option<i64> {
    let lanes =
        (0..network.lane_count).map(|a| (network.capacity_in(measure, a), average.units[a]));
    let mut used: Vec<(i64, f64)> = lanes.filter(|own| own.0 != UNLIMITED && own.1 > 0.0).collect();
    used.sort_by_key(|own| own.0);
    let room = |alike: &[(i64, f64)]| alike.iter().map(|own| own.0 as f64 * own.1).sum::<f64>();
    let most = used.chunk_by(|a, b| a.0 == b.0).max_by(|a, b| room(a).total_cmp(&room(b)));
    most.map(|alike| alike[0].0)
}

impl Exchange {
    fn new(network: &Network, average: &Average, measure: usize, capacity: i64) -> Self {
        let lanes = network.arcs[..network.lane_count].iter().enumerate().map(|(a, arc)| {
            let units = match network.capacity_in(measure, a) {
                UNLIMITED => AMPLE,
                own => (own as u64).div_ceil(capacity as u64) as f64 * average.units[a],
            };
            ([arc.tail, arc.head], Traffic { units, freight: 0.0 })
        });
        let captives = network.commodities.iter().enumerate();
        let captives = captives.filter(|own| own.1.direct_cost.is_infinite()).map(|(k, own)| {
            let freight = network.demand_in(measure, k) as f64 / capacity as f64;
            ([own.origin, own.destination], Traffic { units: 0.0, freight })
        });
        let all = lanes.chain(captives).map(|(ends, own)| (ends.map(|end| network.site(end)), own));
        let all = all.filter(|([from, to], own)| from != to && own.units + own.freight > 0.0);
        let mut totals = [0, 1].map(|_| vec![Traffic::default(); network.site_count()]);
        for (ends, own) in all.clone() {
            for (totals, end) in totals.iter_mut().zip(ends) {
                totals[end as usize] = totals[end as usize].plus(1.0, own);
            }
        }
        let both_ways = all
            .flat_map(|([from, to], own)| [(from as usize, (to, own)), (to as usize, (from, own))]);
        Self { links: Lists::grouped(network.site_count(), both_ways), totals }
    }

    /// A tabu search of `steps` steps from `site` alone. Each takes in or drops the site that leaves
    /// the cut highest in `aim`. The cut is that of the lanes that leave on `side` 0, and that enter
    /// on side 1. Returns the worst violation on the way, and the sites that its cut leaves.
    fn search(
        &self,
        (mut site, side): (usize, usize),
        steps: usize,
        aim: impl Fn(Traffic) -> f64,
        rng: &mut Pcg64Mcg,
    ) -> Option<(f64, Vec<u32>)> {
        let (params, count) = (&PARAMS.cuts, self.links.len());
        // Per site: what the cut gains by having it, and when it is free to move again.
        let (mut gains, mut free_at) = (self.totals[side].clone(), vec![0; count]);
        let mut is_in = vec![false; count];
        let (mut cut, mut worst) = (Traffic::default(), (params.least_violation, None));
        let sign = |is_in: bool| if is_in { -1.0 } else { 1.0 };
        for step in 0..steps {
            cut = cut.plus(sign(is_in[site]), gains[site]);
            is_in[site] = !is_in[site];
            free_at[site] = step + 1 + (params.tenure * count as f64) as usize;
            for &(other, traffic) in &self.links[site] {
                gains[other as usize] = gains[other as usize].plus(sign(is_in[site]), traffic);
            }
            if cut.violation() > worst.0 {
                let left = (0..count as u32).filter(|&own| is_in[own as usize] == (side == 0));
                worst = (cut.violation(), Some(left.collect()));
            }
            let score = |own: usize| {
                let noise = params.noise * rng.random::<f64>();
                (aim(cut.plus(sign(is_in[own]), gains[own])) + noise, own)
            };
            let scores = (0..count).filter(|&own| free_at[own] <= step).map(score);
            let Some(best) = scores.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            site = best.1;
        }
        Some(worst.0).zip(worst.1)
    }
}
