//! The terms in which every row is written, whatever the formulation's columns are.
//!
//! In order: one direct share per commodity, the unit columns of each arc, and one *slot* per arc
//! and commodity that may use it. A slot's value is the commodity's flow on the arc (`z`).

use std::ops::Range;
use std::sync::Arc;

use super::restrictions::Restrictions;
use crate::network::{Lists, Network};

/// An arc with more possible unit counts than this keeps one integer column, also in BIN.
const MAX_LEVELS: i64 = 64;

/// No LP or MIP solver copes with more slots than this.
const MAX_SLOTS: usize = 50_000_000;

/// Solvers misjudge rows whose volumes are much larger than this.
const MAX_COEFFICIENT: f64 = 1_048_576.0;

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum LayoutError {
    #[error("the model would have {0} flow variables; the limit is {MAX_SLOTS}")]
    TooLarge(usize),
    #[error("the strengthening does not fit the instance")]
    Mismatch,
}

/// An arc's unit count: a choice among binary levels (`y`), or one integer column (`τ`).
#[derive(Clone, Debug)]
pub struct Units {
    pub terms: Range<u32>,
    pub min: i64,
    pub max: i64,
    pub binary: bool,
}

impl Units {
    /// Each term, with the units that one of it buys.
    pub fn columns(&self) -> impl Iterator<Item = (u32, i64)> + use<> {
        self.terms.clone().zip(if self.binary { self.min.max(1) } else { 1 }..)
    }

    /// `factor` times the unit count.
    pub fn times(&self, factor: f64) -> impl Iterator<Item = (u32, f64)> + use<> {
        self.columns().map(move |(term, units)| (term, factor * units as f64))
    }

    /// The bounds of each column.
    pub fn bounds(&self) -> (f64, f64) {
        match self.binary {
            true => (f64::from(self.min == self.max), 1.0),
            false => (self.min as f64, self.max as f64),
        }
    }
}

/// A route of one commodity, as the terms of its slots.
#[derive(Clone, Debug, PartialEq)]
pub struct SlotPath {
    pub commodity: u32,
    pub terms: Vec<u32>,
    /// Unit costs and the listed path's own cost.
    pub cost: f64,
}

#[derive(Debug)]
pub struct Layout {
    pub network: Arc<Network>,
    pub units: Vec<Units>,
    /// Per commodity, the listed paths that remain, each with its index in the network.
    pub listed: Option<Lists<(u32, SlotPath)>>,
    /// Per arc, its slots' commodities by rising demand.
    slots: Lists<u32>,
    /// Per commodity, `(arc, term)` by rising arc.
    usable: Lists<(u32, u32)>,
    slot_arc: Vec<u32>,
    first_slot: u32,
}

impl Layout {
    /// BIN if `binary`, else INT. `fitting` leaves out flows too large for their arc.
    pub fn new(
        network: Arc<Network>,
        binary: bool,
        fitting: bool,
        restrictions: &Restrictions,
    ) -> Result<Self, LayoutError> {
        let arcs = network.arcs.len();
        let ranges = [&restrictions.min_units, &restrictions.max_units];
        if ranges.iter().any(|ends| !ends.is_empty() && ends.len() != arcs) {
            return Err(LayoutError::Mismatch);
        }
        let limit = |a: usize| {
            let known = restrictions.max_units.get(a).copied().unwrap_or(i64::MAX);
            known.clamp(0, network.arcs[a].max_units)
        };
        let admits = |k: usize, a: u32| {
            let demand = network.commodities[k].demand;
            let room = network.arcs[a as usize].capacity.saturating_mul(limit(a as usize));
            demand <= room || (!fitting && room > 0)
        };
        let kept_paths = kept_paths(&network, restrictions, admits)?;
        let candidates = candidate_arcs(&network, restrictions, kept_paths.as_ref(), admits)?;

        let mut by_demand: Vec<u32> = (0..network.commodities.len() as u32).collect();
        by_demand.sort_by_key(|&k| network.commodities[k as usize].demand);
        let pairs = by_demand
            .iter()
            .flat_map(|&k| candidates[k as usize].iter().map(move |&a| (a as usize, k)));
        let slots = Lists::grouped(arcs, pairs);

        let mut next = network.commodities.len() as u32;
        let mut units = Vec::with_capacity(arcs);
        for (a, arc) in network.arcs.iter().enumerate() {
            let volume = slots[a].iter().map(|&k| network.commodities[k as usize].demand).sum();
            let max = arc.units_for(volume).min(limit(a));
            let min = restrictions.min_units.get(a).map_or(0, |&min| min.clamp(0, max));
            let levels = max - min.max(1) + 1;
            let binary = max <= 1 || (binary && levels <= MAX_LEVELS);
            let count = if binary { levels as u32 } else { 1 };
            units.push(Units { terms: next..next + count, min, max, binary });
            next += count;
        }

        let slot_arc: Vec<u32> =
            (0..arcs).flat_map(|a| slots.range(a).map(move |_| a as u32)).collect();
        let entries = slots.values().iter().zip(&slot_arc).zip(next..);
        let usable = Lists::grouped(
            network.commodities.len(),
            entries.map(|((&k, &a), term)| (k as usize, (a, term))),
        );
        let mut layout =
            Self { network, units, listed: None, slots, usable, slot_arc, first_slot: next };
        layout.listed = kept_paths.map(|kept| layout.list_paths(&kept));
        Ok(layout)
    }

