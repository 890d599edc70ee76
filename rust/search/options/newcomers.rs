//! Who in a mesh would gain from room on an arc.
//!
//! Thousands of commodities could take a lane, and a few dozen fill it. They are screened by the
//! rates that they last paid, and only the most hopeful are priced.

use super::Options;
use super::mesh::{Mesh, Way};
use super::sites::{NONE, Sites};
use crate::network::Network;
use crate::search::haulage::Haulage;
use crate::search::lane::Lane;
use crate::search::tuning::TUNING;

/// Gains are ranked by grades, of which this many make the worth of the lane's room.
const GRADES: usize = 48;
const GRADES_PER_WORTH: f64 = 16.0;

/// The freight between two sites.
#[derive(Clone, Copy, Debug, Default)]
struct Flow {
    volume: f32,
    /// What it last paid per volume.
    rate: f32,
}

/// How freight gets between a site and one end of the lane.
#[derive(Clone, Copy, Debug)]
struct Approach {
    rate: f32,
    site: u32,
    /// `NONE` at the end itself.
    lane: u32,
}

#[derive(Clone, Debug)]
pub struct Scout {
    /// Per pair of sites.
    flows: Vec<Flow>,
    /// Per commodity, its pair, its share of the pair's volume, and what it last paid per volume.
    parts: Vec<(u32, f32, f32)>,
    /// Before the lane and after it; the lane's own end is first.
    approaches: [Vec<Approach>; 2],
    /// `(grade, approach before, approach after)` of the flows that would gain.
    hopefuls: Vec<(u8, u16, u16)>,
    /// Their volume by grade.
    volumes: [f32; GRADES],
}

impl Scout {
    pub fn new(network: &Network, sites: &Sites) -> Self {
        let mut flows = vec![Flow::default(); sites.freight.len()];
        let mut parts = vec![(0, 0.0, 0.0); network.commodities.len()];
        for (pair, freight) in sites.freight.iter().enumerate() {
            let demand = |&k: &u32| network.commodities[k as usize].demand as f32;
            flows[pair].volume = freight.iter().map(demand).sum();
            for k in freight {
                parts[*k as usize] = (pair as u32, demand(k) / flows[pair].volume, 0.0);
            }
        }
        Self {
            flows,
            parts,
            approaches: Default::default(),
            hopefuls: Vec::new(),
            volumes: [0.0; GRADES],
        }
    }

    #[inline]
    pub fn note_rate(&mut self, k: usize, rate: f64) -> f64 {
        let (pair, share, heard) = &mut self.parts[k];
        let before = std::mem::replace(heard, rate as f32);
        let flow = &mut self.flows[*pair as usize];
        if *share == 1.0 {
            flow.rate = *heard;
        } else if *share > 0.0 {
            flow.rate += *share * (*heard - before);
        }
        f64::from(before)
    }
}

fn grade_width(lane: &Lane) -> f64 {
    lane.worth * lane.per_volume / GRADES_PER_WORTH
}

