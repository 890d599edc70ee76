//! From prices to potentials, and back.

use super::state::PotentialState;
use crate::lagrangian::dual::{Snapshot, Subproblem};
use crate::network::{Direction, Lists, Network, ShortestPaths};

impl PotentialState {
    /// Potentials that prove at least what the snapshot's prices do. They lie halfway between the
    /// distance from the origin and that to the destination, which leaves slack on every arc off
    /// the cheapest routes. The snapshot must have no sets.
    pub fn dominating(&self, network: &Network, snapshot: &Snapshot) -> Vec<f32> {
        let mut values = vec![0.0; self.multipliers.value.len()];
        let mut cursor = self.rows.starts().to_vec();
        let mut trees = [Direction::Forward, Direction::Backward]
            .map(|direction| (direction, ShortestPaths::default()));
        let mut prices = vec![0.0; network.arcs.len()];
        for (k, commodity) in network.commodities.iter().enumerate() {
            snapshot.prices[k].iter().for_each(|&(a, price)| prices[a as usize] = f64::from(price));
            let length = |a: usize| {
                let arc = &network.arcs[a];
                let rate =
                    arc.unit_cost + f64::from(snapshot.capacity_duals[a]) / arc.capacity as f64;
                match commodity.demand <= arc.max_load() {
                    true => prices[a] + rate * commodity.demand as f64,
                    false => f64::INFINITY,
                }
            };
            for ((direction, tree), root) in
                trees.iter_mut().zip([commodity.origin, commodity.destination])
            {
                tree.run(network, root, *direction, None, length);
            }
            snapshot.prices[k].iter().for_each(|&(a, _)| prices[a as usize] = 0.0);
            let (from, to) = (&trees[0].1.distance, &trees[1].1.distance);
            let whole = from[commodity.destination as usize].min(commodity.direct_cost);
            for node in 0..self.node_count {
                let slot = cursor[node] as usize;
                if slot < self.rows.range(node).end && self.rows.values()[slot] == k as u32 {
                    cursor[node] += 1;
                    if self.trips[k].ends.is_some() {
                        values[slot] = (0.5 * (from[node].min(whole) - to[node].min(whole))) as f32;
                    }
                }
            }
        }
        values
    }

    /// Per commodity, `(block, price)` for the prices above zero at the mean potentials.
    pub fn prices(&self, subproblems: &[Subproblem]) -> Lists<(u32, f32)> {
        let (mut profits, mut entries) = (Vec::new(), Vec::new());
        for b in (0..subproblems.len()).filter(|&b| subproblems[b].offer.max_units > 0) {
            self.profits(b, &self.multipliers.mean, &mut profits);
            self.banned[b].iter().for_each(|&item| profits[item as usize] = 0.0);
            let priced = self.items[b].iter().zip(&profits).filter(|(_, profit)| **profit > 0.0);
            entries.extend(priced.map(|(&k, &profit)| (k as usize, (b as u32, profit as f32))));
        }
        Lists::grouped(self.trips.len(), entries.iter().copied())
    }

    fn profits(&self, b: usize, values: &[f32], profits: &mut Vec<f64>) {
        let rate = self.unit_costs.get(b).copied().unwrap_or(0.0);
        let demands = self.demands_of(b);
        profits.clear();
        profits.extend(demands.exact.iter().map(|demand| -rate * demand));
        for term in &self.terms[b] {
            let (row, positions) = (
                &values[self.rows.range(term.row as usize)],
                &self.positions[term.end as usize][b],
            );
            let add = |profit: &mut f64, value: f32| *profit += f64::from(term.sign * value);
            if positions.is_empty() {
                profits.iter_mut().zip(row).for_each(|(profit, &value)| add(profit, value));
            }
            profits
                .iter_mut()
                .zip(positions)
                .for_each(|(profit, &at)| add(profit, row[at as usize]));
        }
    }
}
