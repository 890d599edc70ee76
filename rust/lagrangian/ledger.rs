//! Where the multipliers lie.
//!
//! Each arc, rung and arc set has a *row* of prices, in that order. A row has a *slot* only for the
//! commodities that have a catalogued way over it, or a price left from one; the others pay
//! nothing there. So memory and work follow the routes in use.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::account::{Account, DemandTable, Demands};
use super::blueprint::Blueprint;
use super::catalog::Catalog;
use crate::network::{Lists, Network};
use crate::threads::Parts;

/// Below this many choices, a ledger is laid out on one thread.
const SMALLEST_SHARE: usize = 4_000;

#[derive(Clone, Debug, Default)]
pub struct Ledger {
    pub catalog: Arc<Catalog>,
    /// Per row, its commodities in rising order.
    pub rows: Lists<u32>,
    /// Per commodity, `(row, slot)`.
    pub entries: Lists<(u32, u32)>,
    /// Per choice, the slots that it pays.
    pub slots: Lists<u32>,
    /// Per arc, the rows of the sets that hold it.
    pub sets_of: Lists<u32>,
    first_rung: usize,
    first_set: usize,
    /// Per slot.
    demands: DemandTable,
}

/// The entries of a run of commodities, before their slots are known.
struct Draft {
    commodities: Range<usize>,
    entries: Lists<(u32, u32)>,
    /// Per choice, positions among the entries.
    slots: Lists<u32>,
    /// Per row, how many of the entries are in it; later, the next slot to give them.
    counts: Vec<u32>,
}

impl Ledger {
    /// `priced(k, rows)` adds the rows in which commodity `k` has a slot whatever its ways are.
    /// They come first among its entries, in the same order.
    pub fn new(
        network: &Network,
        blueprint: &Blueprint,
        accounts: &[Account],
        catalog: Arc<Catalog>,
        priced: impl Fn(usize, &mut Vec<u32>) + Sync,
    ) -> Self {
        let (first_rung, count) = (network.arcs.len(), network.commodities.len());
        let first_set = first_rung + blueprint.ladders.rungs().len();
        let sets = accounts[first_rung..].iter().zip(first_set as u32..);
        let members = sets.flat_map(|(set, row)| set.block.members().map(move |(a, _)| (a, row)));
        let sets_of = Lists::grouped(first_rung, members);
        let mut ledger = Self { catalog, sets_of, first_rung, first_set, ..Self::default() };

        let row_count = first_set + accounts.len() - first_rung;
        let parts = (ledger.catalog.len() / SMALLEST_SHARE).clamp(1, rayon::current_num_threads());
        let draft = |part: usize| {
            let commodities = part * count / parts..(part + 1) * count / parts;
            ledger.draft(network, blueprint, commodities, row_count, &priced)
        };
        let mut drafts: Vec<Draft> = (0..parts).into_par_iter().map(draft).collect();
        let mut starts = vec![0];
        for row in 0..row_count {
            let mut next = starts[row];
            for draft in &mut drafts {
                next += std::mem::replace(&mut draft.counts[row], next);
            }
            starts.push(next);
        }
        let mut commodities = vec![0; starts[row_count] as usize];
        let owners = Parts::new(&mut commodities);
        drafts.par_iter_mut().for_each(|draft| draft.give_slots(&owners));
        for draft in drafts {
            ledger.entries.append(draft.entries);
            ledger.slots.append(draft.slots);
        }
        ledger.demands.renew(network, &commodities, 0);
        ledger.rows = Lists::from_parts(starts, commodities).expect("the counts add up");
        ledger
    }

    fn draft(
        &self,
        network: &Network,
        blueprint: &Blueprint,
        commodities: Range<usize>,
        row_count: usize,
        priced: impl Fn(usize, &mut Vec<u32>),
    ) -> Draft {
        let (mut entries, mut slots) = (Lists::default(), Lists::default());
        let (mut counts, mut places) = (vec![0; row_count], vec![u32::MAX; row_count]);
        let (mut own, mut paid) = (Vec::new(), Vec::new());
        for k in commodities.clone() {
            let (commodity, base) = (&network.commodities[k], entries.values().len() as u32);
            priced(k, &mut own);
            own.iter().zip(base..).for_each(|(&row, at)| places[row as usize] = at);
            for choice in self.catalog.choices.range(k) {
                let mut pay = |row: u32| {
                    if places[row as usize] == u32::MAX {
                        places[row as usize] = base + own.len() as u32;
                        own.push(row);
                    }
                    paid.push(places[row as usize]);
                };
                let (arcs, levels) = self.catalog.legs(choice);
                for (&a, &level) in arcs.iter().zip(levels) {
                    if commodity.demand > 0 {
                        pay(a);
                        self.sets_of[a as usize].iter().copied().for_each(&mut pay);
                    }
                    if level > 0 {
                        let rungs = blueprint.ladders.paid(a as usize, level, commodity);
                        rungs.for_each(|rung| pay(self.rung_row(rung) as u32));
                    }
                }
                slots.push(paid.drain(..));
            }
            for &row in &own {
                places[row as usize] = u32::MAX;
                counts[row as usize] += 1;
            }
            entries.push(own.drain(..).map(|row| (row, 0)));
        }
        Draft { commodities, entries, slots, counts }
    }

    #[inline]
    pub fn block_row(&self, b: usize) -> usize {
        if b < self.first_rung { b } else { b - self.first_rung + self.first_set }
    }

    #[inline]
    pub fn rung_row(&self, rung: usize) -> usize {
        self.first_rung + rung
    }

    #[inline]
    pub fn block_slots(&self, b: usize) -> Range<usize> {
        self.rows.range(self.block_row(b))
    }

    /// The slots of a run of rungs, which lie together.
    #[inline]
    pub fn rung_slots(&self, rungs: Range<usize>) -> Range<usize> {
        let start = |rung: usize| self.rows.starts()[self.rung_row(rung)] as usize;
        start(rungs.start)..start(rungs.end)
    }

    /// `Σ (demand / capacity)² / stride` over arc `a`'s slots. The step of its price for room is
    /// in inverse proportion to that.
    pub fn give(&self, a: usize, capacity: i64, strides: &[f32]) -> f32 {
        let slots = self.block_slots(a);
        let terms = self.demands(slots.clone()).rounded.iter().zip(&strides[slots]);
        terms.map(|(demand, stride)| (demand / capacity as f32).powi(2) / stride).sum()
    }

    pub fn slot_count(&self) -> usize {
        self.rows.values().len()
    }

    #[inline(always)]
    pub fn demands(&self, slots: Range<usize>) -> Demands<'_> {
        self.demands.slice(slots)
    }
}

impl Draft {
    fn give_slots(&mut self, owners: &Parts<u32>) {
        for (list, k) in self.commodities.clone().enumerate() {
            let range = self.entries.range(list);
            for (row, slot) in &mut self.entries.values_mut()[range] {
                *slot = self.counts[*row as usize];
                self.counts[*row as usize] += 1;
                // SAFETY: each slot is given out once.
                unsafe { *owners.item(*slot as usize) = k as u32 };
            }
        }
        let entries = self.entries.values();
        self.slots.values_mut().iter_mut().for_each(|at| *at = entries[*at as usize].1);
    }
}
