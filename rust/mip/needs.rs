//! Rows for the units that a commodity needs whatever its volume: departures, and an open hub.
//!
//! With `s_n` the share of one commodity that relies on `n` units of an arc, BIN has the nested
//! rows `Σ_{m ≥ n} s_m ≤ Σ_{t ≥ n} y_t`, and INT has `Σ n·s_n ≤ τ`.

use super::inequality::{Family, Inequality};
use super::layout::{Layout, Need};

pub fn need_rows(layout: &Layout) -> Vec<Inequality> {
    let mut rows = Vec::new();
    for own in layout.needs.chunk_by(|a, b| (a.commodity, a.arc) == (b.commodity, b.arc)) {
        let (arc, units) = (own[0].arc as usize, &layout.units[own[0].arc as usize]);
        let unmet = &own[own.partition_point(|need| need.count <= units.min)..];
        if units.binary {
            rows.extend((0..unmet.len()).map(|at| {
                let enough = units.columns().filter(|&(_, level)| level >= unmet[at].count);
                let shares = unmet[at..].iter().map(|need| (need.term, 1.0));
                let terms = enough.map(|(term, _)| (term, -1.0)).chain(shares);
                Inequality::new(Family::Need, arc, terms, 0.0)
            }));
        } else if !unmet.is_empty() {
            let shares = own.iter().map(|&Need { term, count, .. }| (term, count as f64));
            rows.push(Inequality::new(Family::Need, arc, units.times(-1.0).chain(shares), 0.0));
        }
    }
    rows
}