impl Mesh<'_> {
    /// Grades the flows by what they would gain per volume if lane `a` had free room, down to a
    /// gain of `least`. None counts for more than `room`.
    fn survey(&mut self, a: usize, lane: &Lane, least: f64, room: f64, work: &mut u64) {
        let (ends, grid) = (self.sites.ends[a], &self.grid);
        let Scout { flows, approaches, hopefuls, volumes, .. } = &mut self.scout;
        for (end, approaches) in approaches.iter_mut().enumerate() {
            approaches.clear();
            approaches.push(Approach { rate: 0.0, site: ends[end], lane: NONE });
            let transfer = grid.transfers[ends[end] as usize];
            if self.max_legs > 1 && transfer.is_finite() {
                let links =
                    grid.links[1 - end][ends[end] as usize].iter().take(usize::from(u16::MAX));
                approaches.extend(links.filter(|link| link.site != ends[1 - end]).map(|link| {
                    Approach {
                        rate: transfer + grid.rates[link.arc as usize],
                        site: link.site,
                        lane: link.arc,
                    }
                }));
            }
        }
        let [before, after] = &*approaches;
        let (scale, least, room) = ((1.0 / grade_width(lane)) as f32, least as f32, room as f32);
        hopefuls.clear();
        *volumes = [0.0; GRADES];
        for (i, from) in before.iter().enumerate() {
            let after = if i == 0 || self.max_legs > 2 { &after[..] } else { &after[..1] };
            let flows = &flows[self.sites.pair(from.site, 0)..][..self.sites.count];
            let start = from.rate + lane.unit_cost as f32;
            *work += 1 + after.len() as u64 / 12;
            for (j, to) in after.iter().enumerate() {
                let flow = flows[to.site as usize];
                let gain = flow.rate - start - to.rate;
                if gain > least {
                    let grade = ((gain * scale) as usize).min(GRADES - 1);
                    volumes[grade] += flow.volume.min(room);
                    hopefuls.push((grade as u8, i as u16, j as u16));
                }
            }
        }
        *work += 4 + hopefuls.len() as u64 / 4;
    }

    /// Fills the lane with the flows that gain most, as if they could be split.
    pub(super) fn appraise_lane(
        &mut self,
        a: usize,
        units: f64,
        haulage: &Haulage,
        work: &mut u64,
    ) -> f64 {
        let mut lane = haulage.lanes[a];
        lane.min_units = units;
        let least =
            lane.slope(&haulage.toll).max(TUNING.mesh.least_gain * lane.worth * lane.per_volume);
        self.survey(a, &lane, least, 1.0 / lane.per_volume, work);
        let (mut load, mut gain, mut best) = (lane.load, 0.0, f64::INFINITY);
        for (grade, &volume) in self.scout.volumes.iter().enumerate().rev().filter(|v| *v.1 > 0.0) {
            let rate = (grade as f64 + 0.5) * grade_width(&lane);
            let depth = haulage.toll.softness * (grade as f64 + 0.5) / GRADES_PER_WORTH;
            let fullest = (units - haulage.toll.softness + depth) / lane.per_volume;
            let taken = f64::from(volume).min(fullest - load);
            if taken <= 0.0 {
                break;
            }
            (load, gain) = (load + taken, gain + rate * taken);
            best = best.min(lane.cost_at(load, &haulage.toll) - lane.cost - gain);
        }
        best
    }

    pub(super) fn newcomers_to_lane(
        &mut self,
        a: usize,
        haulage: &Haulage,
        found: &mut Vec<(u32, Way)>,
        work: &mut u64,
    ) {
        let lane = &haulage.lanes[a];
        let room = (haulage.toll.softness.min(0.25) - lane.overload()).max(0.0) / lane.per_volume;
        self.survey(a, lane, lane.slope(&haulage.toll), 0.5 * room, work);
        let Scout { approaches: [before, after], hopefuls, volumes, .. } = &self.scout;
        let mut wanted = (TUNING.mesh.overbooking * room) as f32;
        let least = volumes.iter().rposition(|volume| {
            wanted -= volume;
            wanted < 0.0
        });
        for &(_, i, j) in hopefuls.iter().filter(|h| usize::from(h.0) >= least.unwrap_or(0)) {
            let (from, to) = (&before[usize::from(i)], &after[usize::from(j)]);
            for &k in self.sites.freight[self.sites.pair(from.site, to.site)]
                .iter()
                .filter(|_| from.site != to.site)
            {
                found.extend(
                    self.way(k as usize, &[from.lane, a as u32, to.lane]).map(|way| (k, way)),
                );
                *work += 2;
            }
        }
    }

    /// Any commodity may gain from a hub that opens. Room at a busy one is left to other moves.
    pub(super) fn newcomers_to_hub(
        &mut self,
        a: usize,
        haulage: &Haulage,
        found: &mut Vec<(u32, Way)>,
        work: &mut u64,
    ) {
        if haulage.lanes[a].min_units == 0.0 {
            return;
        }
        for &k in self.sites.freight.values() {
            let demand = self.network.commodities[k as usize].demand as f64;
            let paid = demand * f64::from(self.scout.parts[k as usize].2);
            let way = self.cheapest(haulage, k as usize, demand, paid, work).map(|(_, way)| way);
            found
                .extend(way.filter(|way| self.arcs(way).contains(&(a as u32))).map(|way| (k, way)));
        }
    }
}
