//! Which freight would gain from turning on to a lane, at its tail or one stop before.

use super::exits::Exit;
use super::forest::Forest;
use super::route::{Draft, NONE, TreeRoute};
use crate::network::Lists;
use crate::search::cost::{Lanes, Model};
use crate::search::params::PARAMS;

#[derive(Clone, Copy, Debug)]
struct Hopeful {
    /// Per size, if the lane had free room.
    gain: f32,
    size: f32,
    /// Its leader, and the position in that one's route at which it turns.
    k: u32,
    leg: u32,
    /// The lane that would bring it to the tail, or `NONE`.
    feeder: u32,
}

/// What freight for one destination meets on the lane.
#[derive(Clone, Copy, Debug)]
struct Prospect {
    /// Per size, from the tail on.
    rate: f32,
    /// The size of the freight at the tail that would have to turn though it gains nothing, and
    /// what it would lose.
    dragged: f32,
    loss: f32,
}

#[derive(Clone, Debug)]
pub struct Screen {
    /// Per site, the free commodities that start there and may ship direct.
    optional: Lists<u32>,
    /// Per destination.
    prospects: Vec<Prospect>,
    /// Best first.
    hopefuls: Vec<Hopeful>,
}

impl Screen {
    pub fn new(forest: &Forest) -> Self {
        let commodities = forest.network.commodities.iter().zip(0u32..);
        let optional = commodities
            .filter(|&(own, k)| own.direct_cost.is_finite() && forest.is_free(k as usize))
            .map(|(own, k)| (own.origin as usize, k));
        let optional = Lists::grouped(forest.network.site_count(), optional);
        Self { optional, prospects: Vec::new(), hopefuls: Vec::new() }
    }

    /// The change in cost if lane `a` ran `units`, and took the freight that gains most.
    pub fn appraise(
        &mut self,
        forest: &Forest,
        lanes: &Lanes<impl Model>,
        a: usize,
        units: f64,
        work: &mut u64,
    ) -> f64 {
        let (mut lane, penalty) = (lanes[a], &lanes.penalty);
        lane.min_units = units;
        *work += self.rank(forest, a, lane.unit_cost, lane.least_gain(penalty));
        let (mut load, mut cost, mut gain) = (lane.load, lane.cost_at(lane.load, penalty), 0.0);
        for hopeful in &self.hopefuls {
            let more = load + lanes.typical.map(|part| part * f64::from(hopeful.size));
            let (then, own) = (lane.cost_at(more, penalty), f64::from(hopeful.gain * hopeful.size));
            if then - cost < own {
                (load, cost, gain) = (more, then, gain + own);
            }
        }
        cost - lane.cost - gain
    }

    /// Lists the routes through lane `a` of the freight that gains most, enough to fill its room.
    pub fn newcomers(
        &mut self,
        forest: &Forest,
        lanes: &Lanes<impl Model>,
        a: usize,
        found: &mut Vec<(u32, TreeRoute)>,
        work: &mut u64,
    ) {
        let (lane, [tail, head]) = (&lanes[a], forest.ends[a]);
        let room = (lanes.penalty.softness.min(0.25) - lane.overload()).max(0.0) / lane.per_size();
        *work += self.rank(forest, a, lane.unit_cost, lane.slope(&lanes.penalty));
        let mut wanted = PARAMS.trees.overbooking * room;
        for &Hopeful { size, k, leg, feeder, .. } in &self.hopefuls {
            if wanted < 0.0 {
                break;
            }
            wanted -= f64::from(size).min(0.25 * room);
            *work += 2;
            let mut draft = Draft::of(&forest.arcs(&forest.routes[k as usize])[..leg as usize]);
            if feeder != NONE {
                draft.extend(&[feeder, forest.hubs[tail as usize]]);
            }
            draft.push(a as u32);
            forest.onward(head, forest.exits.destination(k as usize), |a| draft.push(a));
            found.extend(forest.finish(k as usize, &draft).map(|route| (k, route)));
        }
    }

    /// Ranks the freight that would gain more than `least` per size. Returns the work done.
    fn rank(&mut self, forest: &Forest, a: usize, unit_cost: f64, least: f64) -> u64 {
        let (network, [tail, head], least) = (forest.network, forest.ends[a], least as f32);
        let rate = |a: u32| forest.rates.get(a as usize).map_or(0.0, |rates| rates.marginal);
        let is_bound = network.one_next_stop[tail as usize];
        let prospect = |(d, exit): (usize, &Exit)| {
            let mut sum = unit_cost as f32;
            let mut returns = forest.exits.destinations[d] == tail;
            let onward = forest.onward(head, d, |a| {
                sum += rate(a);
                returns |= forest.ends[a as usize][1] == tail;
            });
            let rate = if onward.is_none() || returns { f32::INFINITY } else { sum };
            let must_turn = is_bound && exit.count > 0 && exit.lane as usize != a;
            let dragged = if must_turn && exit.rate - rate <= least { exit.size } else { 0.0 };
            Prospect { rate, dragged, loss: (dragged * (rate - exit.rate)).max(0.0) }
        };
        self.prospects.clear();
        self.prospects.extend(forest.exits.row(tail).iter().enumerate().map(prospect));
        self.hopefuls.clear();
        self.gather(forest, (tail, NONE), 0.0, least, |exit| exit.lane as usize != a);
        let feeders = &forest.open[1][tail as usize];
        let feeders = if network.transfer[tail as usize] { &feeders[..] } else { &[] };
        for &feeder in feeders.iter().filter(|&&lane| forest.ends[lane as usize][0] != head) {
            let start = rate(feeder) + rate(forest.hubs[tail as usize]);
            let site = forest.ends[feeder as usize][0];
            self.gather(forest, (site, feeder), start, least, |e| !is_bound || e.lane != feeder);
        }
        let scanned = self.prospects.len() * (6 + feeders.len()) / 12;
        let work = 4 + scanned + self.hopefuls.len();
        self.hopefuls.sort_unstable_by(|a, b| b.gain.total_cmp(&a.gain));
        self.hopefuls.truncate(PARAMS.trees.most_hopefuls);
        work as u64
    }

    /// Adds the freight at `site`, which would pay `start` per size to get to the tail by `feeder`.
    #[inline(always)]
    fn gather(
        &mut self,
        forest: &Forest,
        (site, feeder): (u32, u32),
        start: f32,
        least: f32,
        is_new: impl Fn(&Exit) -> bool,
    ) {
        let Self { optional, prospects, hopefuls } = self;
        let mut offer = |exit: &Exit, prospect: &Prospect| {
            let size = exit.size + prospect.dragged;
            let gain = ((exit.rate - start - prospect.rate) * exit.size - prospect.loss) / size;
            if gain > least {
                hopefuls.push(Hopeful { gain, size, k: exit.leader, leg: exit.leg, feeder });
            }
        };
        for (exit, prospect) in forest.exits.row(site).iter().zip(&*prospects) {
            if exit.rate - start - prospect.rate > least && exit.count > 0 && is_new(exit) {
                offer(exit, prospect);
            }
        }
        for &k in &optional[site as usize] {
            let (route, size) = (&forest.routes[k as usize], forest.sizes.commodities[k as usize]);
            if route.is_direct() {
                let (size, rate) = (size as f32, (route.cost / size) as f32);
                let exit = Exit { leader: k, size, rate, ..Exit::default() };
                offer(&exit, &prospects[forest.exits.destination(k as usize)]);
            }
        }
    }
}
