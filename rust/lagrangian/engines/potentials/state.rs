//! The layout of the potentials, and the flows beside them.

use crate::lagrangian::dual::{DemandTable, Demands, LEAST_SHARE, Multipliers, Subproblem};
use crate::lagrangian::model::{Ban, DIRECT};
use crate::network::{Arc, Finder, Lists, Network};

pub const TAIL: usize = 0;
pub const HEAD: usize = 1;

/// A row that enters an arc's profits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Term {
    pub row: u32,
    /// `TAIL` or `HEAD`: the node whose commodities the row has.
    pub end: u8,
    pub sign: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Trip {
    /// Where its potentials at the origin and the destination lie; `None` if nothing is to decide.
    pub ends: Option<[u32; 2]>,
    /// It never pays more than this.
    pub ceiling: f64,
}

/// What an arc did in its last turn.
#[derive(Clone, Debug, Default)]
pub struct ArcFlow {
    /// `(item, share)`.
    pub shares: Vec<(u32, f32)>,
    /// The square of its move, weighted by the stiffness of the prices.
    pub moved: f32,
    /// An idle arc that is far from paying skips this many turns.
    pub idle_turns: u8,
}

#[derive(Clone, Debug, Default)]
pub struct PotentialState {
    pub multipliers: Multipliers,
    /// Per node and then per set, its commodities.
    pub rows: Lists<u32>,
    pub node_count: usize,
    pub unit_costs: Vec<f64>,
    /// Per block. An arc between two busy nodes has every commodity, and so needs no `positions`.
    pub items: Lists<u32>,
    pub demands: DemandTable,
    /// Per end and block: where its items lie in that node's row; empty if in the same places.
    pub positions: [Lists<u32>; 2],
    /// Per block, the list in `items` whose demands it reads; dense arcs share one, to save cache.
    demand_list: Vec<u32>,
    pub terms: Lists<Term>,
    pub trips: Vec<Trip>,
    /// Per commodity, whether it may not ship direct; per block, the items that it may not carry.
    pub is_captive: Vec<bool>,
    pub banned: Lists<u32>,
    /// Per commodity: the scale of its prices, and the share of it that does not ship direct.
    pub scales: Vec<f32>,
    pub routed: Vec<f32>,
    pub arcs: Vec<ArcFlow>,
    /// Groups of arcs that share no node.
    pub matchings: Lists<u32>,
    /// Per slot: how much more leaves the node than reaches it, or how much crosses the set; and
    /// the price that the arcs see.
    pub excess: Vec<f32>,
    pub ahead: Vec<f32>,
    /// Per item of an arc, the sum of its shares since the averages were reset.
    pub share_sums: Vec<f32>,
    /// The square of the last move to or from shipping direct.
    pub moved_direct: f32,
}

impl PotentialState {
    pub fn new(network: &Network, scales: &[f32]) -> Self {
        let usable = arc_items(network);
        let everyone: Vec<u32> = (0..network.commodities.len() as u32).collect();
        let mut seen = vec![false; everyone.len()];
        let mut own = Self { node_count: network.node_count(), ..Self::default() };
        let mut is_busy = Vec::new();
        for node in 0..network.node_count() {
            let arcs = network.leaving[node].iter().chain(&network.entering[node]);
            let visitors = union(arcs.map(|&a| &usable[a as usize]), &mut seen);
            is_busy.push(network.transfer[node] && 2 * visitors.len() > everyone.len());
            own.rows.push(if is_busy[node] { everyone.clone() } else { visitors });
        }
        let mut first_dense = None;
        for (a, arc) in network.arcs.iter().enumerate() {
            let ends = [arc.tail as usize, arc.head as usize];
            let dense =
                is_busy[ends[TAIL]] && is_busy[ends[HEAD]] && 4 * usable[a].len() > everyone.len();
            let items = if dense { &everyone } else { &usable[a] };
            own.items.push(items.iter().copied());
            own.demand_list.push(if dense { *first_dense.get_or_insert(a) } else { a } as u32);
            own.unit_costs.push(arc.unit_cost);
            for end in [TAIL, HEAD] {
                let row = &own.rows[ends[end]];
                let moved = if row.len() == items.len() { &[] } else { items };
                own.positions[end]
                    .push(moved.iter().map(|k| row.partition_point(|j| j < k) as u32));
            }
        }
        own.place_trips(network);
        own.scales = scales.to_vec();
        own.share_sums = vec![0.0; own.items.values().len()];
        own.arcs = vec![ArcFlow::default(); network.arcs.len()];
        own.matchings = matchings(network);
        own.rows.values().iter().for_each(|&k| own.multipliers.push(scales[k as usize]));
        own.demands.renew(network, own.items.values(), 0);
        own
    }

