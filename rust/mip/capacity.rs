//! The rows that tie flows to units: capacity, and the choice of one level per arc.
//!
//! A MIP solver cannot tell a load that passes a unit by a millionth from one that fills it, and
//! CBC then cuts off optimal plans. So it gets *coarse* rows, in which a unit has a limited number
//! of steps and demands are rounded down to them. That is a relaxation: its bounds hold, and its
//! plans are checked and priced exactly afterwards. If its best one overloads a unit, a cover row
//! rules that load out for the next solve.

use super::inequality::{Family, Inequality};
use super::layout::{Layout, Units, volume_scale};
use super::point::Point;

/// One step is then well above a solver's integer tolerance.
const MAX_STEPS: i64 = 100_000;

pub fn base_rows(layout: &Layout, coarse: bool) -> Vec<Inequality> {
    let mut rows = Vec::new();
    for (a, units) in layout.units.iter().enumerate().filter(|(_, units)| units.max > 0) {
        if layout.loads(a).next().is_none() {
            // Its units run for a contract or a promise alone.
        } else if coarse && is_fine(layout, a) {
            rows.extend(coarse_rows(layout, a));
        } else {
            let capacity = layout.network.arcs[a].capacity as f64;
            let scale = volume_scale(capacity);
            let load = layout.loads(a).map(|(term, k)| (term, layout.demand(k) as f64 * scale));
            rows.push(Inequality::new(
                Family::Capacity,
                a,
                units.times(-capacity * scale).chain(load),
                0.0,
            ));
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

/// For each arc that an integer point overloads, a row by which those flows together need the
/// units that their exact volume fills.
pub fn cover_rows(layout: &Layout, point: &Point) -> Vec<Inequality> {
    let row = |(a, units): (usize, &Units)| {
        let riders = layout.loads(a).filter(|&(term, _)| point.at(term) > 0.5);
        let load = riders.clone().map(|(_, k)| layout.demand(k)).sum();
        let needed = layout.network.arcs[a].units_for(load);
        (needed > point.units(layout, a).round() as i64).then(|| {
            let fits = needed <= units.max;
            let weight = if units.binary || !fits { 1.0 } else { needed as f64 };
            let enough = units.columns().filter(|&(_, n)| fits && (n >= needed || !units.binary));
            let limit = weight * (riders.clone().count() - 1) as f64;
            let terms =
                enough.map(|(term, _)| (term, -1.0)).chain(riders.map(|(term, _)| (term, weight)));
            Inequality::new(Family::Capacity, a, terms, limit)
        })
    };
    layout.units.iter().enumerate().filter_map(row).collect()
}

fn coarse_rows(layout: &Layout, arc: usize) -> Vec<Inequality> {
    let units = &layout.units[arc];
    let demands = layout.loads(arc).map(|(_, k)| layout.demand(k));
    let capacity = layout.network.arcs[arc].capacity.min(demands.clone().sum());
    // With a large enough common divisor, nothing needs rounding.
    let steps = (capacity / demands.fold(capacity, common_divisor)).min(MAX_STEPS);
    let size = |k| (i128::from(layout.demand(k)) * i128::from(steps) / i128::from(capacity)) as f64;
    let load = layout.loads(arc).map(|(term, k)| (term, size(k)));
    let whole = Inequality::new(Family::Capacity, arc, units.times(-steps as f64).chain(load), 0.0);
    let link = |(term, _)| {
        Inequality::new(Family::Linking, arc, units.times(-1.0).chain([(term, 1.0)]), 0.0)
    };
    let weightless = layout.loads(arc).filter(|&(_, k)| size(k) == 0.0);
    std::iter::once(whole).chain(weightless.map(link)).collect()
}

fn common_divisor(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}
