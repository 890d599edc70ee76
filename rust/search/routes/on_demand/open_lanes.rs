//! The open lanes, and what a little more freight would pay on them.

use super::sites::{NONE, Sites};
use crate::network::Network;
use crate::search::cost::{Lanes, Model};

/// Rows are padded to a multiple of this, and scanned this many sites at a time.
const CHUNK: usize = 16;

/// An open lane as one of its ends sees it.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub arc: u32,
    /// The other end.
    pub site: u32,
}

/// *Side* 0 looks along the lanes, and side 1 against them.
#[derive(Clone, Debug)]
pub struct OpenLanes {
    /// Per side and site.
    pub links: [Vec<Vec<Link>>; 2],
    /// Per arc, its marginal cost per size; infinite if it is closed.
    pub rates: Vec<f32>,
    /// Per site, the same for a transfer.
    pub transfers: Vec<f32>,
    /// Per side and pair of sites, the least rate of its lanes.
    tables: [Vec<f32>; 2],
    row_len: usize,
}

impl OpenLanes {
    /// With every arc closed.
    pub fn new(network: &Network, sites: &Sites) -> Self {
        let row_len = sites.count.next_multiple_of(CHUNK);
        let is_free = |site: usize| sites.hubs.get(site) == Some(&NONE) && network.transfer[site];
        Self {
            links: [0, 1].map(|_| vec![Vec::new(); sites.count]),
            rates: vec![f32::INFINITY; network.arcs.len()],
            transfers: (0..row_len)
                .map(|site| if is_free(site) { 0.0 } else { f32::INFINITY })
                .collect(),
            tables: [0, 1].map(|_| vec![f32::INFINITY; sites.count * row_len]),
            row_len,
        }
    }

    #[inline(always)]
    pub fn row(&self, side: usize, site: u32) -> &[f32] {
        &self.tables[side][site as usize * self.row_len..][..self.row_len]
    }

    #[inline(always)]
    pub fn is_open(&self, a: u32) -> bool {
        self.rates[a as usize] < f32::INFINITY
    }

    #[inline]
    pub fn update(
        &mut self,
        network: &Network,
        sites: &Sites,
        lanes: &Lanes<impl Model>,
        a: usize,
    ) {
        let (lane, was_open) = (&lanes[a], self.is_open(a as u32));
        let is_open = !lane.is_closed() && lane.max_units > 0.0;
        if !is_open && !was_open {
            return;
        }
        let rate = ((lane.unit_cost + lane.slope(&lanes.penalty)) as f32).min(f32::MAX);
        let mut rate = if is_open { rate } else { f32::INFINITY };
        self.rates[a] = rate;
        let Some(&ends) = sites.ends.get(a) else {
            self.transfers[network.arcs[a].head as usize] = rate;
            return;
        };
        if sites.has_parallel_lanes {
            let parallel = sites.lanes[sites.pair(ends[0], ends[1])].iter();
            rate = parallel.map(|&b| self.rates[b as usize]).fold(rate, f32::min);
        }
        for side in 0..2 {
            let (near, far) = (ends[side] as usize, ends[1 - side]);
            self.tables[side][near * self.row_len + far as usize] = rate;
            if is_open && !was_open {
                self.links[side][near].push(Link { arc: a as u32, site: far });
            } else if !is_open {
                self.links[side][near].retain(|link| link.arc as usize != a);
            }
        }
    }
}

/// Calls `visit(site, sum)` where the sum of the two rows is below `limit`.
#[inline(always)]
pub fn scan(first: &[f32], second: &[f32], limit: f32, mut visit: impl FnMut(u32, f32)) {
    let chunks = first.as_chunks::<CHUNK>().0.iter().zip(second.as_chunks::<CHUNK>().0);
    for (chunk, (first, second)) in chunks.enumerate() {
        let mut hits =
            (0..CHUNK).fold(0, |hits, at| hits | u32::from(first[at] + second[at] < limit) << at);
        while hits != 0 {
            let at = hits.trailing_zeros() as usize % CHUNK;
            visit((chunk * CHUNK + at) as u32, first[at] + second[at]);
            hits &= hits - 1;
        }
    }
}
