//! The rows of a carrier's rules. With next stops `s`, and a lane's units `τ` and empty runs `e`:
//!
//! ```text
//! one next stop     Σ s ≤ 1 for a node and destination,   z_k ≤ s for each commodity
//! a fleet           Σ_in (τ + e) = Σ_out (τ + e) at each node,   τ + e ≤ max_units
//! ```

use std::collections::BTreeMap;

use super::column::Column;
use super::compact::Compact;
use super::matrix::NamedRows;
use super::next_stops::stop_of;
use crate::network::UNLIMITED;

pub fn carrier_rows(compact: &Compact) -> NamedRows {
    let mut rows = NamedRows::default();
    add_next_stops(compact, &mut rows);
    add_fleets(compact, &mut rows);
    rows
}

fn add_next_stops(compact: &Compact, rows: &mut NamedRows) {
    let layout = compact.layout();
    let stop = |(j, kind): (u32, &Column)| match *kind {
        Column::NextStop { commodity, arc } => {
            Some((stop_of(layout, commodity, arc), (j, ("door", Some(commodity), Some(arc)))))
        }
        _ => None,
    };
    let stops: Vec<_> = (0..).zip(&compact.kinds).filter_map(stop).collect();
    for door in stops.chunk_by(|((a, _), _), ((b, _), _)| a == b) {
        let (_, (_, label)) = door[0];
        rows.at_most(label, door.iter().map(|&(_, (j, _))| (j, 1.0)), 1.0);
    }
    for k in 0..layout.commodity_count() as u32 {
        // Parallel arcs share a next stop, and so a row.
        let mut flows: BTreeMap<u32, (u32, Vec<u32>)> = BTreeMap::new();
        for &(a, term) in layout.usable(k as usize) {
            if let Ok(at) = stops.binary_search_by_key(&stop_of(layout, k, a), |&(stop, _)| stop) {
                let (_, (j, _)) = stops[at];
                flows.entry(j).or_insert((a, Vec::new())).1.extend(compact.columns_of(term));
            }
        }
        for (j, (a, columns)) in flows {
            let entries = columns.into_iter().map(|flow| (flow, 1.0)).chain([(j, -1.0)]);
            rows.at_most(("stop", Some(k), Some(a)), entries, 0.0);
        }
    }
}

fn add_fleets(compact: &Compact, rows: &mut NamedRows) {
    let network = &compact.layout().network;
    let (lanes, stations) = network.fleet_lanes();
    let mut balances = vec![(0, Vec::new()); stations];
    for lane in lanes {
        let (a, limit) = (lane.arc as u32, network.arcs[lane.arc].max_units);
        let runs = || {
            let empty = compact.empty_column(a).map(|j| (j, 1));
            compact.unit_columns(a).chain(empty).map(|(j, units)| (j, units as f64))
        };
        if 0 < limit && limit < UNLIMITED {
            rows.at_most(("runs", None, Some(a)), runs(), limit as f64);
        }
        for (station, sign) in [(lane.tail, 1.0), (lane.head, -1.0)] {
            let (arc, entries) = &mut balances[station as usize];
            *arc = a;
            entries.extend(runs().map(|(j, units)| (j, sign * units)));
        }
    }
    for (a, entries) in balances.into_iter().filter(|(_, entries)| !entries.is_empty()) {
        rows.equal(("fleet", None, Some(a)), entries, 0.0);
    }
}
