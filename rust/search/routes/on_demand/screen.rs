//! Who would gain from room on a lane.
//!
//! Thousands of commodities could take a lane, and a few dozen fill it. They are screened by the
//! rates that they last paid, and only the most hopeful are priced.

use super::open_lanes::OpenLanes;
use super::short_route::{RouteMaker, ShortRoute};
use super::sites::{NONE, Sites};
use crate::search::cost::{Lane, Lanes, Model, Sizes};
use crate::search::params::PARAMS;

/// Gains are ranked by grades, of which this many make the lane's penalty weight.
const GRADES: usize = 48;
const GRADES_PER_WEIGHT: f64 = 16.0;

/// The freight between two sites.
#[derive(Clone, Copy, Debug, Default)]
struct Flow {
    size: f32,
    /// What it last paid per size.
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
pub struct Screen {
    /// Per pair of sites.
    flows: Vec<Flow>,
    /// Per commodity, its pair, its share of the pair's size, and what it last paid per size.
    parts: Vec<(u32, f32, f32)>,
    /// Before the lane and after it; the lane's own end is first.
    approaches: [Vec<Approach>; 2],
    /// `(grade, approach before, approach after)` of the flows that would gain.
    hopefuls: Vec<(u8, u16, u16)>,
    /// Their size by grade.
    sizes: [f32; GRADES],
}

impl Screen {
    pub fn new(sizes: &Sizes, sites: &Sites) -> Self {
        let mut flows = vec![Flow::default(); sites.freight.len()];
        let mut parts = vec![(0, 0.0, 0.0); sizes.commodities.len()];
        for (pair, freight) in sites.freight.iter().enumerate() {
            let size = |&k: &u32| sizes.commodities[k as usize] as f32;
            flows[pair].size = freight.iter().map(size).sum();
            for k in freight {
                parts[*k as usize] = (pair as u32, size(k) / flows[pair].size, 0.0);
            }
        }
        let (approaches, hopefuls) = Default::default();
        Self { flows, parts, approaches, hopefuls, sizes: [0.0; GRADES] }
    }

    pub fn rate(&self, k: usize) -> f64 {
        f64::from(self.parts[k].2)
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

    /// Fills lane `a`, at `units`, with the flows that gain most, as if they could be split.
    pub fn appraise(
        &mut self,
        maker: &RouteMaker,
        open: &OpenLanes,
        lanes: &Lanes<impl Model>,
        a: usize,
        units: f64,
        work: &mut u64,
    ) -> f64 {
        let (mut lane, penalty) = (lanes[a], &lanes.penalty);
        lane.min_units = units;
        self.list_approaches(maker, open, a);
        *work += self.grade(maker, &lane, lane.least_gain(penalty), 1.0 / lane.per_size());
        let (mut load, mut gain, mut best) = (lane.load, 0.0, f64::INFINITY);
        for (grade, &size) in self.sizes.iter().enumerate().rev().filter(|v| *v.1 > 0.0) {
            let rate = (grade as f64 + 0.5) * grade_width(&lane);
            let depth = penalty.softness * (grade as f64 + 0.5) / GRADES_PER_WEIGHT;
            let fullest = (units - penalty.softness + depth) / lane.per_size();
            let taken = f64::from(size).min(fullest - lane.size_of(load));
            if taken <= 0.0 {
                break;
            }
            (load, gain) = (load + lanes.typical.map(|part| part * taken), gain + rate * taken);
            best = best.min(lane.cost_at(load, penalty) - lane.cost - gain);
        }
        best
    }

    /// Lists the routes through lane `a` of the flows that gain most, enough to fill its room.
    pub fn newcomers(
        &mut self,
        maker: &RouteMaker,
        open: &OpenLanes,
        lanes: &Lanes<impl Model>,
        a: usize,
        found: &mut Vec<(u32, ShortRoute)>,
        work: &mut u64,
    ) {
        let (lane, sites) = (&lanes[a], maker.sites);
        let room = (lanes.penalty.softness.min(0.25) - lane.overload()).max(0.0) / lane.per_size();
        self.list_approaches(maker, open, a);
        *work += self.grade(maker, lane, lane.slope(&lanes.penalty), 0.5 * room);
        let mut wanted = (PARAMS.on_demand.overbooking * room) as f32;
        let least = self.sizes.iter().rposition(|size| {
            wanted -= size;
            wanted < 0.0
        });
        let [before, after] = &self.approaches;
        for &(_, i, j) in self.hopefuls.iter().filter(|h| usize::from(h.0) >= least.unwrap_or(0)) {
            let (from, to) = (&before[usize::from(i)], &after[usize::from(j)]);
            if from.site == to.site {
                continue;
            }
            for &k in &sites.freight[sites.pair(from.site, to.site)] {
                let route = maker.over(k as usize, &[from.lane, a as u32, to.lane]);
                found.extend(route.map(|route| (k, route)));
                *work += 2;
            }
        }
    }

    fn list_approaches(&mut self, maker: &RouteMaker, open: &OpenLanes, a: usize) {
        let ends = maker.sites.ends[a];
        for (end, approaches) in self.approaches.iter_mut().enumerate() {
            approaches.clear();
            approaches.push(Approach { rate: 0.0, site: ends[end], lane: NONE });
            let transfer = open.transfers[ends[end] as usize];
            if maker.max_legs > 1 && transfer.is_finite() {
                let links = open.links[1 - end][ends[end] as usize].iter().take(u16::MAX.into());
                approaches.extend(links.filter(|link| link.site != ends[1 - end]).map(|link| {
                    let rate = transfer + open.rates[link.arc as usize];
                    Approach { rate, site: link.site, lane: link.arc }
                }));
            }
        }
    }

    /// Grades the flows between the approaches by what they would gain per size if the lane had
    /// free room, down to a gain of `least`. None counts for more than `room`. Returns the work.
    fn grade(&mut self, maker: &RouteMaker, lane: &Lane<impl Model>, least: f64, room: f64) -> u64 {
        let Self { flows, approaches: [before, after], hopefuls, sizes, .. } = self;
        let (scale, least, room) = ((1.0 / grade_width(lane)) as f32, least as f32, room as f32);
        let mut work = 4;
        hopefuls.clear();
        *sizes = [0.0; GRADES];
        for (i, from) in before.iter().enumerate() {
            let after = if i == 0 || maker.max_legs > 2 { &after[..] } else { &after[..1] };
            let flows = &flows[maker.sites.pair(from.site, 0)..][..maker.sites.count];
            let start = from.rate + lane.unit_cost as f32;
            work += 1 + after.len() as u64 / 12;
            for (j, to) in after.iter().enumerate() {
                let flow = flows[to.site as usize];
                let gain = flow.rate - start - to.rate;
                if gain > least {
                    let grade = ((gain * scale) as usize).min(GRADES - 1);
                    sizes[grade] += flow.size.min(room);
                    hopefuls.push((grade as u8, i as u16, j as u16));
                }
            }
        }
        work + hopefuls.len() as u64 / 4
    }
}

fn grade_width(lane: &Lane<impl Model>) -> f64 {
    lane.penalty_weight * lane.per_size() / GRADES_PER_WEIGHT
}
