//! The states of all arcs: their penalised costs, and the waits on them.

use std::ops::{Deref, DerefMut};

use super::lane::Lane;
use super::model::Model;
use super::penalty::Penalty;
use super::sizes::Sizes;
use crate::network::Network;

/// It derefs to a slice with one `Lane` per arc.
#[derive(Clone, Debug)]
pub struct Lanes<L: Model> {
    lanes: Vec<Lane<L>>,
    pub penalty: Penalty,
    /// Per arc, the wait at its `min_units`; empty if no promise depends on a wait.
    pub waits: Vec<f64>,
    /// Freight of size 1, in the mix of all commodities.
    pub typical: L,
}

impl<L: Model> Lanes<L> {
    /// Empty, and with no waits. `weights` are those of the penalty, per arc.
    pub fn new(network: &Network, sizes: &Sizes, weights: &[f64], penalty: Penalty) -> Self {
        let lanes = weights.iter().enumerate().map(|(a, &w)| Lane::new(network, sizes, a, w));
        let all =
            (0..network.commodities.len()).fold(L::default(), |all, k| all + L::of(network, k));
        let typical = all.map(|sum| sum / sizes.total.max(f64::MIN_POSITIVE));
        Self { lanes: lanes.collect(), penalty, waits: Vec::new(), typical }
    }

    #[inline(always)]
    pub fn is_timed(&self) -> bool {
        !self.waits.is_empty()
    }

    /// How the cost of arc `a` would change with `load` more on it.
    #[inline(always)]
    pub fn change(&self, a: u32, load: L) -> f64 {
        let lane = &self.lanes[a as usize];
        lane.cost_at(lane.load + load, &self.penalty) - lane.cost
    }

    #[inline(always)]
    pub fn add(&mut self, a: u32, load: L) {
        let lane = &mut self.lanes[a as usize];
        lane.load = lane.load + load;
        lane.cost = lane.cost_at(lane.load, &self.penalty);
    }

    /// The waits along `arcs`, if the lanes are timed.
    #[inline(always)]
    pub fn wait(&self, arcs: &[u32]) -> f64 {
        arcs.iter().map(|&a| self.waits[a as usize]).sum()
    }
}

impl<L: Model> Deref for Lanes<L> {
    type Target = [Lane<L>];

    #[inline(always)]
    fn deref(&self) -> &[Lane<L>] {
        &self.lanes
    }
}

impl<L: Model> DerefMut for Lanes<L> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Lane<L>] {
        &mut self.lanes
    }
}
