//! All the arcs as the search sees them: their soft costs, and the waits on them.

use super::lane::{Lane, Toll};

#[derive(Clone, Debug)]
pub struct Haulage {
    pub toll: Toll,
    pub lanes: Vec<Lane>,
    /// Per arc, the wait at its `min_units`; empty if no promise depends on a wait.
    pub waits: Vec<f64>,
}

impl Haulage {
    #[inline(always)]
    pub fn is_timed(&self) -> bool {
        !self.waits.is_empty()
    }

    /// How the cost of arc `a` would change with `volume` more on it.
    #[inline(always)]
    pub fn extra(&self, a: u32, volume: f64) -> f64 {
        let lane = &self.lanes[a as usize];
        lane.cost_at(lane.load + volume, &self.toll) - lane.cost
    }

    #[inline(always)]
    pub fn add(&mut self, a: u32, volume: f64) {
        let lane = &mut self.lanes[a as usize];
        lane.load += volume;
        lane.cost = lane.cost_at(lane.load, &self.toll);
    }

    /// The waits along `arcs`, in a haulage that is timed.
    #[inline(always)]
    pub fn wait(&self, arcs: &[u32]) -> f64 {
        arcs.iter().map(|&a| self.waits[a as usize]).sum()
    }
}
