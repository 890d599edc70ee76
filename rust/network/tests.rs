use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

use super::{Arc, Commodity, Features, Finder, Network, Route};
use crate::testing::{TINY_MIXES, every_route, every_routing, tiny_network};

#[test]
fn the_finder_returns_the_cheapest_route_that_fits_and_can_be_on_time() {
    for network in (0..TINY_MIXES).map(tiny_network) {
        let most: Vec<i64> = network.arcs.iter().map(|arc| arc.max_units).collect();
        let length = |a: usize| network.arcs[a].fixed_cost;
        for (k, commodity) in network.commodities.iter().enumerate() {
            let cost = |route: &Route| {
                let arcs = route.arcs();
                let is_open = network.fits(commodity.demand, arcs)
                    && network.is_on_time(commodity, arcs, &most);
                let own = network.route_cost(k, route).filter(|_| is_open)?;
                Some(own + arcs.iter().map(|&a| length(a as usize)).sum::<f64>())
            };
            let least = every_route(&network, k).iter().filter_map(cost).reduce(f64::min);
            let found = Finder::default().cheapest(&network, k, &length);
            assert_eq!(found.as_ref().and_then(|found| cost(&found.0)).is_some(), least.is_some());
            assert!(found.zip(least).is_none_or(|(found, least)| (found.1 - least).abs() < 1e-9));
        }
    }
}

#[test]
fn an_aimed_finder_returns_what_a_plain_one_does_among_many_lanes() {
    let rng = &mut Pcg64Mcg::seed_from_u64(1);
    let pairs = || (0..400).map(|pair| (pair / 20, pair % 20)).filter(|pair| pair.0 != pair.1);
    let lane = |(tail, head)| Arc {
        transit_time: rng.random_range(0.0..1.0),
        ..Arc::new(tail, head, 10, rng.random_range(1.0..100.0))
    };
    let arcs = pairs().map(lane).collect();
    let commodity = |(origin, destination)| Commodity {
        lead_time: if origin % 2 == 0 { 1.0 } else { f64::INFINITY },
        ..Commodity::new(origin, destination, 2)
    };
    let network =
        Network::new(vec![true; 20], arcs, pairs().map(commodity).collect(), None).unwrap();
    let rates: Vec<f64> = network.arcs.iter().map(Arc::rate).collect();
    let compare = |_: &mut (), aimed: &mut Finder, k: usize| {
        // The rates know nothing of these tolls, so the cheapest way on is often a late one.
        let cost = |a: usize| 2.0 * rates[a] + ((a * 7 + k * 13) % 29) as f64;
        let least = aimed.search(&network, k, &cost, f64::INFINITY, 3);
        (least - Finder::default().search(&network, k, &cost, f64::INFINITY, 1)).abs() < 1e-9
    };
    assert!(!network.map_commodities(&rates, || (), compare).contains(&false));
}

#[test]
fn no_cheapest_units_pass_the_unit_bounds_and_whole_costs_are_whole() {
    let networks = (0..TINY_MIXES).map(tiny_network).filter(|own| !own.has(Features::FLEETS));
    let mut whole = 0;
    for network in networks {
        let most = network.most_units();
        for plan in every_routing(&network).step_by(5).map(|routes| network.equip(routes)) {
            let cost = network.cost(&plan);
            if cost.is_finite() {
                assert!(plan.units.iter().zip(&most).all(|(units, most)| units <= most));
                assert!(!network.has_whole_costs() || cost == cost.round());
                whole += usize::from(network.has_whole_costs());
            }
        }
    }
    assert!(whole > 100);
}

#[test]
fn a_hub_is_an_arc_that_only_transfers_take() {
    let network = (0..TINY_MIXES).map(tiny_network).find(|own| own.has(Features::HUBS)).unwrap();
    let is_hub_node =
        |node: u32| network.arcs[network.lane_count..].iter().any(|hub| hub.head == node);
    for route in (0..network.commodities.len()).flat_map(|k| every_route(&network, k)) {
        let lanes: Vec<u32> = network.lanes(route.arcs()).collect();
        let transfers = lanes.iter().skip(1).map(|&a| network.arcs[a as usize].tail);
        assert_eq!(
            route.arcs().len(),
            lanes.len() + transfers.filter(|&node| is_hub_node(node)).count()
        );
        assert_eq!(network.through_hubs(&lanes), route.arcs());
    }
}
