//! What a plan carries and costs, which follows from its routes and units.

use super::{Load, Network, Plan, Route, Routes, with_load};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Costs {
    pub fixed: f64,
    pub flow: f64,
    pub path: f64,
    pub direct: f64,
    pub handling: f64,
    pub opening: f64,
    /// The mean cost of the units that are hired on the day.
    pub extras: f64,
    /// That of the cheapest empty runs that balance the fleets.
    pub empties: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Evaluation {
    /// Per arc, the mean in the first measure.
    pub loads: Vec<i64>,
    pub costs: Costs,
}

impl Costs {
    pub fn total(&self) -> f64 {
        self.fixed
            + self.flow
            + self.path
            + self.direct
            + self.handling
            + self.opening
            + self.extras
            + self.empties
    }
}

impl Evaluation {
    pub fn cost(&self) -> f64 {
        self.costs.total()
    }
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum PlanError {
    #[error("the plan does not have one route per commodity and one count per arc")]
    Length,
    #[error("commodity {0} may not take its route")]
    Route(usize),
    #[error("commodity {0} is late")]
    Late(usize),
    #[error("arc {0} is overloaded, or has units outside its limits")]
    Units(usize),
    #[error("commodity {0} leaves node {1} for another next stop than others for its destination")]
    NextStop(usize, u32),
    #[error("the fleet of arc {0} cannot bring all its units back from that arc's end")]
    Stranded(usize),
}

impl Network {
    /// Per arc, the mean load in the first measure.
    pub fn loads(&self, routes: &[Route]) -> Vec<i64> {
        let mut loads = vec![0; self.arcs.len()];
        for (route, commodity) in routes.iter().zip(&self.commodities) {
            route.arcs().iter().for_each(|&a| loads[a as usize] += commodity.demand);
        }
        loads
    }

    /// The routes with the cheapest units for their loads, the contracts, the lead times and
    /// the fleets. The plan is infeasible where unit limits stand in the way.
    pub fn equip(&self, routes: Routes) -> Plan {
        self.top_up(Plan { routes, units: vec![0; self.arcs.len()] })
    }

    /// Like `equip`, but keeps at least the plan's units.
    pub fn top_up(&self, mut plan: Plan) -> Plan {
        with_load!(self, L => for (a, load) in self.full_loads::<L>(&plan.routes).iter().enumerate() {
            // A fleet may do better to hire a unit than to bring it back, unless promises need it.
            let has_fleet = self.fleets.as_ref().is_some_and(|fleets| fleets.of(a).is_some());
            plan.units[a] = match has_fleet && !(self.has_waits() && self.arcs[a].wait_time > 0.0) {
                true => load.least_units(self, a).max(plan.units[a]),
                false => load.best_units(self, a, plan.units[a]),
            };
        });
        self.add_departures(&plan.routes, &mut plan.units);
        self.reposition(&mut plan);
        plan
    }

    /// Checks a plan and prices it from its routes and units alone.
    pub fn evaluate(&self, plan: &Plan) -> Result<Evaluation, PlanError> {
        if [plan.routes.len(), plan.units.len()] != [self.commodities.len(), self.arcs.len()] {
            return Err(PlanError::Length);
        }
        for (k, route) in plan.routes.iter().enumerate() {
            self.route_cost(k, route).ok_or(PlanError::Route(k))?;
            if !self.is_on_time(&self.commodities[k], route.arcs(), &plan.units) {
                return Err(PlanError::Late(k));
            }
        }
        if let Some((k, node)) = self.split_next_stop(&plan.routes) {
            return Err(PlanError::NextStop(k, node));
        }
        with_load!(self, L => {
            let loads = self.full_loads::<L>(&plan.routes);
            let is_allowed = |a: usize| {
                let allowed = loads[a].least_units(self, a)..=self.arcs[a].max_units;
                allowed.contains(&plan.units[a]) && loads[a].fits(self, a)
            };
            if let Some(a) = (0..self.arcs.len()).find(|&a| !is_allowed(a)) {
                return Err(PlanError::Units(a));
            }
            let runs = self.empty_runs(&plan.units);
            if let Some(a) = runs.stranded {
                return Err(PlanError::Stranded(a));
            }
            let costs = self.costs_of(&plan.routes, &plan.units, &loads);
            let costs = Costs { empties: runs.cost, ..costs };
            Ok(Evaluation { costs, loads: loads.iter().map(|load| load.volume() as i64).collect() })
        })
    }

    /// The plan's cost; infinite if it is not feasible.
    pub fn cost(&self, plan: &Plan) -> f64 {
        self.evaluate(plan).map_or(f64::INFINITY, |priced| priced.cost())
    }

    /// What the routes and units cost, feasible or not. A route that is not allowed counts for 0.
    pub fn costs(&self, routes: &[Route], units: &[i64]) -> Costs {
        let costs =
            with_load!(self, L => self.costs_of(routes, units, &self.full_loads::<L>(routes)));
        Costs { empties: self.empty_runs(units).cost, ..costs }
    }

    fn costs_of(&self, routes: &[Route], units: &[i64], loads: &[impl Load]) -> Costs {
        let mut costs = Costs::default();
        for (k, route) in routes.iter().enumerate() {
            match route {
                Route::Direct => costs.direct += self.route_cost(k, route).unwrap_or(0.0),
                _ if self.listed(k).is_some() => {
                    costs.path += self.route_cost(k, route).unwrap_or(0.0)
                }
                _ => {}
            }
        }
        for (a, arc) in self.arcs.iter().enumerate() {
            let (fixed, flow) = match self.is_hub(a) {
                true => (&mut costs.opening, &mut costs.handling),
                false => (&mut costs.fixed, &mut costs.flow),
            };
            *fixed += arc.units_cost(units[a]);
            *flow += arc.flow_cost(loads[a].volume() as i64);
            costs.extras += loads[a].extras_cost(self, a, units[a]);
        }
        costs
    }
}
