//! Instance generation and path enumeration, on one and two threads.

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use mcnd::generate::{
    Generated, MAX_PATHS, PathRule, Size, carrier, enumerate_paths, fulfillment, max_length,
    shortest_lengths,
};
use mcnd::threads::with_threads;

/// About ten times the commodities of the paper's group 3.
const TENFOLD: Size = Size { vendors: 335, fcs: 10, destinations: 205 };

fn on_threads<T: Send>(criterion: &mut Criterion, name: &str, work: impl Fn() -> T + Sync) {
    let mut group = criterion.benchmark_group(name);
    group.sample_size(10);
    for threads in [1, 2] {
        let id = BenchmarkId::new("threads", threads);
        group.bench_function(id, |bencher| bencher.iter(|| with_threads(threads, &work)));
    }
    group.finish();
}

fn generation(criterion: &mut Criterion) {
    on_threads(criterion, "generate/group3", || fulfillment(Size::GROUPS[2], 1).unwrap());
    on_threads(criterion, "generate/tenfold", || fulfillment(TENFOLD, 1).unwrap());
    criterion.bench_function("generate/carrier200", |bencher| bencher.iter(|| carrier(200, 1)));
}

fn enumeration(criterion: &mut Criterion) {
    let Generated { places, network, .. } = fulfillment(Size::GROUPS[2], 1).unwrap();
    let miles = |from: u32, to: u32| places[from as usize].great_circle_miles(places[to as usize]);
    let length = &network.arcs.iter().map(|arc| miles(arc.tail, arc.head)).collect::<Vec<_>>();
    for (max_legs, max_detour) in [(3, 0.1), (4, 0.5)] {
        let shortest = shortest_lengths(&network, length);
        let max_length = &shortest.iter().map(|&s| max_length(s, max_detour)).collect::<Vec<_>>();
        let rule =
            PathRule { length, max_length, max_legs, standard_routes: true, max_paths: MAX_PATHS };
        let name = format!("enumerate/group3/legs{max_legs}-detour{max_detour}");
        on_threads(criterion, &name, || enumerate_paths(&network, &rule).unwrap());
    }
}

criterion_group!(benches, generation, enumeration);
criterion_main!(benches);
