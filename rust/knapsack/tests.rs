use proptest::prelude::*;

use super::{ActiveSet, FrankWolfe, FrankWolfeParams, Terms, UnitOffer};

const PARAMS: FrankWolfeParams = FrankWolfeParams {
    steps: 4,
    settled: 0.0,
    notable: 0.0,
    longest_pause: 1,
    striking: 1.0,
    searches: 1,
    states: (100_000, 0),
    tolerance: 0.0,
    thinnest: 1.0,
};
const STIFFNESS: f32 = 10.0;

/// The items' prices after some turns. An item is `(weight, bid)`.
fn turns(loads: &mut ActiveSet, items: &[(u32, f32)], offer: UnitOffer, count: usize) -> Vec<f32> {
    let terms = Terms { offer, stiffness: 0.0, rooms: &[], params: &PARAMS };
    let mut solver = FrankWolfe::default();
    for _ in 0..count {
        solver.clear();
        for (item, &(weight, bid)) in items.iter().enumerate() {
            solver.bid(item, bid, STIFFNESS, weight.into(), 0.0);
        }
        solver.turn(loads, terms);
    }
    solver.outcome().map(|(.., price)| price).collect()
}

fn best_gain(items: &[(u32, f32)], prices: &[f32], offer: UnitOffer) -> f64 {
    let gain = |subset: u32| {
        let chosen = || (0..items.len()).filter(move |item| subset >> item & 1 == 1);
        let weight: u32 = chosen().map(|item| items[item].0).sum();
        let units = ((f64::from(weight) / offer.capacity).ceil() as i64).max(offer.min_units);
        let earned: f32 = chosen().map(|item| prices[item]).sum();
        (units <= offer.max_units).then_some(f64::from(earned) - offer.price * units as f64)
    };
    (0..1 << items.len()).filter_map(gain).fold(f64::NEG_INFINITY, f64::max)
}

proptest! {
    #![proptest_config(crate::testing::seeded(300))]

    #[test]
    fn an_active_set_settles_on_best_loads_and_survives_saving(
        items in prop::collection::vec((1..12u32, 0.5..12.0f32), 1..8),
        price in 1.0..20.0f64,
        (min_units, extra) in (0..2i64, 1..4i64),
    ) {
        let offer = UnitOffer { min_units, ..UnitOffer::new(10.0, price, min_units + extra) };
        let mut loads = ActiveSet::default();
        loads.confine(offer.min_units, offer.max_units);
        let prices = turns(&mut loads, &items, offer, 300);

        // The active set earns as much as the best true load, and so no more than true loads can.
        let earned = items.iter().zip(&prices).map(|(item, price)| price * (item.1 - price) / STIFFNESS);
        let gain = f64::from(earned.sum::<f32>()) - price * loads.units;
        prop_assert!((gain - best_gain(&items, &prices, offer)).abs() < 0.02);

        let mut copy = ActiveSet::default();
        let (parts, holders) = loads.saved();
        copy.restore(&parts.collect::<Vec<_>>(), holders);
        copy.confine(offer.min_units, offer.max_units);
        prop_assert!((copy.units - loads.units).abs() < 1e-5);
        let again = turns(&mut copy, &items, offer, 1);
        prop_assert!(again.iter().zip(&prices).all(|(a, b)| (a - b).abs() < 0.02));

        copy.confine(offer.min_units, offer.min_units);
        prop_assert_eq!(copy.units, offer.min_units as f64);
    }
}
