//! The search as a whole, on small networks with every mix of the rules.

use super::testing::{FLEETS, MIXES, NEXT_STOPS, random_network};
use super::{Population, first_plan, put_back};
use crate::network::{Arc, Commodity, Fleets, Measure, Network, Node, Plan, Route, Statement};
use crate::progress::{Budget, Progress};

fn first(network: &Network, start: Option<Plan>) -> Plan {
    let progress = Progress::new(0.0);
    first_plan(network, start, 0, Budget::new(&progress, f64::INFINITY, None)).unwrap()
}

fn searched(network: &Network, runs: usize) -> Plan {
    let progress = Progress::new(0.0);
    Population::default().evolve(
        network,
        None,
        0,
        Budget::new(&progress, f64::INFINITY, Some(runs)),
    );
    progress.plan().expect("a plan")
}

fn cost(network: &Network, plan: &Plan) -> f64 {
    network.evaluate(plan).unwrap().cost()
}

#[test]
fn a_search_with_no_guide_beats_the_first_plan() {
    for seed in (0..MIXES).step_by(27) {
        let network = &random_network(seed);
        let (found, first) =
            (cost(network, &searched(network, 6)), cost(network, &first(network, None)));
        assert!(found < first, "seed {seed}: {found} and {first}");
    }
}

#[test]
fn a_feasible_start_is_kept_with_its_spare_units() {
    for network in (0..MIXES).step_by(11).map(random_network) {
        let mut start = first(&network, None);
        let spare = (0..network.lane_count).find(|&a| start.units[a] < network.arcs[a].max_units);
        start.units[spare.unwrap()] += 1;
        assert_eq!(first(&network, Some(start.clone())), start);
    }
}

#[test]
fn late_and_disallowed_routes_of_a_start_are_mended() {
    for seed in (0..MIXES).step_by(24) {
        // The same nodes and lanes, first with no rule, then with times and route limits.
        let start = searched(&random_network(seed & 32), 1);
        let network = random_network(seed | 1);
        assert!(network.evaluate(&start).is_err());
        network.evaluate(&first(&network, Some(start))).unwrap();
    }
}

#[test]
fn routes_go_back_until_each_change_has_a_reason() {
    let (progress, mut returned) = (Progress::new(0.0), 0);
    for network in (0..MIXES).step_by(22).map(random_network) {
        let (plan, start) = (first(&network, None), searched(&network, 1).routes);
        let budget = Budget::new(&progress, f64::INFINITY, None);
        let (restored, is_complete) = put_back(&network, plan.clone(), &start, budget);
        let least = cost(&network, &restored);
        assert!(is_complete && least <= cost(&network, &plan) * (1.0 + 1e-12));
        for (k, route) in start.iter().enumerate() {
            let mut routes = restored.routes.clone();
            let is_back = std::mem::replace(&mut routes[k], route.clone()) == *route;
            assert!(is_back || network.cost(&network.equip(routes)) > least, "commodity {k}");
            returned += usize::from(is_back && plan.routes[k] != *route);
        }
    }
    assert!(returned > 50);
}

#[test]
fn dense_and_light_freight_share_their_trucks() {
    // Each origin's freight fills a truck in one measure, and all of it one truck in both.
    let lane = |tail, head, price| Arc::new(tail, head, 10, price);
    let arcs = vec![lane(0, 2, 100.0), lane(1, 2, 100.0), lane(0, 1, 10.0)];
    let commodities = vec![Commodity::new(0, 2, 9), Commodity::new(1, 2, 1)];
    let network = |demand: [i64; 2]| {
        let measures = vec![Measure { demand: demand.into(), capacity: vec![10; 3] }];
        let (arcs, commodities) = (arcs.clone(), commodities.clone());
        let nodes = vec![Node::plain(true); 3];
        Network::stated(Statement { nodes, arcs, commodities, measures, ..Statement::default() })
    };
    for (demand, least) in [([1, 9], 110.0), ([2, 9], 200.0)] {
        let network = network(demand).unwrap();
        assert_eq!(cost(&network, &searched(&network, 4)), least);
    }
}

