//! The arcs' step: raise each price by its flow, then lower it by what the arc buys at the point
//! where it just breaks even.
//!
//! An arc buys a fraction of one typical load, whose *shape* gives the share of it that each
//! commodity is in. The shapes lie where the subgradient steps keep their momentum. An arc that
//! packs turns its shape a little toward its best true load in every step (Frank and Wolfe's rule).

use multiversion::multiversion;
use rayon::prelude::*;

use super::Strides;
use super::sums::{earnings, squares};
use crate::knapsack::Fleet;
use crate::knapsack::screen::dot;
use crate::lagrangian::iteration::Task;
use crate::lagrangian::ledger::Ledger;
use crate::lagrangian::levels::Ladders;
use crate::lagrangian::multipliers::{PriceRow, PriceRows};
use crate::lagrangian::oracle::Account;
use crate::lagrangian::relaxation::Relaxation;
use crate::lagrangian::tuning::TUNING;
use crate::threads::Parts;

const NEWTON_STEPS: usize = 12;

/// What every task reads.
struct Round<'a> {
    ledger: &'a Ledger,
    ladders: &'a Ladders,
    strides: &'a Strides,
    flows: &'a [f32],
    /// Once arcs may pack, a factor on the size of their riders.
    packing: Option<f32>,
    /// The catalog has just been renewed.
    is_fresh: bool,
    averaging: f32,
}

/// One arc in one step. Each pair has its freight's slots, then its rungs'.
struct ArcStep<'a> {
    rows: [PriceRow<'a>; 2],
    strides: [&'a [f32]; 2],
    room_stride: f32,
    /// The price for room before the arc's units lower it.
    raised: f32,
    fixed_cost: f32,
    open: f32,
    count: f32,
}

impl Relaxation<'_> {
    pub(super) fn move_arcs(&mut self, strides: &Strides, packing: Option<f32>, is_fresh: bool) {
        let (rows, rooms) = (self.multipliers.rows(), self.room_prices.rows());
        let (accounts, rates) =
            (Parts::new(&mut self.accounts), Parts::new(&mut self.router.rates));
        let (ledger, ladders, flows) = (&self.ledger, &self.blueprint.ladders, &self.router.paid);
        let averaging = TUNING.linear.averaging[usize::from(packing.is_some())];
        let shared = Round { ledger, ladders, strides, flows, packing, is_fresh, averaging };
        self.tasks.par_iter_mut().for_each(|task| {
            for a in task.blocks.start..task.blocks.end.min(strides.rooms.len()) {
                // SAFETY: tasks have separate arcs.
                let (account, mut room) = unsafe { (accounts.item(a), rooms.row(a..a + 1)) };
                move_arc(&shared, a, account, &rows, task, &mut room.value[0]);
                room.average(averaging);
                unsafe { *rates.item(a) = room.value[0] / account.fleet.capacity as f32 };
            }
        });
    }
}

#[multiversion(targets("x86_64+avx2+bmi1"))]
fn move_arc(
    shared: &Round,
    a: usize,
    account: &mut Account,
    rows: &PriceRows,
    task: &mut Task,
    room_price: &mut f32,
) {
    let (ledger, fleet, tuning) = (shared.ledger, account.fleet, &TUNING.linear);
    let slots = [ledger.block_slots(a), ledger.rung_slots(shared.ladders.of(a))];
    let flows = slots.clone().map(|slots| &shared.flows[slots]);
    let (demands, capacity) = (ledger.demands(slots[0].clone()).rounded, fleet.capacity as f32);
    let routed = dot(flows[0], demands) / capacity;
    let (fewest, most) = (fleet.min_units as f32, fleet.max_units as f32);
    let mut lane = ArcStep {
        // SAFETY: the caller has this arc's slots to itself.
        rows: slots.clone().map(|slots| unsafe { rows.row(slots) }),
        strides: slots.clone().map(|slots| &shared.strides.prices[slots]),
        room_stride: shared.strides.rooms[a],
        raised: *room_price + shared.strides.rooms[a] * routed,
        fixed_cost: account.gross_price as f32,
        open: account.stance.open.clamp(fewest.min(1.0), most.min(1.0)),
        count: account.stance.count.min(most).max(fewest).max(1.0),
    };
    for ((row, flows), strides) in lane.rows.iter_mut().zip(flows).zip(lane.strides) {
        row.value
            .iter_mut()
            .zip(flows)
            .zip(strides)
            .for_each(|((value, flow), stride)| *value += stride * flow);
    }
    if shared.is_fresh && !account.stance.packs {
        let lumps = squares(demands, flows[0]) / (capacity * capacity);
        let is_lumpy = lane.open > tuning.thick || lumps > tuning.lumpy * lane.open;
        account.stance.packs =
            !slots[1].is_empty() || (shared.packing.is_some() && lane.open > 0.0 && is_lumpy);
        let rider =
            if account.stance.packs { lane.rider(shared) * capacity } else { f32::INFINITY };
        for ((shape, flow), &demand) in lane.rows[0].momentum.iter_mut().zip(flows[0]).zip(demands)
        {
            *shape = if demand < rider || lane.open == 0.0 {
                1.0
            } else {
                (1.2 * flow / lane.open).clamp(0.0, 1.0)
            };
        }
    }
    if account.stance.packs && most > 0.0 {
        lane.turn(shared, a, account, task, routed);
    }
    lane.break_even(fewest.min(1.0), most.min(1.0));
    for (row, strides) in lane.rows.iter_mut().zip(lane.strides) {
        for ((value, shape), stride) in row.value.iter_mut().zip(&*row.momentum).zip(strides) {
            *value = positive(*value - stride * shape * lane.open);
        }
        row.average(shared.averaging);
    }
    // Empty units are bought for as long as room pays for them.
    let (price, stride) = (positive(lane.fixed_cost), lane.room_stride);
    let wanted = if stride > 0.0 { (lane.raised - price) / stride } else { -1.0 };
    let units = wanted.min(most).max(lane.open * lane.count);
    *room_price = if units == wanted { price } else { positive(lane.raised - stride * units) };
    let stance = &mut account.stance;
    stance.open = lane.open;
    stance.count = if stance.packs && lane.open == 1.0 { units } else { lane.count };
    (account.units, account.routed, account.room_price) =
        (units.into(), routed.into(), (*room_price).into());
    account.units_sum += account.units;
}

