//! A plan under change. Every change is part of a trial, which is then kept or undone.

use super::lane::{Lane, Toll};
use super::menu::Menu;
use crate::network::{Network, Routes};

/// An arc that the trial has changed.
#[derive(Clone, Copy, Debug)]
pub struct Touched {
    pub arc: u32,
    load: f64,
    cost: f64,
    /// Its overload when the trial began, or when the repair last dealt with it.
    pub settled: f64,
}

pub struct State<'a> {
    pub network: &'a Network,
    pub menu: Menu,
    pub toll: Toll,
    pub lanes: Vec<Lane>,
    pub demands: Vec<f64>,
    /// Per commodity, its option.
    pub choice: Vec<u32>,
    /// The plan's true cost, and how many arcs it loads past their limits.
    pub cost: f64,
    pub violations: usize,
    pub touched: Vec<Touched>,
    is_touched: Vec<bool>,
    /// `(commodity, earlier option)`.
    moved: Vec<(u32, u32)>,
    route_change: f64,
    /// Roughly the options priced: a clock that does not depend on the machine.
    pub work: u64,
}

impl<'a> State<'a> {
    pub fn new(network: &'a Network, menu: Menu, plan: &Routes, worths: &[f64]) -> Self {
        let mut state = Self {
            network,
            choice: plan.iter().enumerate().map(|(k, route)| menu.find(k, route) as u32).collect(),
            menu,
            toll: Toll::new(1.0, 0.0),
            lanes: network
                .arcs
                .iter()
                .zip(worths)
                .map(|(arc, &worth)| Lane::new(arc, worth))
                .collect(),
            demands: network.commodities.iter().map(|commodity| commodity.demand as f64).collect(),
            cost: 0.0,
            violations: 0,
            touched: Vec::new(),
            is_touched: vec![false; network.arcs.len()],
            moved: Vec::new(),
            route_change: 0.0,
            work: 0,
        };
        for (&option, demand) in state.choice.iter().zip(&state.demands) {
            state.cost += state.menu.offer(option as usize).cost;
            state
                .menu
                .arcs(option as usize)
                .iter()
                .for_each(|&a| state.lanes[a as usize].load += demand);
        }
        (0..network.arcs.len()).for_each(|a| state.book(a, 0.0));
        state
    }

    pub fn plan_of(&self, choice: &[u32]) -> Routes {
        choice.iter().map(|&option| self.menu.route(option as usize)).collect()
    }

    /// Call before the first trial, and between trials after changing a lane's worth.
    pub fn reprice(&mut self, toll: Toll) {
        self.toll = toll;
        self.lanes.iter_mut().for_each(|lane| lane.reprice(&self.toll));
    }

    /// How the soft cost would change if commodity `k` took `option`.
    #[inline(always)]
    pub fn change_for(&mut self, k: usize, option: usize) -> f64 {
        let (from, to) = (self.menu.offer(self.choice[k] as usize), self.menu.offer(option));
        let (old, new) = (self.menu.arcs_of(from), self.menu.arcs_of(to));
        let mut change = to.cost - from.cost;
        self.work += 2;
        for a in new.iter().filter(|a| !old.iter().any(|b| b == *a)) {
            let lane = &self.lanes[*a as usize];
            change += lane.cost_at(lane.load + self.demands[k], &self.toll) - lane.cost;
        }
        for a in old.iter().filter(|a| !new.iter().any(|b| b == *a)) {
            let lane = &self.lanes[*a as usize];
            change += lane.cost_at(lane.load - self.demands[k], &self.toll) - lane.cost;
        }
        change
    }

