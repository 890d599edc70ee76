//! The arcs that one subproblem stands for.

use crate::network::{Network, UNLIMITED};

/// Arcs that act as one: whatever crosses them fits in `Σ counts[i] × units(arcs[i])` units of
/// `capacity`. Block `a` is arc `a` alone; the blocks after those are found during the run.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Block {
    /// In rising order.
    pub arcs: Vec<u32>,
    pub counts: Vec<i64>,
    /// The measure, from 0, in which that holds. A further measure gets a knapsack on an arc by a
    /// set of that arc alone.
    pub measure: usize,
    pub capacity: i64,
    /// If the arcs are all the lanes that leave a group of sites. It then has no loads.
    pub cut: Option<Cut>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cut {
    /// In rising order.
    pub sites: Vec<u32>,
    /// The whole units that the freight needs which has no other way out.
    pub units: i64,
}

impl Block {
    /// Each arc must limit the measure.
    pub fn new(network: &Network, mut arcs: Vec<u32>, measure: usize, capacity: i64) -> Self {
        arcs.sort_unstable();
        let count = |&a: &u32| (network.capacity_in(measure, a as usize) + capacity - 1) / capacity;
        Self { counts: arcs.iter().map(count).collect(), arcs, measure, capacity, cut: None }
    }

    /// The lanes that leave `sites`; `None` if there is none, or one does not limit the measure.
    pub fn cut(network: &Network, sites: Vec<u32>, measure: usize, capacity: i64) -> Option<Self> {
        let mut is_inside = vec![false; network.site_count()];
        sites.iter().for_each(|&site| is_inside[site as usize] = true);
        let leaves = |from: u32, to: u32| {
            is_inside[network.site(from) as usize] && !is_inside[network.site(to) as usize]
        };
        let lanes = network.arcs[..network.lane_count].iter().zip(0..);
        let arcs: Vec<u32> =
            lanes.filter(|(arc, _)| leaves(arc.tail, arc.head)).map(|(_, a)| a).collect();
        let captives = network.commodities.iter().enumerate().filter(|(_, commodity)| {
            commodity.direct_cost.is_infinite() && leaves(commodity.origin, commodity.destination)
        });
        let volume: i64 = captives.map(|(k, _)| network.demand_in(measure, k)).sum();
        let cut = Some(Cut { sites, units: (volume + capacity - 1) / capacity });
        let limits = |&a: &u32| network.capacity_in(measure, a as usize) != UNLIMITED;
        (!arcs.is_empty() && arcs.iter().all(limits))
            .then(|| Self { cut, ..Self::new(network, arcs, measure, capacity) })
    }

    /// The units that it has in any plan.
    pub fn least_units(&self) -> i64 {
        self.cut.as_ref().map_or(0, |cut| cut.units)
    }

    pub fn members(&self) -> impl Iterator<Item = (usize, i64)> + Clone {
        self.arcs.iter().zip(&self.counts).map(|(&a, &count)| (a as usize, count))
    }

    /// How many of the block's units one unit of its arc `a` counts for.
    pub fn count_of(&self, a: usize) -> i64 {
        self.arcs.binary_search(&(a as u32)).map_or(0, |at| self.counts[at])
    }

    /// What one of the block's units costs on its average arc.
    pub fn mean_fixed_cost(&self, network: &Network) -> f64 {
        let costs = self.members().map(|(a, count)| network.arcs[a].fixed_cost / count as f64);
        costs.sum::<f64>() / self.arcs.len() as f64
    }

    /// The node that all the arcs leave, or else enter. A simple route meets such a block once,
    /// so it can have loads. `None` for a cut.
    pub fn centre(&self, network: &Network) -> Option<u32> {
        let arcs = || self.arcs.iter().map(|&a| &network.arcs[a as usize]);
        let first = arcs().next().filter(|_| self.cut.is_none())?;
        let shared_tail = arcs().all(|arc| arc.tail == first.tail).then_some(first.tail);
        shared_tail.or_else(|| arcs().all(|arc| arc.head == first.head).then_some(first.head))
    }
}
