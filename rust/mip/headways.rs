//! The continuous columns that stand for waits.
//!
//! An arc's *headway* `h` is `1/τ`: a mix `λ` of the points `(n, 1/n)` with `Σ n·λ_n ≤ τ`, which is
//! exact for whole `τ` because `1/n` is convex. A commodity with any route has a *delay* on each
//! such arc: the headway if it takes the arc.

use super::column::Column;
use super::layout::{Layout, Need};
use super::units::Units;

/// The headway of an arc without units: the least that keeps the points convex.
pub const IDLE: f64 = 1.5;

/// `(count, headway)`. Past the exact counts they follow a tangent, which never overstates a wait.
pub fn points(units: &Units) -> impl Iterator<Item = (i64, f64)> + use<> {
    let (exact, last) = (units.exact, units.most.min(2 * units.exact));
    let beyond = (last > exact).then(|| (last, (2 * exact - last) as f64 / (exact * exact) as f64));
    (1..=exact).map(|count| (count, 1.0 / count as f64)).chain(beyond)
}

/// The needs of free routes that wait. Each has a delay.
pub fn delayed(layout: &Layout) -> impl Iterator<Item = &Need> {
    let network = &layout.network;
    let waits = |need: &&Need| network.arcs[need.arc as usize].wait_time > 0.0;
    layout
        .needs
        .iter()
        .filter(|need| network.listed(need.commodity as usize).is_none())
        .filter(waits)
}

pub fn timed(layout: &Layout) -> impl Iterator<Item = (u32, &Units)> {
    (0..).zip(&layout.units).filter(|(_, units)| units.exact > 0)
}

/// The continuous columns, in the order that the time rows and `values` rely on.
pub fn columns(layout: &Layout) -> impl Iterator<Item = Column> {
    let of_arcs = timed(layout).flat_map(|(arc, units)| {
        let mix = points(units).map(move |(units, _)| Column::Mix { arc, units });
        std::iter::once(Column::Headway { arc }).chain(mix)
    });
    of_arcs
        .chain(delayed(layout).map(|&Need { commodity, arc, .. }| Column::Delay { commodity, arc }))
}

/// Their values for whole `counts` of units, where `is_used` tells the slots in use.
pub fn values(layout: &Layout, counts: &[i64], is_used: impl Fn(u32) -> bool) -> Vec<f64> {
    let (mut values, mut headways) = (Vec::new(), vec![IDLE; counts.len()]);
    for (a, units) in timed(layout) {
        let (count, at) = (counts[a as usize], values.len());
        values.push(IDLE);
        let mut before = 0;
        for (n, headway) in points(units) {
            let share = ((count - before) as f64 / (n - before) as f64).clamp(0.0, 1.0);
            if before > 0 {
                *values.last_mut().expect("the point before") -= share;
            }
            values[at] += share * (headway - if before > 0 { 1.0 / before as f64 } else { IDLE });
            values.push(share);
            before = n;
        }
        headways[a as usize] = values[at];
    }
    let delay = |need: &Need| headways[need.arc as usize] * f64::from(is_used(need.term));
    values.extend(delayed(layout).map(delay));
    values
}
