//! The choices that a node with one next stop has.

use std::collections::BTreeMap;

use super::column::Column;
use super::layout::Layout;

/// A node, and a destination of the freight that leaves it.
pub type Door = (u32, u32);

/// A commodity's door at the tail of an arc, and the next stop that the arc leads to.
pub fn stop_of(layout: &Layout, commodity: u32, arc: u32) -> (Door, u32) {
    let (network, arc) = (&layout.network, &layout.network.arcs[arc as usize]);
    ((arc.tail, network.commodities[commodity as usize].destination), arc.head)
}

/// A column for each next stop, by door, wherever freight could take more than one.
pub fn columns(layout: &Layout) -> impl Iterator<Item = Column> + use<> {
    let mut doors: BTreeMap<Door, BTreeMap<u32, Column>> = BTreeMap::new();
    for commodity in 0..layout.commodity_count() as u32 {
        let arcs = layout.usable(commodity as usize).iter().map(|&(arc, _)| arc);
        for arc in arcs.filter(|&arc| layout.network.sets_next_stop(arc as usize)) {
            let (door, next) = stop_of(layout, commodity, arc);
            doors
                .entry(door)
                .or_default()
                .entry(next)
                .or_insert(Column::NextStop { commodity, arc });
        }
    }
    doors.into_values().filter(|stops| stops.len() > 1).flat_map(BTreeMap::into_values)
}
