//! The knapsack kernel, and iterations of the decomposition on one and two threads.

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use mcnd::generate::{Size, fulfillment};
use mcnd::knapsack::{Effort, Packer, UnitOffer};
use mcnd::lagrangian::{Ascent, Decomposition, Relaxation, Step};
use mcnd::network::Network;
use mcnd::progress::{Budget, Progress};
use mcnd::threads::with_threads;
use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

const STEP: Step = Step { size: 0.05, averaging: 0.1 };

/// Profits within `spread` of proportional to weights; the smaller it is, the harder.
fn knapsack(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("knapsack");
    for (items, spread) in [(30, 0.5), (30, 0.01), (500, 0.01)] {
        let (mut rng, mut packer) = (Pcg64Mcg::seed_from_u64(1), Packer::default());
        for id in 0..items {
            let weight = f64::from(rng.random_range(50..2_000));
            packer.add(id, weight * (1.0 + spread * rng.random_range(-1.0..1.0)), weight);
        }
        let offer = UnitOffer::new(12_000.0, 12_000.0, 50);
        let effort = Effort { states: 20_000, tolerance: 1e-6 };
        let id = BenchmarkId::new(format!("{items}-items"), spread);
        group.bench_function(id, |bencher| bencher.iter(|| packer.solve(offer, effort)));
    }
    group.finish();
}

fn iteration(criterion: &mut Criterion) {
    let listed = fulfillment(Size::GROUPS[1], 1).unwrap().network;
    let Network { transfer, arcs, commodities, .. } = listed.clone();
    let network = Network::new(transfer, arcs, commodities, None).unwrap();
    let mut group = criterion.benchmark_group("iteration/group2");
    for (name, network) in [("listed", listed), ("free", network)] {
        let decomposition = with_threads(1, || Decomposition::new(network.into())).unwrap();
        let (progress, mut ascent) = (Progress::new(0.0), Ascent::default());
        let budget = Budget::new(&progress, f64::INFINITY, Some(60));
        with_threads(0, || ascent.run(&decomposition, budget, 2));
        let best = ascent.best.unwrap();
        for threads in [1, 2] {
            let mut relaxation = with_threads(threads, || {
                let mut relaxation = Relaxation::new(&decomposition);
                relaxation.restore(&best.snapshot);
                relaxation
            });
            group.bench_function(BenchmarkId::new(name, threads), |bencher| {
                bencher.iter_custom(|count| {
                    with_threads(threads, || {
                        let started = std::time::Instant::now();
                        (0..count).for_each(|_| relaxation.iterate(STEP));
                        started.elapsed()
                    })
                });
            });
        }
    }
    group.finish();
}

criterion_group!(benches, knapsack, iteration);
criterion_main!(benches);
