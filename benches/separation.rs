//! The packing separators on one arc, and whole rounds of separation on one and two threads.

use std::hint::black_box;
use std::sync::Arc as Shared;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use mcnd::cuts::{CutPool, Metrics, Selection, most_violated, separate};
use mcnd::mip::{ArcPoint, Layout, Point, Restrictions};
use mcnd::network::{Arc, Commodity, Network};
use mcnd::threads::with_threads;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

const CAPACITY: i64 = 12_000;
/// The share of the first and second level in every point.
const LEVELS: [f64; 2] = [0.5, 0.1];

/// Demands that are skewed towards small ones.
fn demands(rng: &mut Pcg64, count: usize) -> Vec<i64> {
    let greatest = (6 * CAPACITY) as f64 / count as f64;
    (0..count).map(|_| 1 + (greatest * rng.random::<f64>().powi(2)) as i64).collect()
}

fn flow(rng: &mut Pcg64) -> f64 {
    rng.random_range(0.1..LEVELS[0] + LEVELS[1])
}

fn one_arc(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("arc");
    let rng = &mut Pcg64::seed_from_u64(0);
    for count in [10, 40, 200] {
        let mut demands = demands(rng, count);
        demands.sort_unstable();
        let flows = (0..count).map(|_| flow(rng)).collect();
        let point = ArcPoint::new(CAPACITY, demands, flows, (1..).zip(LEVELS).collect());
        for (name, cap) in [("sac-pack", 1), ("gen-sac-pack:3", 3)] {
            group.bench_function(BenchmarkId::new(name, count), |bencher| {
                bencher.iter(|| most_violated(black_box(&point), cap));
            });
        }
    }
}

/// A thousand parallel lanes that each carry parts of the same forty commodities.
fn lanes() -> (Layout, Point) {
    let rng = &mut Pcg64::seed_from_u64(0);
    let lane = Arc { max_units: 2, ..Arc::new(0, 1, CAPACITY, 1.0) };
    let commodity = |demand| Commodity { direct_cost: 1.0, ..Commodity::new(0, 1, demand) };
    let commodities = demands(rng, 40).into_iter().map(commodity).collect();
    let network = Network::new(vec![true; 2], vec![lane; 1000], commodities, None).unwrap();
    let layout = Layout::new(Shared::new(network), true, true, &Restrictions::default()).unwrap();
    let mut values: Vec<f64> = (0..layout.term_count()).map(|_| flow(rng)).collect();
    for (term, share) in layout.units.iter().flat_map(|units| units.terms.clone().zip(LEVELS)) {
        values[term as usize] = share;
    }
    (layout, Point { values })
}

fn whole_round(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("round");
    let ((layout, point), metrics) = (lanes(), Metrics::default());
    for family in ["sac-pack", "lifted", "c-strong"] {
        let selection = Selection::parse([family]).unwrap();
        let round = || separate(&layout, &point, &selection, &metrics, &mut CutPool::default());
        for threads in [1, 2] {
            group.bench_function(
                BenchmarkId::new(family, format!("{threads} threads")),
                |bencher| {
                    bencher.iter(|| with_threads(threads, round));
                },
            );
        }
    }
}

criterion_group!(benches, one_arc, whole_round);
criterion_main!(benches);
