//! The multipliers of a bound, in a form that does not depend on the engine's memory layout.

pub mod checker;

use crate::lagrangian::Relaxation;
use crate::lagrangian::ascent::Summit;
use crate::network::Lists;

/// Numbers per commodity, for each of several blocks or nodes. Those left out are zero.
#[derive(Clone, Debug, Default)]
pub struct SparseRows {
    pub commodities: Lists<u32>,
    pub values: Vec<f32>,
}

impl SparseRows {
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f32)> + Clone {
        let commodities = self.commodities[row].iter().map(|&k| k as usize);
        commodities.zip(self.values[self.commodities.range(row)].iter().copied())
    }

    fn push(&mut self, commodities: &[u32], values: &[f32]) {
        let nonzero = commodities.iter().zip(values).filter(|(_, value)| **value != 0.0);
        self.commodities.push(nonzero.clone().map(|(&k, _)| k));
        self.values.extend(nonzero.map(|(_, &value)| value));
    }
}

/// Blocks are numbered with the single arcs first, then the arc sets.
#[derive(Clone, Debug, Default)]
pub struct Certificate {
    pub bound: f64,
    /// Per arc set: its arcs in rising order, its unit capacity, and its truck price `μ`.
    pub set_arcs: Lists<u32>,
    pub set_capacities: Vec<i64>,
    pub truck_prices: Vec<f32>,
    /// Per block, `λ`. Where any route is allowed, the rows of single arcs are empty.
    pub prices: SparseRows,
    /// Per node, `π`. Where paths are listed, every row is empty.
    pub potentials: SparseRows,
    /// Per block, the most that it is said to gain. A false one only weakens or slows the proof.
    pub gains: Vec<f64>,
}

impl Certificate {
    pub fn new(relaxation: &mut Relaxation, summit: &Summit) -> Self {
        relaxation.restore(&summit.snapshot);
        let (network, snapshot) = (relaxation.network, &summit.snapshot);
        let mut certificate = Self {
            bound: relaxation.costs.round_up(summit.proof.bound),
            set_arcs: snapshot.blocks.iter().map(|block| block.arcs.clone()).collect(),
            set_capacities: snapshot.blocks.iter().map(|block| block.capacity).collect(),
            truck_prices: snapshot.truck_prices.clone(),
            gains: summit.proof.ceilings.clone(),
            ..Self::default()
        };
        let listed = network.all_listed().is_some();
        match listed {
            true => (0..network.node_count()).for_each(|_| certificate.potentials.push(&[], &[])),
            false => (0..network.arcs.len()).for_each(|_| certificate.prices.push(&[], &[])),
        }
        let rows = relaxation.routing.rows();
        for r in 0..rows.len() {
            let is_node = !listed && r < network.node_count();
            let table = if is_node { &mut certificate.potentials } else { &mut certificate.prices };
            table.push(&rows[r], &snapshot.values[rows.range(r)]);
        }
        certificate
    }
}
