//! Fits a block's mixture of loads to what its items bid.
//!
//! An item's price falls as it gets room. A step moves share from the load that earns least to the
//! one that earns most, until they earn the same, and now and then the knapsack adds a better load.

use wide::{CmpEq, CmpGt, f32x8, i32x8};

use super::mixture::{MOST_LOADS, Mixture, SHELF};
use super::screen::{folded, positive};
use super::{Effort, Fleet, Load, Packer};

/// A new load must beat the known ones by this fraction of the bids, which exceeds rounding.
const NOVELTY: f32 = 1e-6;

/// Each byte's bits, as numbers.
static BITS: [[f32; 8]; 256] = {
    let (mut table, mut at) = ([[0.0; 8]; 256], 0);
    while at < 8 * 256 {
        table[at / 8][at % 8] = ((at / 8) >> (at % 8) & 1) as f32;
        at += 1;
    }
    table
};

/// What units cost in one turn.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// Its price holds at the present count, and rises by `stiffness` with each unit more.
    pub fleet: Fleet,
    pub stiffness: f64,
    /// Room earns `room_bid` per unit, less `room_stiffness` for each unit, and never less than 0.
    pub room_bid: f64,
    pub room_stiffness: f64,
    pub mixing: &'static Mixing,
}

/// How much work a turn gets. A load's *novelty* is what it gains over the known ones, as a
/// fraction of the bids for one unit.
#[derive(Debug)]
pub struct Mixing {
    pub steps: u32,
    /// A step that gains less than this fraction of the bids is the last.
    pub settled: f32,
    /// The turns between knapsacks halve after a load of this novelty, and else grow by one.
    pub notable: f32,
    pub longest_pause: u8,
    /// After a load of this novelty, the next is sought at once, up to this many in a turn.
    pub striking: f32,
    pub searches: u32,
    /// The knapsack's states: in all, and more for each item.
    pub states: (usize, usize),
    /// The fraction of a unit's worth that it need not find. The prices would make use of that on
    /// every block, so it is less where a block buys less than a unit, down to `thinnest` of one.
    pub tolerance: f64,
    pub thinnest: f64,
}

impl Terms {
    #[inline(always)]
    pub fn room_price(&self, units: f64) -> f64 {
        let price = self.room_bid - self.room_stiffness * units;
        if price > 0.0 { price } else { 0.0 }
    }
}

#[derive(Clone, Copy, Debug)]
struct Bidder {
    item: u32,
    /// If positive, every load with this many units meets the bid, which then takes no room.
    rung: u32,
    demand: f64,
}

/// Eight bids, side by side.
#[derive(Clone, Copy, Debug, Default)]
struct Octet {
    /// With no room at first, and then with the mixture's. They may become negative.
    prices: f32x8,
    /// By how much a price falls from no room to full room.
    stiffness: f32x8,
    /// The loads that meet each bid.
    holders: i32x8,
}

impl Octet {
    /// Per bid, 1 if the load meets it.
    #[inline(always)]
    fn met_by(&self, load: usize) -> i32x8 {
        (self.holders >> load as u32) & i32x8::splat(1)
    }

    #[inline(always)]
    fn change(&self, [from, to]: [usize; 2]) -> f32x8 {
        (self.met_by(to) - self.met_by(from)).round_float()
    }
}

/// The reusable memory for turns.
#[derive(Clone, Debug, Default)]
pub struct Mixer {
    bidders: Vec<Bidder>,
    octets: Vec<Octet>,
    packer: Packer,
    chosen: Vec<u32>,
}

