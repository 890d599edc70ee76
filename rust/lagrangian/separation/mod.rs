//! Finds the blocks that would cut off the averaged solution.

mod cuts;
mod measures;
mod stars;

use crate::lagrangian::dual::Average;
use crate::lagrangian::model::Block;
use crate::network::{Features, Network};

/// Cuts are among them only `with_cuts`.
pub fn separate(network: &Network, average: &Average, with_cuts: bool) -> Vec<Block> {
    let each_measure = 0..network.measure_count();
    let stars = each_measure.clone().flat_map(|measure| stars::find(network, average, measure));
    // Listed paths gain nothing by cuts. Hired units count by their mean, which does not round.
    let has_cuts =
        with_cuts && network.has(Features::ANY_ROUTE) && !network.has(Features::VARIATION);
    let cuts = each_measure.filter(|_| has_cuts);
    let cuts = cuts.flat_map(|measure| cuts::find(network, average, measure));
    stars.chain(measures::find(network, average)).chain(cuts).collect()
}
