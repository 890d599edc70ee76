//! Random arcs and brute force, for the separators' tests.

use proptest::prelude::*;

use crate::mip::ArcPoint;

/// Points with up to `items` items, some larger than a unit, and up to three levels.
pub fn arc_points(items: usize) -> impl Strategy<Value = ArcPoint> {
    let items = prop::collection::vec((1..45i64, -0.2..1.0f64), 1..=items);
    let shares = prop::collection::vec(-0.2..0.5f64, 3);
    (10..40i64, items, shares).prop_map(|(capacity, mut items, shares)| {
        items.sort_by_key(|&(demand, _)| demand);
        let open: f64 = shares.iter().map(|share| share.max(0.0)).sum();
        let (demands, flows) = items.iter().map(|&(d, z)| (d, z.max(0.0) * open.min(1.0))).unzip();
        let levels = (1..).zip(shares.iter().map(|share| share / open.max(1.0))).collect();
        ArcPoint::new(capacity, demands, flows, levels)
    })
}

pub fn subsets(count: usize) -> impl Iterator<Item = Vec<usize>> {
    (0..1usize << count).map(move |set| (0..count).filter(|item| set >> item & 1 == 1).collect())
}

pub fn knapsack(point: &ArcPoint, profits: &[u32], room: i64) -> u32 {
    subsets(profits.len())
        .filter(|set| set.iter().map(|&item| point.demands[item]).sum::<i64>() <= room)
        .map(|set| set.iter().map(|&item| profits[item]).sum())
        .max()
        .unwrap_or(0)
}

/// The greatest violation over all profits up to `cap`.
pub fn greatest_violation(point: &ArcPoint, cap: u32) -> f64 {
    let count = point.demands.len() as u32;
    let violation = |code: u32| {
        let profits: Vec<u32> = (0..count).map(|at| code / (cap + 1).pow(at) % (cap + 1)).collect();
        let earned: f64 = profits.iter().zip(&point.flows).map(|(&p, z)| f64::from(p) * z).sum();
        let allowed =
            |&(t, y): &(i64, f64)| f64::from(knapsack(point, &profits, point.room(t))) * y;
        earned - point.levels.iter().map(allowed).sum::<f64>()
    };
    (0..(cap + 1).pow(count)).map(violation).fold(0.0, f64::max)
}
