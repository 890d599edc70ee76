//! The terms in which every row is written, whatever the formulation's columns are.
//!
//! In order: one direct share per commodity, the unit columns of each arc, and one *slot* per arc
//! and commodity that may use it. A slot's value is the commodity's flow on the arc (`z`). Last
//! come the *frequency terms*: the share of a commodity whose listed paths rely on one count of an
//! arc's units.

use std::sync::Arc;

use super::candidates::{Candidates, Sieve};
use super::error::{LayoutError, MAX_SLOTS};
use super::frequencies::MAX_COUNT;
use super::knapsack::Knapsack;
use super::restrictions::Restrictions;
use super::units::Units;
use crate::network::{Features, Lists, Network, UNLIMITED};

/// An arc with more possible unit counts than this keeps one integer column, also in BIN.
const MAX_LEVELS: i64 = 64;

/// The counts up to which an arc's wait is modelled exactly: as few and as many as this.
const EXACT_COUNTS: (i64, i64) = (64, 4_096);

/// Loads alone raise that count no further. With any route, all freight could come to each arc.
const EXACT_LOADS: i64 = 256;

/// Solvers misjudge rows whose volumes are much larger than this.
const MAX_COEFFICIENT: f64 = 1_048_576.0;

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
    /// Routes within limits must come as a list. Under variation a lane's cost is not linear.
    pub const SUPPORTS: Features = Features::ROUTING
        .difference(Features::ROUTE_LIMITS)
        .union(Features::MEASURES)
        .union(Features::NEXT_STOPS)
        .union(Features::FLEETS);

    /// BIN if `binary`, else INT. `fitting` leaves out flows too large for their arc.
    pub fn new(
        network: Arc<Network>,
        binary: bool,
        fitting: bool,
        restrictions: &Restrictions,
    ) -> Result<Self, LayoutError> {
        let unsupported = network.features() - Self::SUPPORTS;
        if !unsupported.is_empty() {
            return Err(LayoutError::Unsupported(unsupported));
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
            let filled = network.units_to_carry(a, slots[a].iter().map(|&k| k as usize));
            let known = restrictions.min_units.get(a).copied().unwrap_or(0).max(arc.min_units);
            let max =
                filled.max(arc.min_units).max(needed).max(known * i64::from(is_timed)).min(limit);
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
            units.push(Units { min, most, exact, ..Units::up_to(max, next..next + count, binary) });
            next += count;
        }
        allow_unloaded_units(&network, &mut units, restrictions.is_open);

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

    /// `(term, commodity)` for each of the arc's slots, by rising demand.
    pub fn slots(&self, arc: usize) -> impl Iterator<Item = (u32, u32)> + Clone {
        let first = self.first_slot + self.slots.range(arc).start as u32;
        (first..).zip(self.slots[arc].iter().copied())
    }

    /// Those that take up room in the first measure.
    pub fn loads(&self, arc: usize) -> impl Iterator<Item = (u32, u32)> + Clone {
        self.slots(arc).skip_while(|&(_, k)| self.demand(k) == 0)
    }

    /// The arc's capacity row in each measure that limits it and that its slots take up.
    pub fn knapsacks(&self, arc: usize) -> impl Iterator<Item = Knapsack> {
        let network = &*self.network;
        let knapsack = move |measure: usize| {
            let items = self.slots(arc).map(|(t, k)| (t, network.demand_in(measure, k as usize)));
            let capacity = network.capacity_in(measure, arc);
            (capacity != UNLIMITED && self.units[arc].max > 0)
                .then(|| Knapsack::new(arc, capacity, self.units[arc].clone(), items))
        };
        (0..network.measure_count()).filter_map(knapsack).filter(|row| !row.terms.is_empty())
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
            let returns = empty_cost(network, a).unwrap_or(0.0) * self.units[a].empty as f64;
            arc.cost(self.units[a].most, volume) + returns
        };
        let directs = network.commodities.iter().map(|c| c.direct_cost).filter(|c| c.is_finite());
        let paths = network.paths.cost.iter().copied();
        network.arcs.iter().enumerate().map(on_arc).chain(directs).chain(paths).sum()
    }
}

/// A fleet's units go back empty, or as spare ones where that is cheaper. In a best plan no more of
/// them use a lane than run loaded in all.
fn allow_unloaded_units(network: &Network, units: &mut [Units], is_open: bool) {
    let loaded = units.iter().fold(0, |sum: i64, own| sum.saturating_add(own.most));
    let enough = if is_open { UNLIMITED } else { loaded };
    for (a, (units, arc)) in units[..network.lane_count].iter_mut().zip(&network.arcs).enumerate() {
        let empty_cost = empty_cost(network, a);
        if empty_cost.is_some() {
            units.empty = arc.max_units.min(enough);
        }
        if is_open || empty_cost.is_some_and(|cost| cost > arc.fixed_cost) {
            let room =
                if arc.max_units == UNLIMITED { UNLIMITED } else { arc.max_units - units.most };
            units.spare = room.min(enough);
        }
    }
}

/// `None` for an arc without a fleet.
pub fn empty_cost(network: &Network, arc: usize) -> Option<f64> {
    let fleets = network.fleets.as_ref()?;
    fleets.of(arc).map(|_| fleets.empty_cost[arc])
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
