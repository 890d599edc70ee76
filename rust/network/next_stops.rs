//! One next stop: all freight that leaves such a node for one destination goes to the same node.

use std::collections::HashMap;

use super::{Features, Network, Route};

impl Network {
    /// Whether arc `a` is a lane out of a node that has one next stop for each destination.
    #[inline]
    pub fn sets_next_stop(&self, a: usize) -> bool {
        !self.is_hub(a) && self.one_next_stop[self.arcs[a].tail as usize]
    }

    /// A commodity that leaves a node for another next stop than an earlier one, and that node.
    pub fn split_next_stop(&self, routes: &[Route]) -> Option<(usize, u32)> {
        if !self.has(Features::NEXT_STOPS) {
            return None;
        }
        let mut stops = HashMap::new();
        routes.iter().zip(&self.commodities).enumerate().find_map(|(k, (route, commodity))| {
            let bound = route.arcs().iter().filter(|&&a| self.sets_next_stop(a as usize));
            let split = bound.map(|&a| &self.arcs[a as usize]).find(|arc| {
                *stops.entry((arc.tail, commodity.destination)).or_insert(arc.head) != arc.head
            });
            split.map(|arc| (k, arc.tail))
        })
    }
}
