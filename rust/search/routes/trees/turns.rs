//! The best *turn* on a commodity's route: at one of its sites it takes another lane, with all the
//! freight that is bound to it there, and goes on like the first freight that it meets.

use super::forest::Forest;
use super::route::{Draft, NONE, TreeRoute};
use crate::search::cost::{Lanes, Model};
use crate::search::params::PARAMS;

/// A way from the turn to a site that no freight for the destination leaves.
#[derive(Clone, Copy, Debug)]
struct Label {
    site: u32,
    price: f64,
    lane: u32,
    parent: u32,
}

/// Scratch space.
#[derive(Clone, Debug, Default)]
pub struct Turns {
    labels: Vec<Label>,
    /// Per arc of the rest of the present route, what the turning freight pays there.
    paid: Vec<f64>,
}

/// The freight that turns, and where.
struct Turn<L> {
    site: u32,
    /// The position in the route of the lane that it gives up.
    leg: usize,
    load: L,
    size: f64,
    /// The next stop that it must keep, if any.
    next_stop: Option<u32>,
}

pub struct Search<'s, L: Model> {
    pub forest: &'s Forest<'s>,
    pub lanes: &'s Lanes<L>,
    pub demands: &'s [L],
    pub k: usize,
    /// The estimated change in cost to beat, and the route that has it.
    pub change: f64,
    pub route: Option<TreeRoute>,
    pub work: u64,
}

impl<L: Model> Search<'_, L> {
    /// Freight that is bound together is turned by its leader alone, unless its lane is being shut.
    pub fn run(&mut self, scratch: &mut Turns, has_parallel_lanes: bool) {
        let Self { forest, demands, k, .. } = *self;
        let (own, d) = (&forest.routes[k], forest.exits.destination(k));
        let alone = |site, leg| Turn {
            site,
            leg,
            load: demands[k],
            size: forest.sizes.commodities[k],
            next_stop: forest.next_stop(site, k),
        };
        if own.is_direct() {
            self.turn(scratch, &alone(forest.network.commodities[k].origin, 0));
        }
        for (leg, [site, _]) in forest.legs(forest.arcs(own)) {
            let (turn, exit) = (alone(site, leg), forest.exits.at(site, d));
            if turn.next_stop.is_none() || has_parallel_lanes {
                self.turn(scratch, &turn);
            }
            let is_shut = self.lanes[exit.lane as usize].max_units == 0.0;
            if turn.next_stop.is_some() && (exit.leader as usize == k || is_shut) {
                let members = forest.exits.members(site, d);
                let load = members.fold(L::default(), |sum, member| sum + demands[member]);
                self.turn(scratch, &Turn { load, size: exit.size.into(), next_stop: None, ..turn });
            }
        }
    }

    /// The estimate takes all the freight to share the rest of this commodity's route.
    fn turn(&mut self, Turns { labels, paid }: &mut Turns, turn: &Turn<L>) {
        let Self { forest, lanes, k, .. } = *self;
        let (own, d, load) = (&forest.routes[k], forest.exits.destination(k), turn.load);
        let (before, rest) = forest.arcs(own).split_at(turn.leg);
        let flow_cost = |a: u32| lanes[a as usize].unit_cost * load.volume();
        let saving = |a: u32| match lanes[a as usize].load.volume() >= load.volume() {
            true => -lanes.change(a, -load),
            false => lanes[a as usize].cost,
        };
        paid.clear();
        paid.extend(rest.iter().map(|&a| flow_cost(a) + saving(a)));
        let present = if own.is_direct() { own.cost } else { paid.iter().sum() };
        let shared = |a: u32| rest.iter().position(|&b| a == b).map(|at| paid[at]);
        let price = |a: u32| shared(a).unwrap_or_else(|| flow_cost(a) + lanes.change(a, load));
        let size = turn.size * if L::VARIES { PARAMS.trees.varying_rates } else { 1.0 };
        // Freight seldom pays less than this. A closed arc is judged by its price alone.
        let least = |a: u32| match f64::from(forest.rates[a as usize].least) {
            rate if rate.is_finite() => shared(a).unwrap_or(rate * size),
            _ => 0.0,
        };
        labels.clear();
        labels.push(Label { site: turn.site, price: 0.0, lane: NONE, parent: NONE });
        self.work += 3;
        let mut at = 0;
        while let Some(&from) = labels.get(at).filter(|_| at < PARAMS.trees.most_labels) {
            let cheapest = Some(forest.toward(from.site, d)).filter(|&lane| {
                forest.rates.get(lane as usize).is_some_and(|rates| rates.least.is_infinite())
            });
            let open = &forest.open[0][from.site as usize];
            self.work += 1 + open.len() as u64 / 2;
            for lane in open.iter().copied().chain(cheapest) {
                let (site, cutoff) = (forest.ends[lane as usize][1], present + self.change);
                let is_barred = turn.next_stop.is_some_and(|stop| stop != site);
                if at == 0 && (is_barred || rest.first() == Some(&lane)) {
                    continue;
                }
                let mut estimate = from.price + least(lane);
                if estimate >= cutoff {
                    continue;
                }
                if site != forest.exits.destinations[d] && forest.exits.at(site, d).count == 0 {
                    let hub = Some(forest.hubs[site as usize]).filter(|&hub| hub != NONE);
                    let price = from.price + (price(lane) + hub.map_or(0.0, price)).max(0.0);
                    let is_beaten = |label: &Label| label.site == site && label.price <= price;
                    if price < cutoff
                        && forest.network.transfer[site as usize]
                        && !labels.iter().any(is_beaten)
                    {
                        labels.push(Label { site, price, lane, parent: at as u32 });
                    }
                    continue;
                }
                if forest.onward(site, d, |a| estimate += least(a)).is_none() || estimate >= cutoff
                {
                    continue;
                }
                let mut total = from.price + price(lane);
                forest.onward(site, d, |a| total += if total < cutoff { price(a) } else { 0.0 });
                self.work += 1;
                if total < cutoff {
                    let mut draft = Draft::of(before);
                    trace(forest, labels, at as u32, &mut draft);
                    draft.push(lane);
                    forest.onward(site, d, |a| draft.push(a));
                    if let Some(route) = forest.finish(k, &draft)
                        && forest.is_on_time(lanes, &route)
                    {
                        (self.change, self.route) = (total - present, Some(route));
                    }
                }
            }
            at += 1;
        }
    }
}

/// Adds the arcs from the turn to the label.
fn trace(forest: &Forest, labels: &[Label], at: u32, draft: &mut Draft) {
    let label = &labels[at as usize];
    if label.parent != NONE {
        trace(forest, labels, label.parent, draft);
        draft.extend(&[label.lane, forest.hubs[label.site as usize]]);
    }
}