    fn list_paths(&self, kept: &Lists<u32>) -> Lists<(u32, SlotPath)> {
        let paths = &self.network.paths;
        let convert = |k: usize, p: u32| {
            let mut path = self.path(k, &paths.arcs[p as usize]).expect("its arcs have slots");
            path.cost += paths.cost[p as usize];
            (p, path)
        };
        (0..kept.len()).map(|k| kept[k].iter().map(move |&p| convert(k, p))).collect()
    }

    pub fn commodity_count(&self) -> usize {
        self.network.commodities.len()
    }

    /// The terms before this one are direct shares and unit columns.
    pub fn first_slot(&self) -> usize {
        self.first_slot as usize
    }

    pub fn term_count(&self) -> usize {
        self.first_slot() + self.slot_arc.len()
    }

    pub fn demand(&self, commodity: u32) -> i64 {
        self.network.commodities[commodity as usize].demand
    }

    pub fn has_direct(&self, commodity: u32) -> bool {
        self.network.commodities[commodity as usize].direct_cost.is_finite()
    }

    /// `(term, commodity)` by rising demand, for the arc's slots that take up room.
    pub fn loads(&self, arc: usize) -> impl Iterator<Item = (u32, u32)> + Clone {
        let first = self.first_slot + self.slots.range(arc).start as u32;
        (first..).zip(self.slots[arc].iter().copied()).skip_while(|&(_, k)| self.demand(k) == 0)
    }

    /// `(arc, term)` for each of the commodity's slots, by rising arc.
    pub fn usable(&self, commodity: usize) -> &[(u32, u32)] {
        &self.usable[commodity]
    }

    pub fn slot(&self, commodity: usize, arc: u32) -> Option<u32> {
        let usable = self.usable(commodity);
        usable.binary_search_by_key(&arc, |&(a, _)| a).ok().map(|at| usable[at].1)
    }

    pub fn arc_of(&self, slot: u32) -> u32 {
        self.slot_arc[(slot - self.first_slot) as usize]
    }

    /// The route at its unit costs; `None` if one of its arcs has no slot.
    pub fn path(&self, commodity: usize, arcs: &[u32]) -> Option<SlotPath> {
        let terms = arcs.iter().map(|&a| self.slot(commodity, a)).collect::<Option<_>>()?;
        let cost = self.network.flow_cost(self.demand(commodity as u32), arcs);
        Some(SlotPath { commodity: commodity as u32, terms, cost })
    }

    /// No plan in the layout that buys no needless unit costs more than this.
    pub fn greatest_cost(&self) -> f64 {
        let network = &*self.network;
        let on_arc = |(a, arc): (usize, &crate::network::Arc)| {
            let volume: i64 = self.loads(a).map(|(_, k)| self.demand(k)).sum();
            arc.fixed_cost * self.units[a].max as f64 + arc.unit_cost * volume as f64
        };
        let directs = network.commodities.iter().map(|c| c.direct_cost).filter(|c| c.is_finite());
        let paths = network.paths.cost.iter().copied();
        network.arcs.iter().enumerate().map(on_arc).chain(directs).chain(paths).sum()
    }
}

/// A power of two, so that scaling is exact, which brings `volume` into a solver's range.
pub fn volume_scale(volume: f64) -> f64 {
    (MAX_COEFFICIENT / volume).log2().floor().min(0.0).exp2()
}

/// Per commodity, the listed paths that remain.
fn kept_paths(
    network: &Network,
    restrictions: &Restrictions,
    admits: impl Fn(usize, u32) -> bool + Copy,
) -> Result<Option<Lists<u32>>, LayoutError> {
    let Some(paths) = network.all_listed() else { return Ok(None) };
    let mut dropped = vec![false; paths.cost.len()];
    for &p in &restrictions.dropped_paths {
        *dropped.get_mut(p as usize).ok_or(LayoutError::Mismatch)? = true;
    }
    let keeps = |k: usize, p: usize| !dropped[p] && paths.arcs[p].iter().all(|&a| admits(k, a));
    let own = |k| paths.of(k).filter(move |&p| keeps(k, p)).map(|p| p as u32);
    Ok(Some((0..network.commodities.len()).map(own).collect()))
}

/// Per commodity, the arcs on which it gets a slot.
fn candidate_arcs(
    network: &Network,
    restrictions: &Restrictions,
    kept_paths: Option<&Lists<u32>>,
    admits: impl Fn(usize, u32) -> bool + Copy,
) -> Result<Lists<u32>, LayoutError> {
    let candidates: Lists<u32> = if let (Some(paths), Some(kept)) =
        (network.all_listed(), kept_paths)
    {
        let union = |own: &[u32]| {
            let mut arcs: Vec<u32> =
                own.iter().flat_map(|&p| &paths.arcs[p as usize]).copied().collect();
            arcs.sort_unstable();
            arcs.dedup();
            arcs
        };
        kept.iter().map(union).collect()
    } else {
        let mut dropped = restrictions.dropped_flows.clone();
        dropped.sort_unstable();
        let keeps = |k: usize, a| admits(k, a) && dropped.binary_search(&(k as u32, a)).is_err();
        let usable = network.usable_arcs(false);
        let own = |k: usize| usable[k].iter().copied().filter(move |&a| keeps(k, a));
        (0..usable.len()).map(own).collect()
    };
    match candidates.values().len() {
        count if count > MAX_SLOTS => Err(LayoutError::TooLarge(count)),
        _ => Ok(candidates),
    }
}
