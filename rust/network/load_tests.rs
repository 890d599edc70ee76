//! The true cost of a lane under further measures and variation.

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use super::{
    Arc, Commodity, Measure, Network, Node, Plan, PlanError, Route, Statement, UNLIMITED, Variation,
};

/// One lane that holds 10 in both measures, and its commodities: `(demand, demand_2, deviation)`.
fn lane(arc: Arc, extra_cost: f64, freight: &[(i64, i64, f64)]) -> (Network, Vec<Route>) {
    let statement = Statement {
        nodes: vec![Node::plain(true); 2],
        arcs: vec![arc],
        commodities: freight.iter().map(|own| Commodity::new(0, 1, own.0)).collect(),
        measures: vec![Measure {
            demand: freight.iter().map(|own| own.1).collect(),
            capacity: vec![10],
        }],
        variation: Some(Variation {
            deviation: freight.iter().map(|own| own.2).collect(),
            extra_cost: vec![extra_cost],
        }),
        ..Statement::default()
    };
    (Network::stated(statement).unwrap(), vec![Route::Arcs(vec![0]); freight.len()])
}

#[test]
fn the_fullest_measure_sets_the_units() {
    let (network, routes) = lane(Arc::new(0, 1, 10, 5.0), 5.0, &[(4, 21, 0.0), (6, 0, 0.0)]);
    assert_eq!(network.equip(routes.clone()).units, [3]);
    assert_eq!(network.evaluate(&Plan { routes, units: vec![2] }), Err(PlanError::Units(0)));
}

#[test]
fn a_truck_that_is_full_on_average_overflows_half_the_time() {
    let (network, routes) = lane(Arc::new(0, 1, 10, 100.0), 150.0, &[(10, 0, 1.0)]);
    let plan = network.equip(routes);
    let costs = network.evaluate(&plan).unwrap().costs;
    assert_eq!((plan.units[0], costs.fixed), (1, 100.0));
    assert!((costs.extras - 75.0).abs() < 1e-9);
}

#[test]
fn equipping_plans_the_cheapest_count() {
    let rng = &mut Pcg64Mcg::seed_from_u64(0);
    for _ in 0..2_000 {
        let mut arc = Arc::new(0, 1, 10, *[0.0, 10.0, 10.0].choose(rng).unwrap());
        arc.min_units = rng.random_range(0..3);
        arc.max_units = *[3, 6, UNLIMITED].choose(rng).unwrap();
        let mut freight = || {
            let deviation = *[0.0, 0.5, 6.0].choose(rng).unwrap();
            (rng.random_range(1..30), rng.random_range(0..30), deviation)
        };
        let freight = [freight(), freight()];
        let (network, routes) = lane(arc, *[10.0, 15.0, 90.0].choose(rng).unwrap(), &freight);
        let cost = |units| network.cost(&Plan { routes: routes.clone(), units: vec![units] });
        let least = (0..40).map(cost).fold(f64::INFINITY, f64::min);
        assert!(
            network.cost(&network.equip(routes.clone())) <= least + 1e-11,
            "{arc:?} {freight:?}"
        );
    }
}
