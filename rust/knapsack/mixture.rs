//! A block's part in the relaxed solution: a few true loads, each with a share.
//!
//! An item has one bit per load, and loads lie side by side on shelves, so that one pass over the
//! items prices a whole shelf. `Mixer` moves the shares.

use wide::{CmpGt, f32x8};

use super::screen::folded;

pub(super) const MOST_LOADS: usize = u32::BITS as usize;
pub(super) const SHELF: usize = 16;

/// A load that has had no share for this many turns makes way before another shelf is added.
const PATIENCE: u32 = 3;
/// The base follows the mean count of units to within this many.
const DRIFT: f64 = 8.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Shelf {
    pub shares: [f32; SHELF],
    /// Units above the mixture's base, which keeps large counts precise. A vacant place has NaN.
    pub offsets: [f32; SHELF],
    pub units: [i64; SHELF],
    /// The last turn with a share.
    used: [u32; SHELF],
}

impl Shelf {
    const VACANT: Self = Self {
        shares: [0.0; SHELF],
        offsets: [f32::NAN; SHELF],
        units: [-1; SHELF],
        used: [0; SHELF],
    };
}

/// A saved load.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    units: i64,
    share: f32,
}

#[derive(Clone, Debug, Default)]
pub struct Mixture {
    /// The first load is the empty one. There may be no shelf while the block has no units.
    pub(super) shelves: Vec<Shelf>,
    /// Per item, the loads that hold it. Items past the end are in none.
    holders: Vec<u32>,
    pub(super) base: i64,
    /// The mean count of units.
    pub units: f64,
    /// That of the last knapsack.
    pub critical_ratio: f64,
    turn: u32,
    /// Turns between the last two knapsacks, and until the next.
    pub(super) pause: u8,
    pub(super) rest: u8,
}

impl Mixture {
    /// Gives loads the units that they must have, and drops those that have too many.
    pub fn confine(&mut self, min_units: i64, max_units: i64) {
        if self.shelves.is_empty() && min_units == 0 {
            return;
        }
        self.furnish();
        let mut total = 0.0;
        for at in 0..self.places() {
            let Part { units, share } = self.part(at);
            if units > max_units && at > 0 {
                self.place(at, Part { units: -1, share: 0.0 });
            } else if units >= 0 {
                self.place(at, Part { units: units.max(min_units), share });
                total += share;
            }
        }
        match total > 0.0 {
            true => self.shelves.iter_mut().flat_map(|s| &mut s.shares).for_each(|s| *s /= total),
            false => self.shelves[0].shares[0] = 1.0,
        }
        (self.pause, self.rest) = (0, 0);
        self.count_units();
    }

    /// Item `i` becomes number `places[i]`, or is forgotten if that is `u32::MAX`.
    pub fn renumber(&mut self, places: &[u32]) {
        for (holders, &place) in std::mem::take(&mut self.holders).into_iter().zip(places) {
            if holders != 0 && place != u32::MAX {
                *self.holders_mut(place as usize) = holders;
            }
        }
    }

    /// The loads that have a share, and for each item in any of them, which of them hold it.
    pub fn saved(&self) -> (impl Iterator<Item = Part>, impl Iterator<Item = (usize, u32)>) {
        let places = 0..if self.units > 0.0 { self.places() } else { 0 };
        let kept = places.filter(|&at| at == 0 || self.part(at).share > 0.0);
        let mask = kept.clone().fold(0u32, |mask, at| mask | 1 << at);
        let squeezed = move |holders: u32| {
            let (mut rest, mut bits) = (holders & mask, 0);
            while rest != 0 {
                bits |= 1 << (mask & ((1 << rest.trailing_zeros()) - 1)).count_ones();
                rest &= rest - 1;
            }
            bits
        };
        let holders = self.holders.iter().enumerate().filter(move |(_, own)| **own & mask != 0);
        (kept.map(|at| self.part(at)), holders.map(move |(item, &own)| (item, squeezed(own))))
    }

    /// Takes up what was `saved`. `confine` must follow.
    pub fn restore(&mut self, parts: &[Part], holders: impl Iterator<Item = (usize, u32)>) {
        (self.turn, self.base, self.units) = (0, 0, 0.0);
        self.shelves.clear();
        self.shelves.resize(parts.len().div_ceil(SHELF), Shelf::VACANT);
        parts.iter().enumerate().for_each(|(at, &part)| self.place(at, part));
        self.holders.clear();
        holders.for_each(|(item, holders)| *self.holders_mut(item) = holders);
    }

    #[inline(always)]
    pub(super) fn begin_turn(&mut self) {
        self.furnish();
        (self.turn, self.rest) = (self.turn + 1, self.rest.saturating_sub(1));
        for Shelf { shares, used, .. } in &mut self.shelves {
            for lane in 0..SHELF {
                used[lane] = if shares[lane] > 0.0 { self.turn } else { used[lane] };
            }
        }
    }