    /// Commodity `k`'s best option and the change that it brings, if that is a saving.
    #[inline(always)]
    pub fn best_move(&mut self, k: usize) -> Option<(f64, usize)> {
        let (current, demand) = (self.choice[k] as usize, self.demands[k]);
        let mut present = self.menu.offer(current).cost;
        for &a in self.menu.arcs(current) {
            let lane = &mut self.lanes[a as usize];
            present += lane.cost;
            lane.load -= demand;
            lane.cost = lane.cost_at(lane.load, &self.toll);
            present -= lane.cost;
        }
        let (mut best, mut least) = (current, present * (1.0 - 1e-9));
        'options: for option in self.menu.options(k) {
            let offer = self.menu.offer(option);
            let mut price = offer.cost;
            if price >= least {
                break;
            }
            self.work += 1;
            for &a in self.menu.arcs_of(offer) {
                let lane = &self.lanes[a as usize];
                price += lane.cost_at(lane.load + demand, &self.toll) - lane.cost;
                if price >= least {
                    continue 'options;
                }
            }
            (best, least) = (option, price);
        }
        for &a in self.menu.arcs(current) {
            let lane = &mut self.lanes[a as usize];
            lane.load += demand;
            lane.cost = lane.cost_at(lane.load, &self.toll);
        }
        self.work += 2;
        (best != current).then_some((least - present, best))
    }

    #[inline(always)]
    pub fn assign(&mut self, k: usize, option: usize) {
        let earlier = std::mem::replace(&mut self.choice[k], option as u32);
        self.moved.push((k as u32, earlier));
        for (option, sign) in [(earlier as usize, -1.0), (option, 1.0)] {
            self.route_change += sign * self.menu.offer(option).cost;
            for leg in 0..self.menu.arcs(option).len() {
                let a = self.menu.arcs(option)[leg] as usize;
                self.touch(a);
                let lane = &mut self.lanes[a];
                lane.load += sign * self.demands[k];
                lane.cost = lane.cost_at(lane.load, &self.toll);
            }
        }
        self.work += 3;
    }

    /// Holds arc `a` to a range of units until `release`.
    #[inline(always)]
    pub fn hold(&mut self, a: usize, min_units: f64, max_units: f64) {
        self.touch(a);
        let lane = &mut self.lanes[a];
        (lane.min_units, lane.max_units) = (min_units, max_units);
        lane.cost = lane.cost_at(lane.load, &self.toll);
    }

    #[inline(always)]
    pub fn release(&mut self, a: usize) {
        self.hold(a, 0.0, self.network.arcs[a].max_units as f64);
    }

    /// The change in soft cost since the trial began.
    #[inline(always)]
    pub fn change(&self) -> f64 {
        let lanes =
            self.touched.iter().map(|touched| self.lanes[touched.arc as usize].cost - touched.cost);
        self.route_change + lanes.sum::<f64>()
    }

    pub fn keep(&mut self) {
        self.cost += std::mem::take(&mut self.route_change);
        while let Some(Touched { arc, load, .. }) = self.touched.pop() {
            self.is_touched[arc as usize] = false;
            self.book(arc as usize, load);
        }
        self.moved.clear();
    }

    pub fn undo(&mut self) {
        for Touched { arc, load, cost, .. } in self.touched.drain(..) {
            self.is_touched[arc as usize] = false;
            (self.lanes[arc as usize].load, self.lanes[arc as usize].cost) = (load, cost);
        }
        self.moved.drain(..).rev().for_each(|(k, option)| self.choice[k as usize] = option);
        self.route_change = 0.0;
    }

    #[inline(always)]
    fn touch(&mut self, a: usize) {
        if !std::mem::replace(&mut self.is_touched[a], true) {
            let lane = &self.lanes[a];
            let settled = lane.overload();
            self.touched.push(Touched { arc: a as u32, load: lane.load, cost: lane.cost, settled });
        }
    }

    /// Brings the true cost up to date with an arc whose load was `earlier`.
    fn book(&mut self, a: usize, earlier: f64) {
        let arc = &self.network.arcs[a];
        let (before, after) = (earlier as i64, self.lanes[a].load as i64);
        self.cost += arc.fixed_cost * (arc.units_for(after) - arc.units_for(before)) as f64;
        self.violations += usize::from(after > arc.max_load());
        self.violations -= usize::from(before > arc.max_load());
    }
}
