//! Small random networks for the search's tests.

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use crate::network::{
    Arc, Commodity, FixedRoutes, Fleets, Measure, Network, Node, Paths, RouteLimits, Statement,
    UNLIMITED, Variation,
};

/// Seeds below this give every mix of the rules.
pub const MIXES: u64 = 512;
/// Added to such a seed: one next stop, at all nodes or at some; and two fleets on most lanes.
pub const NEXT_STOPS: u64 = MIXES;
pub const FLEETS: u64 = 2 * MIXES;
const NODES: u32 = 6;

/// A network that has a plan. The bits of `seed` switch on times, contracts and unit limits, hubs,
/// route limits, fixed routes, parallel lanes, listed paths, further measures and variation.
pub fn random_network(seed: u64) -> Network {
    let rng = &mut Pcg64Mcg::seed_from_u64(seed);
    let [timed, contracts, hubs, limited, fixed, parallel, listed, measured, varies] =
        std::array::from_fn(|bit| seed >> bit & 1 == 1);
    let mut nodes = vec![Node::plain(true); NODES as usize];
    nodes[0].transfer = false;
    for node in &mut nodes[1..] {
        node.handling_time = if timed { 0.25 } else { 0.0 };
        if hubs && rng.random_ratio(2, 3) {
            (node.opening_cost, node.handling_cost) = (rng.random_range(1.0..30.0), 0.1);
            node.max_throughput = rng.random_range(10..200);
        }
    }
    let pairs =
        || (0..NODES).flat_map(|u| (0..NODES).filter(move |&v| v != u).map(move |v| (u, v)));
    let mut arcs = Vec::new();
    for is_second in [false, true] {
        for (tail, head) in pairs().filter(|_| parallel || !is_second) {
            let mut arc =
                Arc::new(tail, head, rng.random_range(8..30), rng.random_range(20.0..90.0));
            arc.unit_cost = rng.random_range(0.0..1.0);
            if timed {
                (arc.transit_time, arc.wait_time) =
                    (rng.random_range(0.2..1.0), 3.5 * f64::from(rng.random_ratio(4, 5)));
            }
            if contracts {
                arc.min_units = i64::from(rng.random_ratio(1, 8));
                arc.max_units = if is_second { 1 } else { rng.random_range(4..7) };
            }
            arcs.push(arc);
        }
    }
    let lane = |from: u32, to: u32| pairs().position(|pair| pair == (from, to)).unwrap() as u32;
    let (mut commodities, mut paths) = (Vec::new(), Paths { first: vec![0], ..Paths::default() });
    for (origin, destination) in pairs() {
        let mut commodity = Commodity::new(origin, destination, rng.random_range(0..12));
        if timed && rng.random_ratio(3, 4) {
            commodity.lead_time = rng.random_range(2.0..9.0);
        }
        if rng.random_ratio(1, 5) {
            commodity.direct_cost = rng.random_range(10.0..80.0);
        }
        commodities.push(commodity);
        paths.arcs.push([lane(origin, destination)]);
        for via in (1..NODES).filter(|&via| via != origin && via != destination) {
            paths.arcs.push([lane(origin, via), lane(via, destination)]);
        }
        paths.cost.resize(paths.arcs.len(), rng.random_range(0.0..3.0));
        paths.first.push(paths.cost.len() as u32);
    }
    let limits = limited.then(|| RouteLimits {
        max_legs: rng.random_range(2..=3),
        length: arcs.iter().map(|_| rng.random_range(1.0..2.0)).collect(),
        max_length: commodities.iter().map(|_| rng.random_range(2.0..5.0)).collect(),
    });
    let fixed = fixed.then(|| FixedRoutes {
        is_fixed: commodities.iter().map(|_| rng.random_ratio(1, 5)).collect(),
        paths: paths.clone(),
    });
    let paths = listed.then_some(paths);
    let mut measure = || Measure {
        demand: commodities.iter().map(|_| rng.random_range(0..12)).collect(),
        capacity: arcs.iter().map(|_| *[9, 14, 25, UNLIMITED].choose(rng).unwrap()).collect(),
    };
    let measures =
        if measured { (0..=seed % 3 % 2).map(|_| measure()).collect() } else { Vec::new() };
    let variation = varies.then(|| Variation {
        deviation: (commodities.iter())
            .map(|commodity| commodity.demand as f64 * [0.0, 0.05, 0.5].choose(rng).unwrap())
            .collect(),
        extra_cost: arcs
            .iter()
            .map(|arc| arc.fixed_cost * [1.0, 1.5, 4.0].choose(rng).unwrap())
            .collect(),
    });
    for node in nodes.iter_mut().filter(|_| seed & NEXT_STOPS > 0) {
        node.one_next_stop = !seed.is_multiple_of(5) || rng.random();
    }
    let fleets = (seed & FLEETS > 0).then(|| {
        let fleet =
            |arc: &Arc| [Some(0), Some(0), Some(1), None][(arc.tail + arc.head) as usize % 4];
        let empty_cost = |arc: &Arc| arc.fixed_cost * [0.5, 1.0, 1.5].choose(rng).unwrap();
        Fleets::new(arcs.iter().map(fleet).collect(), arcs.iter().map(empty_cost).collect())
    });
    let statement = Statement {
        nodes,
        arcs,
        commodities,
        paths,
        limits,
        fixed,
        measures,
        variation,
        fleets: fleets.flatten(),
    };
    Network::stated(statement).unwrap()
}
