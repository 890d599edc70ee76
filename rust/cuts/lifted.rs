//! Post-processing of SAC-Pack rows: raising profits above 1.
//!
//! An item that cannot travel with `α_t − 1` others gets the profit that just leaves `α_t`
//! unchanged. The paper holds `α_t` at the lowest level in use; holding it at every level in use
//! is tried as well. Items are raised one after another, the greatest flow first.

use super::packing::Packing;
use crate::knapsack::ProfitTable;
use crate::mip::ArcPoint;

/// The most violated of the raised rows, or `None` if no profit can rise.
pub fn raise(packing: &Packing, point: &ArcPoint) -> Option<Packing> {
    let mut held = vec![point.levels.len().min(1), point.levels.len()];
    held.dedup();
    let raised = held.into_iter().filter_map(|count| raise_holding(packing, point, count));
    raised.max_by(|a, b| a.violation(point).total_cmp(&b.violation(point)))
}

fn raise_holding(packing: &Packing, point: &ArcPoint, held: usize) -> Option<Packing> {
    let rooms: Vec<i64> = point.levels[..held].iter().map(|&(t, _)| point.room(t)).collect();
    let top = *rooms.last()?;
    let mut raised = packing.clone();
    raised.0.sort_by(|a, b| point.flows[b.0].total_cmp(&point.flows[a.0]));
    let whole = packing.table(point, top);
    let mut changed = false;
    for at in 0..raised.0.len() {
        let (item, profit) = raised.0[at];
        let demand = point.demands[item];
        let spare = |others: &ProfitTable| {
            let fitting = rooms.iter().filter(|&&room| room >= demand);
            fitting.map(|&room| whole.best(room) - others.best(room - demand)).min().unwrap_or(0)
        };
        // Leaving the item out takes at most its profit off a table, so this spares most DPs.
        if spare(&whole) == 0 {
            continue;
        }
        raised.0[at].1 = 0;
        raised.0[at].1 = spare(&raised.table(point, top)).max(profit);
        changed |= raised.0[at].1 > profit;
    }
    changed.then_some(raised)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn raises_the_large_commodity_of_the_papers_second_example() {
        let point = ArcPoint::new(100, vec![30, 30, 30, 60], vec![0.5; 4], vec![(1, 0.75)]);
        let plain = Packing::of_items(0..4);
        assert_eq!(plain.violation(&point), -0.25);
        let raised = raise(&plain, &point).unwrap();
        assert_eq!(raised, Packing(vec![(0, 1), (1, 1), (2, 1), (3, 2)]));
        assert_eq!(raised.violation(&point), 0.25);
    }

    #[test]
    fn raises_several_profits() {
        let point = ArcPoint::new(100, vec![30, 30, 30, 60, 80], vec![0.3; 5], vec![(1, 0.7)]);
        let raised = raise(&Packing::of_items(0..5), &point).unwrap();
        assert_eq!(raised.0[3..], [(3, 2), (4, 3)]);
    }
}