    fn place_trips(&mut self, network: &Network) {
        let mut finder = Finder::default();
        for (commodity, k) in network.commodities.iter().zip(0u32..) {
            let nodes = [commodity.origin as usize, commodity.destination as usize];
            let trip =
                if finder.search(network, k as usize, &|_| 0.0, f64::INFINITY, 1).is_infinite() {
                    Trip { ends: None, ceiling: commodity.direct_cost }
                } else if commodity.demand == 0 || nodes[0] == nodes[1] {
                    Trip { ends: None, ceiling: 0.0 }
                } else {
                    let slot = |node| {
                        self.rows.range(node).start + self.rows[node].partition_point(|&j| j < k)
                    };
                    Trip {
                        ends: Some(nodes.map(|node| slot(node) as u32)),
                        ceiling: commodity.direct_cost,
                    }
                };
            self.trips.push(trip);
        }
    }

    pub fn arc_count(&self) -> usize {
        self.unit_costs.len()
    }

    /// The slots of the nodes come before those of the sets.
    pub fn node_slots(&self) -> usize {
        self.rows.starts()[self.node_count] as usize
    }

    fn link_rows(&mut self, network: &Network, subproblems: &[Subproblem]) {
        let mut links = Vec::new();
        for (a, arc) in network.arcs.iter().enumerate() {
            links.push((a, arc.head as usize, HEAD, 1.0));
            links.push((a, arc.tail as usize, TAIL, -1.0));
        }
        for (b, subproblem) in subproblems.iter().enumerate().skip(self.arc_count()) {
            let Some(centre) = subproblem.block.centre(network) else { continue };
            let row = b - self.arc_count() + self.node_count;
            links.push((b, row, TAIL, 1.0));
            for (a, _) in subproblem.block.members() {
                links.push((
                    a,
                    row,
                    if network.arcs[a].tail == centre { TAIL } else { HEAD },
                    -1.0,
                ));
            }
        }
        let links = links.iter().filter(|link| subproblems[link.0].offer.max_units > 0);
        let terms =
            links.map(|&(b, row, end, sign)| (b, Term { row: row as u32, end: end as u8, sign }));
        self.terms = Lists::grouped(subproblems.len(), terms);
    }