#[test]
fn a_promise_with_no_demand_buys_its_departures_where_they_are_cheapest() {
    let lane = |tail, head, price| Arc { wait_time: 4.0, ..Arc::new(tail, head, 10, price) };
    let arcs = vec![lane(0, 2, 100.0), lane(0, 1, 1.0), lane(1, 2, 30.0)];
    let commodity = Commodity { lead_time: 3.0, ..Commodity::new(0, 2, 0) };
    let network = Network::new(vec![true; 3], arcs, vec![commodity], None).unwrap();
    let plan = searched(&network, 6);
    assert_eq!((plan.routes, plan.units), (vec![Route::Arcs(vec![1, 2])], vec![0, 4, 2]));
}

#[test]
fn the_hub_that_is_cheapest_for_all_is_opened() {
    // Each origin has a hub of its own at hand, and hub 6 is a little further from all three.
    let mut nodes = vec![Node::plain(false); 8];
    nodes[3..7].fill(Node { opening_cost: 100.0, ..Node::plain(true) });
    let lane = |tail, head, unit_cost| Arc { unit_cost, ..Arc::new(tail, head, 100, 0.0) };
    let feeders = (0..3).flat_map(|origin| [lane(origin, origin + 3, 1.0), lane(origin, 6, 5.0)]);
    let arcs = feeders.chain((3..7).map(|hub| lane(hub, 7, 1.0))).collect();
    let commodities = (0..3).map(|origin| Commodity::new(origin, 7, 10)).collect();
    let network =
        Network::stated(Statement { nodes, arcs, commodities, ..Statement::default() }).unwrap();
    assert_eq!(cost(&network, &searched(&network, 6)), 100.0 + 30.0 * 6.0);
}

#[test]
fn a_carriers_plans_improve_and_repeat() {
    for seed in (0..MIXES).step_by(37) {
        let rules = [NEXT_STOPS, FLEETS, NEXT_STOPS + FLEETS][seed as usize % 3];
        let network = &random_network(seed + rules);
        let (found, first) = (searched(network, 3), first(network, None));
        assert!(cost(network, &found) < cost(network, &first), "seed {seed}");
        assert!(seed > 100 || found == searched(network, 3), "seed {seed}");
    }
}

#[test]
fn a_start_that_ignores_a_carriers_rules_is_mended() {
    let mut broken = 0;
    // Without hubs, networks of different seeds have the same arcs.
    for seed in (0..MIXES).step_by(7).map(|seed| seed & !4) {
        let start = first(&random_network(seed), None);
        let network = &random_network(seed + NEXT_STOPS + FLEETS);
        broken += usize::from(network.evaluate(&start).is_err());
        let mended = first(network, Some(start));
        assert_eq!(cost(network, &first(network, Some(mended.clone()))), cost(network, &mended));
    }
    assert!(broken > 10, "{broken}");
}

#[test]
fn many_give_way_to_one_that_has_no_other_next_stop() {
    // Only the promise of the last rules out the cheap way round by node 1.
    let nodes = vec![Node { one_next_stop: true, ..Node::plain(true) }; 3];
    let lane = |tail, head, price| Arc { transit_time: 1.0, ..Arc::new(tail, head, 99, price) };
    let arcs = vec![lane(0, 1, 1.0), lane(1, 2, 1.0), lane(0, 2, 50.0)];
    let mut commodities = vec![Commodity::new(0, 2, 9); 8];
    commodities.push(Commodity { lead_time: 1.0, ..Commodity::new(0, 2, 1) });
    let network =
        Network::stated(Statement { nodes, arcs, commodities, ..Statement::default() }).unwrap();
    assert_eq!(cost(&network, &first(&network, None)), 50.0);
}

#[test]
fn a_fleet_keeps_off_a_cheap_lane_with_no_way_back() {
    let arcs = vec![Arc::new(0, 1, 10, 1.0), Arc::new(0, 1, 10, 70.0)];
    let fleets = Fleets::new(vec![Some(0), None], vec![1.0; 2]);
    let (nodes, commodities) = (vec![Node::plain(true); 2], vec![Commodity::new(0, 1, 5)]);
    let statement = Statement { nodes, arcs, commodities, fleets, ..Statement::default() };
    let network = Network::stated(statement).unwrap();
    assert_eq!(cost(&network, &first(&network, None)), 70.0);
    assert_eq!(cost(&network, &searched(&network, 3)), 70.0);
}
