//! What all the moves of units share: hold some arcs to new counts, and let the freight adjust.

use super::mover::{Mover, UnitChange};
use super::promises::{rescue, trim_around, trim_touched};
use super::repair::{NOBODY, repair, settle};
use crate::search::cost::Model;
use crate::search::routes::RouteSource;
use crate::search::state::State;

/// Carries out the mover's changes, unless they are unlikely to pay.
#[inline]
pub fn resize(
    mover: &mut Mover,
    state: &mut State<impl RouteSource, impl Model>,
    allowance: f64,
) -> Option<f64> {
    if mover.changes.is_empty() || mover.is_hopeless(false, allowance) {
        return None;
    }
    let signature = mover.signature(false);
    mover.memo[signature] = f32::INFINITY;
    mover.changes.sort_by_key(UnitChange::opens);
    apply(mover, state, 0)?;
    conclude(mover, state, allowance, signature)
}

/// Holds the arcs of the changes from `first` on, and ejects from them or refills them. `None` if
/// that leaves a commodity late.
pub fn apply(
    mover: &mut Mover,
    state: &mut State<impl RouteSource, impl Model>,
    first: usize,
) -> Option<()> {
    for change in &mover.changes[first..] {
        let lane = &state.lanes[change.arc];
        match change.opens() {
            true => state.hold(change.arc, change.to, lane.max_units),
            false => state.hold(change.arc, lane.min_units.min(change.to), change.to),
        }
    }
    for at in first..mover.changes.len() {
        let change = mover.changes[at];
        if !change.opens() && state.has_wait(change.arc) {
            rescue(mover, state, change.arc)?;
        }
    }
    for at in first..mover.changes.len() {
        let change = mover.changes[at];
        let touched = state.touched.iter().position(|t| t.arc as usize == change.arc)?;
        settle(mover, state, touched, !change.opens(), NOBODY);
    }
    Some(())
}

/// Repairs, lets go of the arcs, and notes the result in the memo. Changes that all spring back
/// are no move, and count only if they save something.
pub fn conclude(
    mover: &mut Mover,
    state: &mut State<impl RouteSource, impl Model>,
    allowance: f64,
    signature: usize,
) -> Option<f64> {
    repair(mover, state, allowance, NOBODY);
    for at in 0..mover.changes.len() {
        let change = mover.changes[at];
        state.release(change.arc);
        if change.opens() && change.from > 0.0 && state.has_wait(change.arc) {
            trim_around(mover, state, change.arc);
        }
    }
    trim_touched(mover, state, allowance);
    let has_held = mover.changes.iter().any(|change| {
        let units = state.lanes[change.arc].units();
        if change.opens() { units > change.from } else { units < change.from }
    });
    let result = state.change();
    mover.memo[signature] = if has_held { result as f32 } else { f32::INFINITY };
    (has_held || result < 0.0).then_some(result)
}
