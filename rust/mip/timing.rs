//! The rows that hold free routes and open frequencies to a promise.
//!
//! With headways `h`, waits `w` and the promise's slack for them:
//!
//! ```text
//! a listed path with share x     Σ w_a·h_a ≤ slack + M·(1 − x)
//! any route                      Σ (time_a·z_a + w_a·delay_a) ≤ lead time
//!                                delay_a ≥ h_a − IDLE·(1 − z_a)
//! ```

use super::compact::Compact;
use super::frequencies::time_for_waits;
use super::headways::{IDLE, delayed, points, timed};
use super::layout::Need;
use super::matrix::NamedRows;

pub fn time_rows(compact: &Compact) -> NamedRows {
    let (layout, mut rows) = (compact.layout(), NamedRows::default());
    let (mut headways, mut next) = (vec![0; layout.units.len()], compact.integer_count as u32);
    for (a, units) in timed(layout) {
        headways[a as usize] = next;
        add_arc(&mut rows, compact, a, next);
        next += 1 + points(units).count() as u32;
    }
    let mut delays = delayed(layout).zip(next..).peekable();
    for (k, commodity) in (0..).zip(&layout.network.commodities) {
        if layout.is_listed(k as usize) {
            add_paths(&mut rows, compact, k, &headways);
        } else if commodity.has_promise() {
            let delays = std::iter::from_fn(|| delays.next_if(|(need, _)| need.commodity == k));
            add_flows(&mut rows, compact, k, &headways, delays);
        }
    }
    rows
}

fn add_arc(rows: &mut NamedRows, compact: &Compact, a: u32, headway: u32) {
    let units = &compact.layout().units[a as usize];
    let (mix, label) = (|| (headway + 1..).zip(points(units)), |kind| (kind, None, Some(a)));
    let savings = mix().map(|(j, (_, headway))| (j, IDLE - headway));
    rows.equal(label("headway"), savings.chain([(headway, 1.0)]), IDLE);
    rows.at_most(label("mix"), mix().map(|(j, _)| (j, 1.0)), 1.0);
    let bought = compact.unit_columns(a).map(|(j, units)| (j, -units as f64));
    rows.at_most(label("departures"), mix().map(|(j, (n, _))| (j, n as f64)).chain(bought), 0.0);
    if units.has_extra() {
        let top = compact.column_of(units.terms.end - 1);
        let entries = [(top + 1, 1.0), (top, (units.max - units.most) as f64)];
        rows.at_most(label("top"), entries, 0.0);
    }
}

fn add_paths(rows: &mut NamedRows, compact: &Compact, k: u32, headways: &[u32]) {
    let (layout, network) = (compact.layout(), &*compact.layout().network);
    let choices = layout.choices[k as usize].iter().zip(compact.route_columns(k as usize));
    let open: Vec<_> = choices.filter(|(choice, _)| choice.is_open).collect();
    for same in open.chunk_by(|a, b| a.0.path == b.0.path) {
        let route = &network.paths.arcs[same[0].0.path as usize];
        let slack = time_for_waits(network, &network.commodities[k as usize], route);
        let waits =
            route.iter().map(|&a| (headways[a as usize], network.arcs[a as usize].wait_time));
        let total: f64 = waits.clone().map(|(_, wait)| wait).sum();
        let waits = waits.filter(|&(_, wait)| wait > 0.0).map(|(j, wait)| (j, wait / total));
        let shares = same.iter().map(|&(_, j)| (j, IDLE - slack / total));
        rows.at_most(("time", Some(k), None), waits.chain(shares), IDLE);
    }
}

fn add_flows<'a>(
    rows: &mut NamedRows,
    compact: &Compact,
    k: u32,
    headways: &[u32],
    delays: impl Iterator<Item = (&'a Need, u32)>,
) {
    let (layout, network) = (compact.layout(), &*compact.layout().network);
    let commodity = &network.commodities[k as usize];
    let leg = |&(a, term): &(u32, u32)| {
        (compact.column_of(term), network.leg_time(commodity, a as usize))
    };
    let mut times: Vec<_> = layout.usable(k as usize).iter().map(leg).collect();
    for (need, delay) in delays {
        let (a, flow) = (need.arc as usize, compact.column_of(need.term));
        let entries = [(headways[a], 1.0), (flow, IDLE), (delay, -1.0)];
        rows.at_most(("wait", Some(k), Some(need.arc)), entries, IDLE);
        times.push((delay, network.arcs[a].wait_time));
    }
    times.retain(|&(_, time)| time > 0.0);
    // Only arcs that can be on time have slots, so a lead time of 0 leaves no entry.
    if !times.is_empty() {
        let shares = times.into_iter().map(|(j, time)| (j, time / commodity.time_conceivable()));
        rows.at_most(("time", Some(k), None), shares, 1.0);
    }
}
