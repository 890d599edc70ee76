//! Next stops and fleets, against brute force.

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use super::{
    Arc, Commodity, Fleets, Load, Network, Node, Plan, PlanError, Route, Statement, Variation,
    with_load,
};

const LANES: usize = 6;
const MOST_UNITS: i64 = 3;

/// Three nodes, one of them a hub, with a ring of lanes and three more. Some lanes carry a
/// commodity of their own, whose routes come with it.
fn small(seed: u64) -> (Network, Vec<Route>) {
    let rng = &mut Pcg64Mcg::seed_from_u64(seed);
    let mut nodes = vec![Node::plain(true); 3];
    nodes[1].handling_cost = 1.0;
    let (mut arcs, mut commodities, mut routes) = (Vec::new(), Vec::new(), Vec::new());
    for a in 0..LANES as u32 {
        let head = (a + if a < 3 { 1 } else { rng.random_range(1..3) }) % 3;
        let arc = Arc::new(a % 3, head, 10, rng.random_range(1.0..9.0));
        arcs.push(Arc { max_units: rng.random_range(2..=MOST_UNITS), ..arc });
        if rng.random() {
            commodities.push(Commodity::new(a % 3, head, rng.random_range(1..=20)));
            routes.push(Route::Arcs(vec![a]));
        }
    }
    let mut prices = |factors: [f64; 3]| -> Vec<f64> {
        arcs.iter().map(|arc| arc.fixed_cost * factors.choose(rng).unwrap()).collect()
    };
    let (empty_cost, extra_cost) = (prices([0.5, 1.0, 2.0]), prices([1.0, 1.5, 4.0]));
    let fleet =
        |_| *[Some(0), Some(0), Some(0), Some(0), Some(0), Some(1), None].choose(rng).unwrap();
    let fleets = Fleets::new((0..LANES).map(fleet).collect(), empty_cost);
    let deviation = commodities.iter().map(|own| 0.4 * own.demand as f64).collect();
    let variation = (seed % 2 == 1).then_some(Variation { deviation, extra_cost });
    let statement =
        Statement { nodes, arcs, commodities, fleets, variation, ..Statement::default() };
    (Network::stated(statement).unwrap(), routes)
}

/// The least cost over all counts of runs that balance, each split into planned and empty ones in
/// every way that plans a count within `planned`.
fn brute_force(network: &Network, routes: &[Route], planned: impl Fn(usize) -> [i64; 2]) -> f64 {
    let fleets = network.fleets.as_ref().unwrap();
    let extras = |a: usize, units| with_load!(network, L => network.full_loads::<L>(routes)[a].extras_cost(network, a, units));
    let lane_cost = |a: usize, runs: i64| {
        let (arc, [least, most]) = (&network.arcs[a], planned(a));
        let allowed = (least..=most.min(runs))
            .filter(|&units| runs <= arc.max_units && (units == runs || fleets.of(a).is_some()));
        let empty = |units| (runs - units) as f64 * fleets.empty_cost[a];
        let costs = allowed.map(|units| arc.units_cost(units) + extras(a, units) + empty(units));
        costs.fold(f64::INFINITY, f64::min)
    };
    let costs: Vec<Vec<f64>> =
        (0..LANES).map(|a| (0..=MOST_UNITS).map(|runs| lane_cost(a, runs)).collect()).collect();
    let total = |code: i64| {
        let (mut surplus, mut cost) = ([[0; 3]; 2], 0.0);
        for (a, arc) in network.arcs[..LANES].iter().enumerate() {
            let runs = code / (MOST_UNITS + 1).pow(a as u32) % (MOST_UNITS + 1);
            cost += costs[a][runs as usize];
            if let Some(fleet) = fleets.of(a) {
                surplus[fleet][arc.tail as usize] -= runs;
                surplus[fleet][network.site(arc.head) as usize] += runs;
            }
        }
        if surplus == [[0; 3]; 2] { cost } else { f64::INFINITY }
    };
    (0..(MOST_UNITS + 1).pow(LANES as u32)).map(total).fold(f64::INFINITY, f64::min)
}

/// Compares the cost of the plan that `make` gives with the least among the units that it may plan.
fn compare(make: impl Fn(&Network, Plan) -> Plan, may_add: fn(&Fleets, usize) -> bool) {
    let mut feasible = 0;
    for seed in 0..400 {
        let (network, routes) = small(seed);
        let least: Vec<i64> = with_load!(network, L => {
            let loads = network.full_loads::<L>(&routes);
            loads.iter().enumerate().map(|(a, load)| load.least_units(&network, a)).collect()
        });
        let fleets = network.fleets.as_ref().unwrap();
        let planned = |a: usize| [least[a], if may_add(fleets, a) { MOST_UNITS } else { least[a] }];
        let best = brute_force(&network, &routes, planned);
        let found = network.cost(&make(&network, Plan { routes, units: least }));
        assert!(found == best || (found - best).abs() < 1e-9, "seed {seed}: {found}, not {best}");
        feasible += usize::from(best.is_finite());
    }
    assert!((100..390).contains(&feasible), "{feasible} are feasible");
}

#[test]
fn given_units_get_the_cheapest_empty_runs() {
    compare(|_, plan| plan, |_, _| false);
}

#[test]
fn repositioning_adds_the_cheapest_units() {
    let reposition = |network: &Network, mut plan| {
        network.reposition(&mut plan);
        plan
    };
    compare(reposition, |fleets, a| fleets.of(a).is_some());
}

#[test]
fn equipping_chooses_planned_and_empty_units_together() {
    compare(|network, plan| network.equip(plan.routes), |_, _| true);
}

#[test]
fn a_node_may_split_a_destination_over_parallel_lanes_but_not_over_next_stops() {
    let ends = [(0, 1), (0, 1), (1, 2), (0, 2)];
    let cost = |is_bound: bool, second: Option<&[u32]>| {
        let mut nodes = vec![Node { handling_cost: 1.0, ..Node::plain(true) }; 3];
        nodes[0].one_next_stop = is_bound;
        let arcs = ends.map(|(tail, head)| Arc::new(tail, head, 10, 1.0)).to_vec();
        let commodities = vec![Commodity { direct_cost: 9.0, ..Commodity::new(0, 2, 1) }; 2];
        let statement = Statement { nodes, arcs, commodities, ..Statement::default() };
        let network = Network::stated(statement).unwrap();
        let route = |lanes: &[u32]| Route::Arcs(network.through_hubs(lanes));
        let plan = network.equip(vec![route(&[0, 2]), second.map_or(Route::Direct, route)]);
        network.evaluate(&plan).map(|priced| priced.cost())
    };
    assert_eq!(cost(true, Some(&[1, 2])), Ok(5.0));
    assert_eq!(cost(true, None), Ok(12.0));
    assert_eq!(cost(true, Some(&[3])), Err(PlanError::NextStop(1, 0)));
    assert_eq!(cost(false, Some(&[3])), Ok(4.0));
}