impl Mixer {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.bidders.clear();
        self.octets.clear();
    }

    /// Adds an item of positive price and demand. Items come before rungs.
    #[inline(always)]
    pub fn bid(&mut self, item: usize, price: f32, stiffness: f32, demand: f64) {
        self.push(Bidder { item: item as u32, rung: 0, demand }, price, stiffness);
    }

    /// Adds a bid for at least `units` units. These come by rising units.
    #[inline(always)]
    pub fn bid_for_rung(&mut self, item: usize, price: f32, stiffness: f32, units: i64) {
        self.push(Bidder { item: item as u32, rung: units as u32, demand: 0.0 }, price, stiffness);
    }

    #[inline(always)]
    fn push(&mut self, bidder: Bidder, price: f32, stiffness: f32) {
        let at = self.bidders.len();
        if at.is_multiple_of(8) {
            self.octets.push(Octet::default());
        }
        self.bidders.push(bidder);
        let octet = &mut self.octets[at / 8];
        octet.prices.as_array_mut()[at % 8] = price;
        octet.stiffness.as_array_mut()[at % 8] = stiffness;
    }

    /// After a turn, for each bid in order: `(item, whether it is for a rung, price)`.
    #[inline(always)]
    pub fn outcome(&self) -> impl Iterator<Item = (usize, bool, f32)> {
        let bidders = self.bidders.iter().enumerate();
        bidders.map(|(at, bidder)| (bidder.item as usize, bidder.rung > 0, self.price(at)))
    }

    #[inline(always)]
    fn price(&self, at: usize) -> f32 {
        positive(self.octets[at / 8].prices.as_array_ref()[at % 8])
    }

    #[inline(always)]
    pub fn turn(&mut self, mixture: &mut Mixture, terms: Terms) {
        mixture.begin_turn();
        let volume: f64 = self.bidders.iter().map(|bidder| bidder.demand).sum();
        let carried = (terms.fleet.capacity * mixture.units.max(1.0) / volume).min(1.0);
        let size = self.give_room(mixture) * carried as f32 + terms.fleet.price.abs() as f32;
        let (before, mixing) = (mixture.units, terms.mixing);
        let (mut steps, mut searches) = (mixing.steps, mixing.searches);
        while steps > 0 {
            steps -= 1;
            let room_price = terms.room_price(mixture.units);
            let price = terms.fleet.price + terms.stiffness * (mixture.units - before) - room_price;
            let Some([(mut best, known), (worst, least)]) = self.appraise(mixture, price as f32)
            else {
                break;
            };
            let mut gap = known - least;
            if mixture.rest == 0 && searches > 0 {
                searches -= 1;
                let fleet = Fleet { price, ..terms.fleet };
                let mut novelty = 0.0;
                if let Some((at, gain)) =
                    self.add_load(mixture, fleet, known + NOVELTY * size, mixing)
                {
                    (best, gap) = (at, gain - least);
                    novelty = (gain - known) / size * mixture.units.max(1.0) as f32;
                }
                mixture.pause = match novelty > mixing.notable {
                    true => (mixture.pause / 2).max(1),
                    false => (mixture.pause + 1).min(mixing.longest_pause),
                };
                match novelty > mixing.striking {
                    true => steps += 1,
                    false => mixture.rest = mixture.pause,
                }
            }
            if best == worst || gap.is_nan() || gap <= 0.0 {
                break;
            }
            let more = (mixture.units_of(best) - mixture.units_of(worst)) as f64;
            let room = if room_price > 0.0 || more < 0.0 { terms.room_stiffness } else { 0.0 };
            let curve = ((terms.stiffness + room) * more * more) as f32 + self.curve([worst, best]);
            let is_whole = gap >= curve * *mixture.share(worst);
            let moved = if is_whole { *mixture.share(worst) } else { gap / curve };
            *mixture.share(worst) -= moved;
            *mixture.share(best) += moved;
            mixture.units += f64::from(moved) * more;
            for octet in &mut self.octets {
                octet.prices -= octet.stiffness * moved * octet.change([worst, best]);
            }
            if !is_whole && gap * moved < mixing.settled * size {
                break;
            }
        }
        mixture.count_units();
    }

    /// Lowers each bid by the room that the mixture gives it, and returns their sum.
    #[inline(always)]
    fn give_room(&mut self, mixture: &Mixture) -> f32 {
        let mut rung = (0, 0);
        for (octet, bidders) in self.octets.iter_mut().zip(self.bidders.chunks(8)) {
            for (lane, bidder) in bidders.iter().enumerate().take(8) {
                if bidder.rung > rung.0 {
                    rung = (bidder.rung, mixture.reaching(bidder.rung.into()));
                }
                let holders =
                    if rung.0 > 0 { rung.1 } else { mixture.holders(bidder.item as usize) };
                octet.holders.as_array_mut()[lane] = holders as i32;
            }
        }
        let (active, mut sum) = (mixture.active(), f32x8::ZERO);
        for octet in &mut self.octets {
            let (mut rest, mut room) = (active, f32x8::ZERO);
            while rest != 0 {
                let load = rest.trailing_zeros() as usize;
                room += octet.met_by(load).round_float()
                    * mixture.shelves[load / SHELF].shares[load % SHELF];
                rest &= rest - 1;
            }
            octet.prices -= octet.stiffness * room;
            sum += octet.prices.fast_max(f32x8::ZERO);
        }
        folded(sum)
    }

    /// The best load, and the worst that has a share, each with its gain over the mixture's base.
    /// `None` if the prices have overflowed.
    #[inline(always)]
    fn appraise(&self, mixture: &Mixture, price: f32) -> Option<[(usize, f32); 2]> {
        let none = f32x8::splat(f32::NEG_INFINITY);
        let (mut scores, mut tops) = ([[none; MOST_LOADS / 8]; 2], [none; 2]);
        for (index, shelf) in mixture.shelves.iter().enumerate().take(MOST_LOADS / SHELF) {
            let mut sums = [f32x8::ZERO; 2];
            for (octet, bidders) in self.octets.iter().zip(self.bidders.chunks(8)) {
                let prices = octet.prices.fast_max(f32x8::ZERO).to_array();
                let holders = (octet.holders >> (SHELF * index) as u32).to_array();
                for lane in 0..bidders.len().min(8) {
                    sums[0] += f32x8::new(BITS[usize::from(holders[lane] as u8)]) * prices[lane];
                    sums[1] +=
                        f32x8::new(BITS[usize::from((holders[lane] >> 8) as u8)]) * prices[lane];
                }
            }
            for half in 0..2 {
                let gains = sums[half] - price * f32x8::new(shelf.offsets.as_chunks().0[half]);
                let has_share = f32x8::new(shelf.shares.as_chunks().0[half]).cmp_gt(f32x8::ZERO);
                let own = [gains.cmp_eq(gains).blend(gains, none), has_share.blend(-gains, none)];
                for side in 0..2 {
                    scores[side][2 * index + half] = own[side];
                    tops[side] = tops[side].fast_max(own[side]);
                }
            }
        }
        let count = 2 * mixture.shelves.len();
        let (best, worst) =
            (highest(&scores[0][..count], tops[0])?, highest(&scores[1][..count], tops[1])?);
        Some([best, (worst.0, -worst.1)])
    }

    /// How fast the gap between two loads closes as share moves from the first to the second.
    #[inline(always)]
    fn curve(&self, loads: [usize; 2]) -> f32 {
        let mut sum = f32x8::ZERO;
        for octet in &self.octets {
            let change = octet.change(loads);
            sum += octet.stiffness * (octet.prices.cmp_gt(f32x8::ZERO) & change).fast_max(-change);
        }
        folded(sum)
    }

    /// Adds a load that gains more than `known`, as `appraise` counts, if the knapsack finds one.
    #[inline(always)]
    fn add_load(
        &mut self,
        mixture: &mut Mixture,
        fleet: Fleet,
        known: f32,
        mixing: &Mixing,
    ) -> Option<(usize, f32)> {
        // Where units seem to earn money, the step decides how many more there should be.
        let mut max_units = fleet.max_units;
        if fleet.price < 0.0 {
            let volume: f64 = self.bidders.iter().map(|bidder| bidder.demand).sum();
            max_units =
                max_units.min((2.0 * mixture.units).max(volume / fleet.capacity) as i64 + 1);
        }
        let states = mixing.states.0 + mixing.states.1 * self.bidders.len();
        let effort = Effort {
            states,
            tolerance: mixing.tolerance * mixture.units.clamp(mixing.thinnest, 1.0),
        };
        let bill = fleet.price * mixture.base as f64;
        let load = self.pack(Fleet { max_units, ..fleet }, f64::from(known) - bill, effort);
        mixture.critical_ratio = load.critical_ratio;
        if load.gain + bill <= f64::from(known) || load.gain.is_nan() {
            return None;
        }
        // Items that would pay nothing more ride along, so that fewer loads are needed.
        let mut room = fleet.capacity * load.units as f64 - load.weight;
        for (at, bidder) in self.bidders.iter().enumerate() {
            let is_met = match bidder.rung {
                0 => bidder.demand <= room && self.price(at) == 0.0,
                rung => i64::from(rung) <= load.units,
            };
            if is_met {
                room -= bidder.demand;
                self.chosen.push(at as u32);
            }
        }
        let place = mixture.add(load.units);
        let (bit, share) = (1 << place, *mixture.share(place));
        for octet in &mut self.octets {
            octet.prices += octet.stiffness * share * octet.met_by(place).round_float();
            octet.holders &= i32x8::splat(!bit);
        }
        for at in self.chosen.iter().map(|&at| at as usize) {
            let (octet, bidder) = (&mut self.octets[at / 8], self.bidders[at]);
            octet.holders.as_array_mut()[at % 8] |= bit;
            octet.prices.as_array_mut()[at % 8] -= octet.stiffness.as_array_ref()[at % 8] * share;
            if bidder.rung == 0 {
                *mixture.holders_mut(bidder.item as usize) |= 1 << place;
            }
        }
        Some((place, (load.gain + bill) as f32))
    }

    /// The best load, if it gains more than `known`. Its items are left in `chosen`.
    #[inline(always)]
    fn pack(&mut self, fleet: Fleet, known: f64, effort: Effort) -> Load {
        let Self { bidders, octets, packer, chosen } = self;
        let price = |at: usize| f64::from(positive(octets[at / 8].prices.as_array_ref()[at % 8]));
        let freight = bidders.partition_point(|bidder| bidder.rung == 0);
        let (mut everything, room) = (0.0, fleet.capacity * fleet.max_units as f64);
        packer.clear();
        for (at, bidder) in bidders[..freight].iter().enumerate() {
            if price(at) > 0.0 && bidder.demand <= room {
                packer.offer(at as u32, price(at), bidder.demand);
                everything += price(at);
            }
        }
        let reach = |units: i64| {
            freight + bidders[freight..].partition_point(|b| i64::from(b.rung) <= units)
        };
        let (end, earned) =
            (reach(fleet.max_units), |bids: std::ops::Range<usize>| bids.map(price).sum::<f64>());
        let floor = known - earned(freight..end);
        let mut best = packer.beat(floor, fleet, effort);
        std::mem::swap(chosen, &mut packer.chosen);
        let (ceiling, mut met) = (best.ceiling.max(floor), reach(best.units));
        let mut bonus = earned(freight..met);
        best.gain += bonus;
        while met < end {
            let units = i64::from(bidders[met].rung);
            let more = earned(std::mem::replace(&mut met, reach(units))..met);
            bonus += more;
            let needed = best.gain.max(known) - bonus;
            if more > 0.0 && ceiling.min(everything - fleet.price * units as f64) > needed {
                let exactly = Fleet { min_units: units, max_units: units, ..fleet };
                let load = packer.beat(needed, exactly, effort);
                if load.gain > needed {
                    best = Load { gain: load.gain + bonus, ..load };
                    std::mem::swap(chosen, &mut packer.chosen);
                }
            }
        }
        best
    }
}

/// The place and size of the highest of the scores, whose highest in each lane are `tops`.
#[inline(always)]
fn highest(scores: &[f32x8], tops: f32x8) -> Option<(usize, f32)> {
    let larger = |a: f32, b: f32| if a > b { a } else { b };
    let [a, b, c, d, e, f, g, h] = tops.to_array();
    let top = larger(larger(larger(a, e), larger(c, g)), larger(larger(b, f), larger(d, h)));
    let mut places = 0u32;
    for (index, scores) in scores.iter().enumerate() {
        places |= (scores.cmp_eq(f32x8::splat(top)).move_mask() as u32) << (8 * index);
    }
    (top.is_finite() && places != 0).then_some((places.trailing_zeros() as usize, top))
}
