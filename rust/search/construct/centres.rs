//! Hub-and-spoke plans for a dense network, and the choice of their centres.

use std::cell::OnceCell;

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use super::slope_scaling::through_centres;
use crate::network::{Direction, Routes, ShortestPaths};
use crate::progress::Budget;
use crate::search::params::PARAMS;
use crate::search::problem::Problem;
use crate::search::routes::Sites;

/// Routes through a few centres, whose number and places vary. They may overload arcs. Where hubs
/// are compared, they are those that seem to pay, and `spare` more.
pub fn hub_and_spoke(
    problem: &Problem,
    sites: &Sites,
    spare: usize,
    rng: &mut Pcg64Mcg,
    budget: Budget,
) -> Routes {
    let mut volumes = vec![1.0; sites.count];
    for (trip, size) in sites.trips.iter().zip(&problem.sizes.commodities) {
        trip.iter().for_each(|&site| volumes[site as usize] += size);
    }
    let distances = vec![OnceCell::new(); sites.count];
    let mut chooser = Chooser { problem, sites, volumes, distances, rng, budget };
    if problem.compares_hubs() {
        return chooser.add_while_it_pays(spare);
    }
    let [fewest, most] = PARAMS.centres.count;
    let count = (chooser.rng.random_range(fewest..=most) * (sites.count as f64).sqrt()) as usize;
    let mut centres = Vec::new();
    for _ in 0..count {
        centres.extend(chooser.ranked(&centres).first());
    }
    through_centres(problem, sites, &centres, |_, _| true, budget)
}

struct Chooser<'a> {
    problem: &'a Problem<'a>,
    sites: &'a Sites,
    /// Per site, the size that it sends and receives, and every node's cost per size to reach it.
    volumes: Vec<f64>,
    distances: Vec<OnceCell<Vec<f64>>>,
    rng: &'a mut Pcg64Mcg,
    budget: Budget<'a>,
}

/// Centres, with their routes and about what those cost.
struct Design {
    centres: Vec<u32>,
    routes: Routes,
    cost: f64,
}

impl Chooser<'_> {
    /// Opens one hub after another, and `spare` more once that no longer pays. A hub is worth its
    /// price only together with its lanes, so each is judged by a whole plan.
    fn add_while_it_pays(&mut self, mut spare: usize) -> Routes {
        let mut best = self.design(Vec::new());
        while let Some(mut next) = self.with_one_more(&best.centres) {
            // The first was chosen to serve alone, and the others then take turns to move.
            if next.centres.len() > 1
                && let Some(other) = self.with_one_more(&next.centres[1..])
                && other.cost < next.cost
            {
                next = other;
            }
            match spare.checked_sub(usize::from(next.cost >= best.cost)) {
                Some(left) => (best, spare) = (next, left),
                None => break,
            }
        }
        best.routes
    }

    /// The best of as many further centres as there is work for.
    fn with_one_more(&mut self, centres: &[u32]) -> Option<Design> {
        let candidates = self.ranked(centres).into_iter().take(self.problem.hub_candidates());
        let candidates = candidates.take_while(|_| !self.budget.is_over());
        let designs = candidates.map(|site| self.design([centres, &[site]].concat()));
        designs.min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// Each site starts at its nearest centre. A hub that is over its limit counts as often as it
    /// would be needed.
    fn design(&self, centres: Vec<u32>) -> Design {
        let Problem { network, sizes, .. } = self.problem;
        let nearest = self.nearest(&centres);
        let serves = |centre: u32, site: u32| nearest[site as usize].1 == centre;
        let routes = through_centres(self.problem, self.sites, &centres, serves, self.budget);
        let arcs = network.arcs.iter().zip(sizes.loads(&routes)).zip(&sizes.capacities);
        let arcs = arcs.map(|((arc, load), full)| {
            arc.cost(arc.min_units.max((load / full).ceil() as i64), load as i64)
        });
        let own = routes.iter().enumerate().filter_map(|(k, route)| network.route_cost(k, route));
        Design { cost: arcs.chain(own).sum(), centres, routes }
    }

    /// Per site, the cost per size of the way to its nearest centre, and that centre.
    fn nearest(&self, centres: &[u32]) -> Vec<(f64, u32)> {
        let Problem { network, sizes, .. } = self.problem;
        let mut nearest = vec![(f64::MAX.sqrt(), u32::MAX); self.sites.count];
        for &centre in centres {
            let distances = self.distances[centre as usize].get_or_init(|| {
                let mut tree = ShortestPaths::default();
                tree.run(network, centre, Direction::Backward, None, |a| sizes.rate(network, a));
                tree.distance
            });
            let closer = nearest.iter_mut().zip(distances).filter(|own| *own.1 < own.0.0);
            closer.for_each(|(known, &distance)| *known = (distance, centre));
        }
        nearest
    }

    /// The other sites that transfer. Those come first that are busy, and far from `centres`.
    fn ranked(&mut self, centres: &[u32]) -> Vec<u32> {
        let (network, count, volumes) = (self.problem.network, self.sites.count, &self.volumes);
        let nearest = self.nearest(centres);
        let others =
            (0..count).filter(|&site| network.transfer[site] && !centres.contains(&(site as u32)));
        let score = |site: usize| {
            (volumes[site] * nearest[site].0 * self.rng.random_range(1.0..1.5), site as u32)
        };
        let mut scores: Vec<(f64, u32)> = others.map(score).collect();
        scores.sort_by(|a, b| b.0.total_cmp(&a.0));
        scores.into_iter().map(|score| score.1).collect()
    }
}
