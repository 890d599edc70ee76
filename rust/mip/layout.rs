//! The terms in which every row is written, whatever the formulation's columns are.
//!
//! In order: one direct share per commodity, the unit columns of each arc, and one *slot* per arc
//! and commodity that may use it. A slot's value is the commodity's flow on the arc (`z`). Last
//! come the *frequency terms*: the share of a commodity whose listed paths rely on one count of an
//! arc's units.

use std::ops::Range;
use std::sync::Arc;

use super::candidates::{Candidates, Sieve};
use super::error::{LayoutError, MAX_SLOTS};
use super::frequencies::MAX_COUNT;
use super::restrictions::Restrictions;
use crate::network::{Lists, Network};

/// An arc with more possible unit counts than this keeps one integer column, also in BIN.
const MAX_LEVELS: i64 = 64;

/// The counts up to which an arc's wait is modelled exactly: as few and as many as this.
const EXACT_COUNTS: (i64, i64) = (64, 4_096);

/// Loads alone raise that count no further. With any route, all freight could come to each arc.
const EXACT_LOADS: i64 = 256;

/// Solvers misjudge rows whose volumes are much larger than this.
const MAX_COEFFICIENT: f64 = 1_048_576.0;

/// An arc's unit count: a choice among binary levels (`y`), or one integer column (`τ`).
///
/// `max` holds every load and need, so the layout counts any more units as `max`, and its rows
/// stay true. Only the time rows of the integer model tell the counts up to `most` apart.
#[derive(Clone, Debug)]
pub struct Units {
    pub terms: Range<u32>,
    pub min: i64,
    pub max: i64,
    pub binary: bool,
    pub most: i64,
    /// Up to this count, time rows get the exact wait; 0 if none looks at the arc.
    pub exact: i64,
}

impl Units {
    /// Whether the integer model counts units past the top level in a column of their own.
    pub fn has_extra(&self) -> bool {
        self.binary && self.most > self.max
    }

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

/// A route of one commodity, as the terms of its slots and then its frequency terms.
#[derive(Clone, Debug, PartialEq)]
pub struct SlotPath {
    pub commodity: u32,
    pub terms: Vec<u32>,
    /// Unit costs and the listed path's own cost.
    pub cost: f64,
}

/// A listed path at one of its frequencies.
#[derive(Clone, Debug)]
pub struct Choice {
    /// Its position in the network's paths.
    pub path: u32,
    pub route: SlotPath,
    /// Whether its frequency terms alone do not put it on time.
    pub is_open: bool,
}

/// The share of a commodity in `term` needs `count` units on the arc, whatever its volume.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Need {
    pub commodity: u32,
    pub arc: u32,
    pub count: i64,
    pub term: u32,
}

#[derive(Debug)]
pub struct Layout {
    pub network: Arc<Network>,
    pub units: Vec<Units>,
    /// Per commodity; none unless it `is_listed`.
    pub choices: Lists<Choice>,
    /// In rising order.
    pub needs: Vec<Need>,
    /// Per arc, its slots' commodities by rising demand.
    slots: Lists<u32>,
    /// Per commodity, `(arc, term)` by rising arc.
    usable: Lists<(u32, u32)>,
    slot_arc: Vec<u32>,
    first_slot: u32,
    frequency_terms: usize,
}

impl Layout {
    /// BIN if `binary`, else INT. `fitting` leaves out flows too large for their arc.
    pub fn new(
        network: Arc<Network>,
        binary: bool,
        fitting: bool,
        restrictions: &Restrictions,
    ) -> Result<Self, LayoutError> {
        if network.limits.is_some() {
            return Err(LayoutError::Limits);
        }
        let arcs = network.arcs.len();
        let sieve = Sieve::new(&network, restrictions, fitting, binary)?;
        let (candidates, limits) = (sieve.candidates(), sieve.limits);
        let slot_count = candidates.iter().map(|own| own.arcs.len()).sum();
        if slot_count > MAX_SLOTS {
            return Err(LayoutError::TooLarge(slot_count));
        }

        let mut by_demand: Vec<u32> = (0..network.commodities.len() as u32).collect();
        by_demand.sort_by_key(|&k| network.commodities[k as usize].demand);
        let pairs = by_demand
            .iter()
            .flat_map(|&k| candidates[k as usize].arcs.iter().map(move |&a| (a as usize, k)));
        let slots = Lists::grouped(arcs, pairs);

        let mut next = network.commodities.len() as u32;
        let mut units = Vec::with_capacity(arcs);
        for (a, (needed, is_timed)) in promised_units(&network, &candidates).into_iter().enumerate()
        {
            let (arc, limit) = (&network.arcs[a], limits[a]);
            let volume = slots[a].iter().map(|&k| network.commodities[k as usize].demand).sum();
            let known = restrictions.min_units.get(a).copied().unwrap_or(0).max(arc.min_units);
            let max =
                arc.least_units(volume).max(needed).max(known * i64::from(is_timed)).min(limit);
            let min = known.min(max);
            // A need at the cap comes from a route with no slack, which no count of units would keep.
            let reach = if needed < MAX_COUNT { needed } else { 0 }
                .saturating_mul(4)
                .max(max.saturating_mul(2).min(EXACT_LOADS))
                .clamp(EXACT_COUNTS.0, EXACT_COUNTS.1);
            let (most, exact) =
                if is_timed { (max.max(2 * reach).min(limit), reach.min(limit)) } else { (max, 0) };
            let levels = max - min.max(1) + 1;
            let binary = most <= 1 || (binary && levels <= MAX_LEVELS);
            let count = if binary { levels as u32 } else { 1 };
            units.push(Units { terms: next..next + count, min, max, binary, most, exact });
            next += count;
        }

        let slot_arc: Vec<u32> =
            (0..arcs).flat_map(|a| slots.range(a).map(move |_| a as u32)).collect();
        let entries = slots.values().iter().zip(&slot_arc).zip(next..);
        let usable = Lists::grouped(
            network.commodities.len(),
            entries.map(|((&k, &a), term)| (k as usize, (a, term))),
        );
        let (choices, needs) = Default::default();
        let mut layout = Self {
            network,
            units,
            choices,
            needs,
            slots,
            usable,
            slot_arc,
            first_slot: next,
            frequency_terms: 0,
        };
        candidates.iter().enumerate().for_each(|(k, own)| layout.add_commodity(k, own));
        Ok(layout)
    }

