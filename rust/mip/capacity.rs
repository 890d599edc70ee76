//! The rows that tie flows to units: capacity, and the choice of one level per arc.
//!
//! A MIP solver cannot tell a load that passes a unit by a millionth from one that fills it, and
//! CBC then cuts off optimal plans. So it gets *coarse* rows, in which a unit has a limited number
//! of steps and demands are rounded down to them. That is a relaxation: its bounds hold, and its
//! plans are checked and priced exactly afterwards. If its best one overloads a unit, a cover row
//! rules that load out for the next solve.

use super::inequality::{Family, Inequality};
use super::knapsack::Knapsack;
use super::layout::{Layout, volume_scale};
use super::point::Point;

/// One step is then well above a solver's integer tolerance.
const MAX_STEPS: i64 = 100_000;

pub fn base_rows(layout: &Layout, coarse: bool) -> Vec<Inequality> {
    let mut rows = Vec::new();
    for (a, units) in layout.units.iter().enumerate().filter(|(_, units)| units.max > 0) {
        for knapsack in layout.knapsacks(a) {
            if coarse && knapsack.capacity > MAX_STEPS {
                rows.extend(coarse_rows(&knapsack));
            } else {
                let scale = volume_scale(knapsack.capacity as f64);
                rows.push(capacity_row(&knapsack, knapsack.capacity as f64 * scale, |demand| {
                    demand as f64 * scale
                }));
            }
        }
        if units.terms.len() > 1 {
            let levels = |sign: f64| units.terms.clone().map(move |term| (term, sign));
            rows.push(Inequality::new(Family::Choice, a, levels(1.0), 1.0));
            if units.min > 0 {
                rows.push(Inequality::new(Family::Open, a, levels(-1.0), -1.0));
            }
        }
    }
    rows
}

/// Whether the arc's volumes are finer than a MIP solver can judge.
pub fn is_fine(layout: &Layout, arc: usize) -> bool {
    layout.units[arc].max > 0 && layout.network.arcs[arc].capacity > MAX_STEPS
}

/// For each knapsack that an integer point overloads, a row by which those flows together need the
/// units that their exact volume fills.
pub fn cover_rows(layout: &Layout, point: &Point) -> Vec<Inequality> {
    let row = |knapsack: Knapsack| {
        let units = &knapsack.units;
        let riders = knapsack.items().filter(|&(term, _)| point.at(term) > 0.5);
        let needed = knapsack.units_for(riders.clone().map(|(_, demand)| demand).sum());
        (needed > point.count(units).round() as i64).then(|| {
            let fits = needed <= units.max;
            let weight = if units.binary || !fits { 1.0 } else { needed as f64 };
            let enough = units.columns().filter(|&(_, n)| fits && (n >= needed || !units.binary));
            let limit = weight * (riders.clone().count() - 1) as f64;
            let terms =
                enough.map(|(term, _)| (term, -1.0)).chain(riders.map(|(term, _)| (term, weight)));
            Inequality::new(Family::Capacity, knapsack.arc, terms, limit)
        })
    };
    (0..layout.units.len()).flat_map(|a| point.loaded(layout, a)).filter_map(row).collect()
}

/// With `room` in a unit, and each demand at its `size`.
fn capacity_row(knapsack: &Knapsack, room: f64, size: impl Fn(i64) -> f64) -> Inequality {
    let load = knapsack.items().map(|(term, demand)| (term, size(demand)));
    Inequality::new(Family::Capacity, knapsack.arc, knapsack.units.times(-room).chain(load), 0.0)
}

fn coarse_rows(knapsack: &Knapsack) -> Vec<Inequality> {
    let demands = knapsack.demands.iter().copied();
    let capacity = knapsack.capacity.min(demands.clone().sum());
    // With a large enough common divisor, nothing needs rounding.
    let steps = (capacity / demands.fold(capacity, common_divisor)).min(MAX_STEPS);
    let size = |demand| (i128::from(demand) * i128::from(steps) / i128::from(capacity)) as f64;
    let link = |(term, _)| {
        let terms = knapsack.units.times(-1.0).chain([(term, 1.0)]);
        Inequality::new(Family::Linking, knapsack.arc, terms, 0.0)
    };
    let weightless = knapsack.items().filter(|&(_, demand)| size(demand) == 0.0);
    std::iter::once(capacity_row(knapsack, steps as f64, size))
        .chain(weightless.map(link))
        .collect()
}

fn common_divisor(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}
