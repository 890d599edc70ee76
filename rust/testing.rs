//! What the tests of several folders share.

use proptest::test_runner::{Config, RngSeed};
use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use crate::network::{
    Arc, Commodity, Fleets, Measure, Network, Node, Paths, Route, Statement, UNLIMITED, Variation,
};

/// Seeds below this give `tiny_network` every mix of the rules.
pub const TINY_MIXES: u64 = 256;
const NODES: u32 = 4;

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A network whose plans can be listed, and which may have none. The bits of `seed` switch on listed
/// paths, waits, contracts and limits, hubs, a second measure, variation, next stops and a fleet.
pub fn tiny_network(seed: u64) -> Network {
    let rng = &mut Pcg64Mcg::seed_from_u64(seed);
    let [listed, timed, limited, hubs, measured, varies, sorted, fleet] =
        std::array::from_fn(|bit| seed >> bit & 1 == 1);
    let mut nodes = vec![Node::plain(true); NODES as usize];
    for node in &mut nodes {
        node.one_next_stop = sorted && rng.random_ratio(3, 4);
        if hubs && rng.random() {
            (node.opening_cost, node.max_throughput) =
                (rng.random_range(0.0..20.0), rng.random_range(5..40));
        }
    }
    let mut arcs = Vec::new();
    for (tail, head) in (0..NODES * NODES).map(|pair| (pair / NODES, pair % NODES)) {
        if tail != head && rng.random_ratio(5, 6) {
            let mut arc =
                Arc::new(tail, head, rng.random_range(8..16), rng.random_range(10..60).into());
            arc.unit_cost = f64::from(rng.random_range(0..2));
            arc.wait_time = f64::from(timed && rng.random());
            if limited {
                (arc.min_units, arc.max_units) =
                    (rng.random_ratio(1, 8).into(), rng.random_range(1..4));
            }
            arcs.push(arc);
        }
    }
    let commodity = |k: u32| Commodity {
        direct_cost: if rng.random_ratio(1, 4) { 70.0 } else { f64::INFINITY },
        lead_time: if timed { rng.random_range(0.4..2.0) } else { f64::INFINITY },
        ..Commodity::new(rng.random_range(0..2), 2 + k % 2, rng.random_range(0..14))
    };
    let commodities: Vec<_> = (0..4).map(commodity).collect();
    let measure = measured.then(|| Measure {
        demand: commodities.iter().map(|_| rng.random_range(0..14)).collect(),
        capacity: arcs.iter().map(|_| *[8, 13, UNLIMITED].choose(rng).unwrap()).collect(),
    });
    let mut times = |base: f64, factors: [f64; 3]| base * factors.choose(rng).unwrap();
    let variation = varies.then(|| Variation {
        deviation: commodities
            .iter()
            .map(|own| times(own.demand as f64, [0.0, 0.1, 0.6]))
            .collect(),
        extra_cost: arcs.iter().map(|arc| times(arc.fixed_cost, [1.0, 1.5, 4.0])).collect(),
    });
    let empty_cost = arcs.iter().map(|arc| times(arc.fixed_cost, [0.5, 1.0, 2.0])).collect();
    let members = arcs.iter().map(|_| (fleet && rng.random_ratio(7, 8)).then_some(0)).collect();
    let mut statement = Statement {
        nodes,
        arcs,
        commodities,
        measures: measure.into_iter().collect(),
        variation,
        fleets: Fleets::new(members, empty_cost),
        ..Statement::default()
    };
    if listed {
        let free = Network::stated(statement.clone()).unwrap();
        let mut paths = Paths { first: vec![0], ..Paths::default() };
        for k in 0..free.commodities.len() {
            for route in
                every_route(&free, k).iter().filter(|route| **route != Route::Direct).take(3)
            {
                paths.arcs.push(free.lanes(route.arcs()));
                paths.cost.push(rng.random_range(0..9).into());
            }
            paths.first.push(paths.cost.len() as u32);
        }
        statement.paths = Some(paths);
    }
    Network::stated(statement).unwrap()
}

/// All that commodity `k` may take, whatever the capacities and times.
pub fn every_route(network: &Network, k: usize) -> Vec<Route> {
    let origin = network.commodities[k].origin;
    let (mut routes, mut open) = (vec![Route::Direct], vec![(origin, Vec::new())]);
    while let Some((node, arcs)) = open.pop() {
        let is_new = |a: &&u32| {
            let head = network.arcs[**a as usize].head;
            head != origin && arcs.iter().all(|&b: &u32| network.arcs[b as usize].head != head)
        };
        for &a in network.leaving[node as usize].iter().filter(is_new) {
            open.push((network.arcs[a as usize].head, [&arcs[..], &[a]].concat()));
        }
        routes.push(Route::Arcs(arcs));
    }
    routes.retain(|route| network.route_cost(k, route).is_some());
    routes
}

/// Each choice of routes.
pub fn every_routing(network: &Network) -> impl Iterator<Item = Vec<Route>> {
    let choices: Vec<_> = (0..network.commodities.len()).map(|k| every_route(network, k)).collect();
    (0..choices.iter().map(Vec::len).product()).map(move |mut number: usize| {
        let pick = |own: &Vec<Route>| {
            let route = own[number % own.len()].clone();
            number /= own.len();
            route
        };
        choices.iter().map(pick).collect()
    })
}

/// The least cost over all routes; infinite if none has a plan. With waits, whose departures `equip`
/// need not choose best, it may lie above the optimum.
pub fn cheapest_plan(network: &Network) -> f64 {
    let cost = |routes| network.cost(&network.equip(routes));
    every_routing(network).map(cost).fold(f64::INFINITY, f64::min)
}
