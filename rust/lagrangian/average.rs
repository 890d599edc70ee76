//! The mean of recent subproblem solutions, which approaches a solution of the relaxed problem.

use super::relaxation::Relaxation;
use crate::network::Lists;

/// Smaller shares of a commodity are left out.
pub(super) const LEAST_SHARE: f32 = 1e-4;

#[derive(Clone, Debug, Default)]
pub struct Average {
    /// Per block.
    pub units: Vec<f64>,
    /// Per arc, about what room in a unit fetches if the arc is at its unit limit, and else 0.
    pub rents: Vec<f64>,
    /// Per arc: `(commodity, share)` for the shares above zero.
    pub flows: Lists<(u32, f32)>,
}

impl Average {
    /// The share of a commodity that a typical flow holds: 1 if none is split.
    pub fn concentration(&self) -> f64 {
        let shares = || self.flows.values().iter().map(|flow| f64::from(flow.1));
        shares().map(|share| share * share).sum::<f64>() / shares().sum::<f64>().max(1e-9)
    }
}

impl Relaxation<'_> {
    /// The mean solution since the last call, or since the blocks or ranges last changed.
    pub fn take_average(&mut self) -> Average {
        let average = self.average();
        self.reset_average();
        average
    }

    fn flows(&self, samples: f32) -> Lists<(u32, f32)> {
        let ledger = &self.ledger;
        let mut shares = vec![0.0; ledger.slot_count()];
        for (choice, &visits) in self.router.visits.iter().enumerate().filter(|(_, n)| **n > 0.0) {
            ledger.slots[choice].iter().for_each(|&slot| shares[slot as usize] += visits);
        }
        let used = |a: usize| {
            let flows = ledger.rows[a].iter().zip(&shares[ledger.rows.range(a)]);
            flows.map(|(&k, &share)| (k, share / samples)).filter(|flow| flow.1 > LEAST_SHARE)
        };
        (0..self.network.arcs.len()).map(used).collect()
    }

    pub(super) fn average(&self) -> Average {
        let (arcs, samples) = (&self.network.arcs, f64::from(self.samples.max(1)));
        let units: Vec<f64> =
            self.accounts.iter().map(|account| account.units_sum / samples).collect();
        let rent = |a: usize| match units[a] > arcs[a].max_units as f64 - 0.1 {
            true => self.accounts[a].rent(),
            false => 0.0,
        };
        let flows = match &self.potentials {
            Some(potentials) => potentials.flows(samples as f32),
            None => self.flows(samples as f32),
        };
        Average { rents: (0..arcs.len()).map(rent).collect(), flows, units }
    }

    pub fn reset_average(&mut self) {
        self.samples = 0;
        self.potentials.iter_mut().for_each(|potentials| potentials.reset_flows());
        self.router.visits.fill(0.0);
        self.accounts.iter_mut().for_each(|account| account.units_sum = 0.0);
    }
}