    #[inline(always)]
    fn furnish(&mut self) {
        if self.shelves.is_empty() {
            self.shelves.push(Shelf::VACANT);
            self.place(0, Part { units: 0, share: 1.0 });
        }
    }

    #[inline(always)]
    fn places(&self) -> usize {
        SHELF * self.shelves.len()
    }

    #[inline(always)]
    fn part(&self, at: usize) -> Part {
        let shelf = &self.shelves[at / SHELF];
        Part { units: shelf.units[at % SHELF], share: shelf.shares[at % SHELF] }
    }

    #[inline(always)]
    fn place(&mut self, at: usize, Part { units, share }: Part) {
        let (shelf, lane) = (&mut self.shelves[at / SHELF], at % SHELF);
        (shelf.units[lane], shelf.shares[lane]) = (units, share);
        shelf.offsets[lane] = if units < 0 { f32::NAN } else { (units - self.base) as f32 };
    }

    #[inline(always)]
    pub(super) fn units_of(&self, at: usize) -> i64 {
        self.part(at).units
    }

    #[inline(always)]
    pub(super) fn share(&mut self, at: usize) -> &mut f32 {
        &mut self.shelves[at / SHELF].shares[at % SHELF]
    }

    #[inline(always)]
    pub(super) fn holders(&self, item: usize) -> u32 {
        self.holders.get(item).copied().unwrap_or(0)
    }

    #[inline(always)]
    pub(super) fn holders_mut(&mut self, item: usize) -> &mut u32 {
        if item >= self.holders.len() {
            self.holders.resize(item + 1, 0);
        }
        &mut self.holders[item]
    }

    /// The loads whose `field` is above `floor`.
    #[inline(always)]
    fn above(&self, floor: f32, field: impl Fn(&Shelf) -> &[f32; SHELF]) -> u32 {
        let mut loads = 0;
        for (index, shelf) in self.shelves.iter().enumerate() {
            for (half, &values) in field(shelf).as_chunks().0.iter().enumerate() {
                let own = f32x8::new(values).cmp_gt(f32x8::splat(floor)).move_mask();
                loads |= (own as u32) << (SHELF * index + 8 * half);
            }
        }
        loads
    }

    /// The loads that have a share.
    #[inline(always)]
    pub(super) fn active(&self) -> u32 {
        self.above(0.0, |shelf| &shelf.shares)
    }

    /// The loads that have at least `units` units.
    #[inline(always)]
    pub(super) fn reaching(&self, units: i64) -> u32 {
        self.above((units - self.base) as f32 - 0.5, |shelf| &shelf.offsets)
    }

    #[inline(always)]
    pub(super) fn count_units(&mut self) {
        for _ in 0..2 {
            let mut sums = [f32x8::ZERO; 2];
            for Shelf { shares, offsets, .. } in &self.shelves {
                for (&shares, &offsets) in shares.as_chunks().0.iter().zip(offsets.as_chunks().0) {
                    let shares = f32x8::new(shares);
                    sums[0] += shares.cmp_gt(f32x8::ZERO) & (shares * f32x8::new(offsets));
                    sums[1] += shares;
                }
            }
            let offset = f64::from(folded(sums[0]) / folded(sums[1]));
            self.units = self.base as f64 + offset;
            if offset.abs() <= DRIFT && (self.base == 0 || self.units > 1.0) {
                return;
            }
            self.base = if self.units > DRIFT { self.units as i64 } else { 0 };
            (0..self.places()).for_each(|at| self.place(at, self.part(at)));
        }
    }

    /// Adds a load with no items, and returns its place. If every place has a share, the new load
    /// takes over the smallest.
    #[inline(always)]
    pub(super) fn add(&mut self, units: i64) -> usize {
        let (turn, count) = (self.turn, self.shelves.len());
        let is_stale = |used: u32| turn - used > PATIENCE;
        if count > 1 && self.shelves[count - 1].used.into_iter().all(is_stale) {
            self.shelves.pop();
        }
        let last_used = |&at: &usize| {
            (self.part(at).share.to_bits(), self.shelves[at / SHELF].used[at % SHELF])
        };
        let mut free = !self.active() & u32::MAX >> (MOST_LOADS - self.places()) & !1;
        let at = loop {
            let at = free.trailing_zeros() as usize;
            if free == 0 && self.places() < MOST_LOADS {
                self.shelves.push(Shelf::VACANT);
                break self.places() - SHELF;
            } else if free == 0 {
                break (1..self.places()).min_by_key(last_used).unwrap_or(1);
            } else if self.units_of(at) < 0 || is_stale(last_used(&at).1) {
                break at;
            }
            free &= free - 1;
        };
        self.place(at, Part { units, ..self.part(at) });
        self.shelves[at / SHELF].used[at % SHELF] = turn;
        self.holders.iter_mut().for_each(|holders| *holders &= !(1 << at));
        at
    }
}
