//! The arc sets' step. A set stands for one cut-set row here, and its truck price is that row's
//! multiplier. The row is drawn up again whenever that price is zero.

use super::Strides;
use crate::cuts::Rounding;
use crate::knapsack::screen::dot;
use crate::lagrangian::relaxation::Relaxation;
use crate::lagrangian::tuning::TUNING;

impl Relaxation<'_> {
    pub(super) fn move_sets(&mut self, strides: &Strides, is_fresh: bool) {
        let (arcs, sets) = self.accounts.split_at_mut(self.network.arcs.len());
        if sets.is_empty() {
            return;
        }
        let (ledger, tuning, rows) = (&self.ledger, &TUNING.linear, self.multipliers.rows());
        for (c, set) in sets.iter_mut().enumerate() {
            let slots = ledger.block_slots(arcs.len() + c);
            // SAFETY: one row is alive at a time.
            let (row, flows) =
                (unsafe { rows.row(slots.clone()) }, &self.router.paid[slots.clone()]);
            let (mut units, mut give) = (0.0, 0.0);
            for (a, count) in set.block.members().filter(|&(a, _)| arcs[a].units > 0.0) {
                let count = count as f32;
                units += count * arcs[a].units as f32;
                give += count * count * ledger.sets_of[a].len() as f32
                    / arcs[a].stance.stiffness.max(1e-30);
            }
            let (stance, price) = (&mut set.stance, &mut self.truck_prices.value[c]);
            if is_fresh {
                if *price == 0.0 {
                    let demands = ledger.demands(slots.clone()).exact;
                    stance.allowance =
                        draw_row(row.momentum, flows, demands, units, set.fleet.capacity);
                    stance.excess = 0.0;
                }
                let own = row.momentum.iter().zip(&strides.prices[slots]);
                stance.stiffness =
                    1.0 / own.map(|(shape, stride)| shape * shape / stride).sum::<f32>();
            }
            let excess = dot(row.momentum, flows) - stance.allowance - units;
            let ahead = 2.0 * excess - std::mem::replace(&mut stance.excess, excess);
            let most = tuning.set_leap * self.truck_prices.scale[c];
            let step = tuning.set_weight * ahead / (give + 1.0 / stance.stiffness).max(1e-30);
            *price = (*price + step.clamp(-most, most)).max(0.0);
            set.units_sum += f64::from(units);
        }
        self.pass_on_prices(0.0);
        let rows = self.multipliers.rows();
        for (c, &price) in self.truck_prices.value.iter().enumerate() {
            // SAFETY: one row is alive at a time.
            let mut row = unsafe { rows.row(self.ledger.block_slots(self.network.arcs.len() + c)) };
            row.value
                .iter_mut()
                .zip(&*row.momentum)
                .for_each(|(value, shape)| *value = price * shape);
            row.average(tuning.averaging[1]);
        }
        self.truck_prices.average(tuning.averaging[1]);
    }
}

/// Writes the shapes of the row that `flows` break the most, and returns its allowance.
fn draw_row(shapes: &mut [f32], flows: &[f32], demands: &[f64], units: f32, capacity: f64) -> f32 {
    let is_inside = |flow: f32| flow > units.fract();
    let inside = flows.iter().zip(demands).filter(|(flow, _)| is_inside(**flow));
    shapes.fill(0.0);
    let Some(rounding) = Rounding::new(inside.map(|(_, demand)| demand).sum(), capacity) else {
        return 0.0;
    };
    let mut allowance = -rounding.limit;
    for ((shape, &flow), &demand) in shapes.iter_mut().zip(flows).zip(demands) {
        let own = if is_inside(flow) { rounding.apply(demand) } else { -rounding.apply(-demand) };
        allowance += if is_inside(flow) { own } else { 0.0 };
        *shape = own as f32;
    }
    allowance as f32
}
