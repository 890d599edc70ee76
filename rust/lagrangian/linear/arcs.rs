//! The arcs' step: raise each price by its flow, then lower it by how far the arc is open at the
//! point where it just breaks even.

use multiversion::multiversion;
use rayon::prelude::*;
use wide::{CmpGt, f32x8};

use super::Strides;
use crate::knapsack::screen::{dot, folded, positive};
use crate::lagrangian::account::Account;
use crate::lagrangian::ledger::Ledger;
use crate::lagrangian::multipliers::PriceRows;
use crate::lagrangian::relaxation::Relaxation;
use crate::lagrangian::tuning::TUNING;
use crate::threads::Parts;

const NEWTON_STEPS: usize = 12;

/// What every task reads.
struct Round<'a> {
    ledger: &'a Ledger,
    strides: &'a Strides,
    flows: &'a [f32],
    rows: PriceRows<'a>,
}

/// One arc in one step, with its prices raised.
struct ArcStep<'a> {
    prices: &'a [f32],
    strides: &'a [f32],
    room_price: f32,
    room_stride: f32,
    fixed_cost: f32,
    /// The units that it has when fully open, before any that room pays for.
    count: f32,
}

impl Relaxation<'_> {
    pub(super) fn move_arcs(&mut self, strides: &Strides) {
        let (rows, rooms) = (self.multipliers.rows(), self.room_prices.rows());
        let (accounts, rates) =
            (Parts::new(&mut self.accounts), Parts::new(&mut self.router.rates));
        let shared = Round { ledger: &self.ledger, strides, flows: &self.router.paid, rows };
        self.tasks.par_iter().for_each(|task| {
            for a in task.blocks.start..task.blocks.end.min(strides.rooms.len()) {
                // SAFETY: tasks have separate arcs.
                let (account, mut room) = unsafe { (accounts.item(a), rooms.row(a..a + 1)) };
                move_arc(&shared, a, account, &mut room.value[0]);
                room.average(TUNING.linear.averaging);
                unsafe { *rates.item(a) = room.value[0] / account.fleet.capacity as f32 };
            }
        });
    }
}

#[multiversion(targets("x86_64+avx2+bmi1"))]
fn move_arc(shared: &Round, a: usize, account: &mut Account, room_price: &mut f32) {
    let (slots, fleet) = (shared.ledger.block_slots(a), account.fleet);
    let (flows, strides) = (&shared.flows[slots.clone()], &shared.strides.prices[slots.clone()]);
    let routed = dot(flows, shared.ledger.demands(slots.clone()).rounded) / fleet.capacity as f32;
    // SAFETY: the caller has this arc's slots to itself.
    let mut row = unsafe { shared.rows.row(slots) };
    for ((value, flow), stride) in row.value.iter_mut().zip(flows).zip(strides) {
        *value += stride * flow;
    }
    let (fewest, most) = (fleet.min_units as f32, fleet.max_units as f32);
    let (room_stride, count) = (shared.strides.rooms[a], fewest.max(1.0));
    let (raised, price) = (*room_price + room_stride * routed, fleet.price as f32);
    let lane = ArcStep {
        prices: row.value,
        strides,
        room_price: raised,
        room_stride,
        fixed_cost: price,
        count,
    };
    let open = lane.break_even(account.open, fewest.min(1.0), most.min(1.0));
    for (value, stride) in row.value.iter_mut().zip(strides) {
        *value = positive(*value - stride * open);
    }
    row.average(TUNING.linear.averaging);
    // Empty units are bought for as long as room pays for them.
    let wanted = if room_stride > 0.0 { (raised - price) / room_stride } else { -1.0 };
    let units = wanted.min(most).max(open * count);
    *room_price = if units == wanted { price } else { positive(raised - room_stride * units) };
    (account.open, account.routed, account.room_price) =
        (open, routed.into(), (*room_price).into());
    account.units_sum += f64::from(units);
}

impl ArcStep<'_> {
    /// The fraction, from `least` to `most`, at which the arc earns its cost.
    #[inline(always)]
    fn break_even(&self, guess: f32, least: f32, most: f32) -> f32 {
        let mut open = guess.clamp(least, most);
        for _ in 0..NEWTON_STEPS {
            let room = positive(self.room_price - self.room_stride * self.count * open);
            let (own, fall) = self.earnings(open);
            let earned = own + self.count * room;
            let slope =
                fall + if room > 0.0 { self.room_stride * self.count * self.count } else { 0.0 };
            let surplus = earned - self.fixed_cost * self.count;
            let next = match (slope > 0.0, surplus >= 0.0) {
                (true, _) => open + surplus / slope,
                (false, true) => open,
                (false, false) => 0.0,
            };
            let moved = std::mem::replace(&mut open, next.clamp(least, most)) - open;
            if (moved * slope).abs() <= 1e-4 * earned && (slope > 0.0 || moved == 0.0) {
                break;
            }
        }
        open
    }

    /// What is left of the prices at `open`, and how fast that falls.
    #[inline(always)]
    fn earnings(&self, open: f32) -> (f32, f32) {
        let term = |price: f32, stride: f32| {
            let left = price - stride * open;
            if left > 0.0 { (left, stride) } else { (0.0, 0.0) }
        };
        let ((prices, price_rest), (strides, stride_rest)) =
            (self.prices.as_chunks::<8>(), self.strides.as_chunks::<8>());
        let (mut earned, mut fall) = (f32x8::ZERO, f32x8::ZERO);
        for (&prices, &strides) in prices.iter().zip(strides) {
            let left = f32x8::new(prices) - f32x8::new(strides) * open;
            earned += left.fast_max(f32x8::ZERO);
            fall += left.cmp_gt(f32x8::ZERO) & f32x8::new(strides);
        }
        let rest = price_rest.iter().zip(stride_rest).map(|(&price, &stride)| term(price, stride));
        rest.fold((folded(earned), folded(fall)), |sum, own| (sum.0 + own.0, sum.1 + own.1))
    }
}