    fn add_commodity(&mut self, k: usize, own: &Candidates) {
        let (network, first_term) = (self.network.clone(), self.term_count() as u32);
        let need = |arc, count, term| Need { commodity: k as u32, arc, count, term };
        let slot = |arc: u32| self.slot(k, arc).expect("a candidate has a slot");
        let is_listed = self.is_listed(k);
        let counts = own.counts.iter().zip(first_term..);
        let mut needs: Vec<Need> = counts
            .map(|(&(a, count), term)| need(a, count, if is_listed { term } else { slot(a) }))
            .collect();
        // A hub is rarely full, so its capacity row alone would let a sliver of it be opened.
        let opens = |&&a: &&u32| network.is_hub(a as usize) && network.commodities[k].demand > 0;
        needs.extend(own.arcs.iter().filter(opens).map(|&a| need(a, 1, slot(a))));
        let mut choices = Vec::with_capacity(own.paths.len());
        for (path, frequency) in &own.paths {
            let arcs = &network.paths.arcs[*path as usize];
            let mut route = self.path(k, arcs).expect("its arcs have slots");
            route.cost += network.paths.cost[*path as usize];
            let term =
                |count| first_term + own.counts.partition_point(|other| other < count) as u32;
            route.terms.extend(frequency.counts.iter().map(term));
            choices.push(Choice { path: *path, route, is_open: frequency.is_open });
        }
        self.choices.push(choices);
        self.needs.extend(needs);
        self.frequency_terms += if is_listed { own.counts.len() } else { 0 };
    }

    /// Whether the commodity chooses among paths. Otherwise it flows over its slots.
    pub fn is_listed(&self, commodity: usize) -> bool {
        self.network.listed(commodity).is_some()
    }

    pub fn commodity_count(&self) -> usize {
        self.network.commodities.len()
    }

    /// The terms before this one are direct shares and unit columns.
    pub fn first_slot(&self) -> usize {
        self.first_slot as usize
    }

    pub fn term_count(&self) -> usize {
        self.first_slot() + self.slot_arc.len() + self.frequency_terms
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

    /// The arc of a slot; `None` for a frequency term.
    pub fn arc_of(&self, term: u32) -> Option<u32> {
        self.slot_arc.get((term - self.first_slot) as usize).copied()
    }

    pub fn arcs_of(&self, path: &SlotPath) -> impl Iterator<Item = u32> {
        path.terms.iter().filter_map(|&term| self.arc_of(term))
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
            arc.cost(self.units[a].most, volume)
        };
        let directs = network.commodities.iter().map(|c| c.direct_cost).filter(|c| c.is_finite());
        let paths = network.paths.cost.iter().copied();
        network.arcs.iter().enumerate().map(on_arc).chain(directs).chain(paths).sum()
    }
}

/// Per arc, the highest count that a promise relies on, and whether a time row looks at its wait.
fn promised_units(network: &Network, candidates: &[Candidates]) -> Vec<(i64, bool)> {
    let mut promised = vec![(0, false); network.arcs.len()];
    for (k, own) in candidates.iter().enumerate() {
        for &(a, count) in &own.counts {
            let (needed, is_timed) = &mut promised[a as usize];
            *needed = count.max(*needed);
            *is_timed |= network.listed(k).is_none();
        }
        let open = own.paths.iter().filter(|(_, frequency)| frequency.is_open);
        for &(a, _) in open.flat_map(|(_, frequency)| &frequency.counts) {
            promised[a as usize].1 = true;
        }
    }
    promised
}

/// A power of two, so that scaling is exact, which brings `volume` into a solver's range.
pub fn volume_scale(volume: f64) -> f64 {
    (MAX_COEFFICIENT / volume).log2().floor().min(0.0).exp2()
}