#[inline(always)]
fn positive(value: f32) -> f32 {
    if value > 0.0 { value } else { 0.0 }
}

impl ArcStep<'_> {
    /// Commodities below this share of a unit are in every load, and pay for room by its price
    /// alone. Packing them would gain little and shake the steps.
    #[inline(always)]
    fn rider(&self, shared: &Round) -> f32 {
        TUNING.linear.riders[usize::from(self.open > TUNING.linear.thick)]
            * shared.packing.unwrap_or(1.0)
    }

    #[inline(always)]
    fn turn(
        &mut self,
        shared: &Round,
        a: usize,
        account: &mut Account,
        task: &mut Task,
        routed: f32,
    ) {
        let (ledger, fleet) = (shared.ledger, account.fleet);
        let demands = ledger.demands(ledger.block_slots(a));
        let (profits, rest) = task.gradient.split_at_mut(demands.rounded.len());
        let mut ahead = [profits, &mut rest[..self.strides[1].len()]];
        let price =
            self.fixed_cost - positive(self.raised - self.room_stride * self.count * self.open);
        let mut held = -price * self.count;
        for ((ahead, row), strides) in ahead.iter_mut().zip(&self.rows).zip(self.strides) {
            let terms = row.value.iter().zip(&*row.momentum).zip(strides);
            for (profit, ((value, shape), stride)) in ahead.iter_mut().zip(terms) {
                *profit = positive(value - stride * shape * self.open);
            }
            held += dot(ahead, row.momentum);
        }
        ledger.sum_rungs(shared.ladders, a, ahead[1], &mut task.bonuses);
        let (rider, mut fares) = (self.rider(shared) * fleet.capacity as f32, 0.0);
        for (profit, &demand) in ahead[0].iter_mut().zip(demands.rounded) {
            fares += if demand < rider { std::mem::take(profit) } else { 0.0 };
        }
        if task.bonuses.is_empty() {
            task.bonuses.push((1, 0.0));
        }
        task.bonuses[0].1 += f64::from(fares);

        let min_units = fleet.min_units.max(i64::from(self.open > 0.0));
        let most = if price < 0.0 { self.count.max(routed) as i64 + 1 } else { i64::MAX };
        let max_units = fleet.max_units.min(most).max(min_units);
        account.fleet = Fleet { price: price.into(), min_units, max_units, ..fleet };
        let load = account.fill(ahead[0], demands, &task.bonuses, &mut task.packer);
        account.fleet = fleet;
        if load.units == 0 {
            return;
        }
        ahead[0]
            .iter_mut()
            .zip(demands.rounded)
            .for_each(|(aim, &demand)| *aim = f32::from(demand < rider));
        task.packer.chosen.iter().for_each(|&item| ahead[0][item as usize] = 1.0);
        let earning = ledger.slots_reached(shared.ladders, a, load.units);
        ahead[1].iter_mut().enumerate().for_each(|(at, aim)| *aim = f32::from(at < earning));
        let more = load.units as f32 - self.count;
        let mut curve = self.room_stride * more * more;
        for ((ahead, row), strides) in ahead.iter_mut().zip(&self.rows).zip(self.strides) {
            ahead.iter_mut().zip(&*row.momentum).for_each(|(aim, shape)| *aim -= shape);
            curve += squares(ahead, strides);
        }
        let turn = match self.open * curve {
            curve if curve > 0.0 => {
                ((load.gain as f32 - held) / curve).clamp(TUNING.linear.least_turn, 1.0)
            }
            _ => 1.0,
        };
        for (ahead, row) in ahead.iter().zip(&mut self.rows) {
            for (shape, aim) in row.momentum.iter_mut().zip(&**ahead) {
                // Subnormal numbers are slow.
                *shape = Some(*shape + turn * aim).filter(|&next| next > 1e-6).unwrap_or(0.0);
            }
        }
        self.count += turn * more;
    }

    /// Finds the fraction at which the load earns its cost.
    #[inline(always)]
    fn break_even(&mut self, least: f32, most: f32) {
        for _ in 0..NEWTON_STEPS {
            let room = positive(self.raised - self.room_stride * self.count * self.open);
            let mut earned = self.count * room;
            let mut slope =
                if room > 0.0 { self.room_stride * self.count * self.count } else { 0.0 };
            for (row, strides) in self.rows.iter().zip(self.strides) {
                let (own, fall) = earnings(row.value, strides, row.momentum, self.open);
                (earned, slope) = (earned + own, slope + fall);
            }
            let surplus = earned - self.fixed_cost * self.count;
            let next = match slope > 0.0 {
                true => self.open + surplus / slope,
                false => {
                    if surplus >= 0.0 {
                        self.open
                    } else {
                        0.0
                    }
                }
            };
            let moved = std::mem::replace(&mut self.open, next.clamp(least, most)) - self.open;
            if (moved * slope).abs() <= 1e-4 * earned && (slope > 0.0 || moved == 0.0) {
                break;
            }
        }
    }
}