    #[inline(always)]
    pub fn demands_of(&self, b: usize) -> Demands<'_> {
        self.demands.slice(self.items.range(self.demand_list[b] as usize))
    }

    /// Lays out the rows of the subproblems' sets. `origins` gives each one's place among the earlier.
    pub fn replace_sets(
        &mut self,
        network: &Network,
        subproblems: &[Subproblem],
        origins: &[Option<usize>],
    ) {
        let (arcs, earlier_starts) =
            (self.arc_count(), self.rows.starts()[self.node_count..].to_vec());
        let earlier = self.multipliers.split_off(earlier_starts[0] as usize);
        self.rows.truncate(self.node_count);
        self.items.truncate(arcs);
        self.demand_list.truncate(arcs);
        self.positions.iter_mut().for_each(|positions| positions.truncate(arcs));
        for ((subproblem, origin), b) in subproblems[arcs..].iter().zip(origins).zip(arcs as u32..)
        {
            let centre = subproblem.block.centre(network);
            let items = centre.map_or(Vec::new(), |centre| self.rows[centre as usize].to_vec());
            for (at, &k) in items.iter().enumerate() {
                match origin {
                    Some(c) => self.multipliers.push_from(
                        &earlier,
                        (earlier_starts[*c] - earlier_starts[0]) as usize + at,
                    ),
                    None => self.multipliers.push(self.scales[k as usize]),
                }
            }
            self.rows.push(items.iter().copied());
            self.items.push(items);
            self.demand_list.push(b);
            self.positions.iter_mut().for_each(|positions| positions.push([]));
        }
        self.demands.renew(network, self.items.values(), self.items.starts()[arcs] as usize);
    }

    /// Notes which blocks are closed, and who is banned.
    pub fn confine(&mut self, network: &Network, subproblems: &[Subproblem], bans: &[Ban]) {
        self.link_rows(network, subproblems);
        self.is_captive = vec![false; self.trips.len()];
        bans.iter()
            .filter(|ban| ban.1 == DIRECT)
            .for_each(|ban| self.is_captive[ban.0 as usize] = true);
        let places = bans.iter().filter(|ban| ban.1 != DIRECT).filter_map(|&(k, a)| {
            Some((a as usize, self.items[a as usize].binary_search(&k).ok()? as u32))
        });
        self.banned = Lists::grouped(subproblems.len(), places);
        [self.excess, self.ahead] = [(); 2].map(|()| vec![0.0; self.rows.values().len()]);
        for (k, trip) in self.trips.iter().enumerate() {
            self.routed[k] = if self.is_captive[k] { 1.0 } else { self.routed[k] };
            if let Some([from, to]) = trip.ends {
                self.excess[from as usize] -= self.routed[k];
                self.excess[to as usize] += self.routed[k];
            }
        }
        for (a, (flow, subproblem)) in self.arcs.iter_mut().zip(subproblems).enumerate() {
            (flow.idle_turns, flow.moved) = (0, 0.0);
            flow.shares
                .retain(|own| subproblem.offer.max_units > 0 && !self.banned[a].contains(&own.0));
            for term in &self.terms[a] {
                let excess = &mut self.excess[self.rows.range(term.row as usize)];
                let positions = &self.positions[term.end as usize][a];
                for &(item, share) in &flow.shares {
                    excess[*positions.get(item as usize).unwrap_or(&item) as usize] -=
                        term.sign * share;
                }
            }
        }
    }

    /// Takes up a saved solution, or starts with nothing carried if there is no `flows`.
    pub fn resume(&mut self, routed: &[f32], flows: &Lists<(u32, f32)>) {
        self.arcs.iter_mut().for_each(|flow| flow.shares.clear());
        self.arcs.iter_mut().zip(flows.iter()).for_each(|(flow, saved)| flow.shares.extend(saved));
        self.routed = if flows.is_empty() { vec![1.0; self.trips.len()] } else { routed.to_vec() };
    }

    /// Per arc, the share of `samples` iterations in which it carried each commodity.
    pub fn flows(&self, samples: f32) -> Lists<(u32, f32)> {
        let used = |a| {
            let counts = self.items[a].iter().zip(&self.share_sums[self.items.range(a)]);
            counts
                .filter(|(_, count)| **count > LEAST_SHARE * samples)
                .map(|(&k, &count)| (k, count / samples))
        };
        (0..self.arc_count()).map(used).collect()
    }
}

/// Per arc, the commodities with a demand that can use it.
fn arc_items(network: &Network) -> Lists<u32> {
    let usable = network.usable_arcs();
    let loading =
        usable.iter().zip(0..).filter(|&(_, k)| network.commodities[k as usize].demand > 0);
    let pairs = loading.flat_map(|(arcs, k)| arcs.iter().map(move |&a| (a as usize, k)));
    Lists::grouped(network.arcs.len(), pairs)
}

/// Colours the arcs: each joins the first matching in which both its ends are free.
fn matchings(network: &Network) -> Lists<u32> {
    let mut taken = vec![Vec::new(); network.node_count()];
    let place = |(arc, a): (&Arc, u32)| {
        let ends = [arc.tail as usize, arc.head as usize];
        let is_free = |&round: &usize| ends.iter().all(|&end| taken[end].get(round) != Some(&true));
        let round =
            (0..network.arcs.len()).find(is_free).expect("there is a matching for each arc");
        for end in ends {
            let own = &mut taken[end];
            own.resize(own.len().max(round + 1), false);
            own[round] = true;
        }
        (round, a)
    };
    let places: Vec<_> = network.arcs.iter().zip(0..).map(place).collect();
    Lists::grouped(taken.iter().map(Vec::len).max().unwrap_or(0), places.iter().copied())
}

/// The sorted union of sorted lists.
fn union<'a>(lists: impl Iterator<Item = &'a [u32]>, seen: &mut [bool]) -> Vec<u32> {
    let is_new = |&k: &u32| !std::mem::replace(&mut seen[k as usize], true);
    let mut all: Vec<u32> = lists.flatten().copied().filter(is_new).collect();
    all.iter().for_each(|&k| seen[k as usize] = false);
    all.sort();
    all
}
