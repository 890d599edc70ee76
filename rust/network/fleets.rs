//! Fleets: at every node, as many units of one arrive as leave, loaded or empty.

use super::amounts::is_amount;

#[derive(Clone, Debug, PartialEq)]
pub struct Fleets {
    /// They are numbered from 0.
    pub count: usize,
    /// Per lane, the price of running a unit empty. It counts only on the lanes of a fleet.
    pub empty_cost: Vec<f64>,
    /// Per lane.
    fleet: Vec<Option<u32>>,
}

impl Fleets {
    /// From the fleet and the price of each lane; `None` if no lane has a fleet.
    pub fn new(fleet: Vec<Option<u32>>, empty_cost: Vec<f64>) -> Option<Self> {
        let count = *fleet.iter().flatten().max()? as usize + 1;
        Some(Self { count, empty_cost, fleet })
    }

    /// The fleet of arc `a`. That of a hub has none.
    #[inline]
    pub fn of(&self, a: usize) -> Option<usize> {
        self.fleet.get(a).copied().flatten().map(|fleet| fleet as usize)
    }

    pub(super) fn is_valid(&self, lanes: usize) -> bool {
        [self.fleet.len(), self.empty_cost.len()] == [lanes; 2]
            && self.empty_cost.iter().copied().all(is_amount)
    }
}
