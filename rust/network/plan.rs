//! A plan is one route per commodity. Loads, units and cost follow from the routes.

use super::Network;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Route {
    Direct,
    Arcs(Vec<u32>),
}

impl Route {
    pub fn arcs(&self) -> &[u32] {
        match self {
            Self::Direct => &[],
            Self::Arcs(arcs) => arcs,
        }
    }
}

pub type Plan = Vec<Route>;

#[derive(Clone, Debug, PartialEq)]
pub struct Evaluation {
    pub loads: Vec<i64>,
    pub units: Vec<i64>,
    pub fixed_cost: f64,
    pub flow_cost: f64,
    pub path_cost: f64,
    pub direct_cost: f64,
}

impl Evaluation {
    pub fn cost(&self) -> f64 {
        self.fixed_cost + self.flow_cost + self.path_cost + self.direct_cost
    }
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum PlanError {
    #[error("the plan does not have one route per commodity")]
    Length,
    #[error("commodity {0} may not take its route")]
    Route(usize),
    #[error("arc {0} is overloaded")]
    Overloaded(usize),
}

impl Network {
    /// The path or direct cost of the route; `None` if the commodity may not take it.
    pub fn route_cost(&self, k: usize, route: &Route) -> Option<f64> {
        let commodity = &self.commodities[k];
        match (route, &self.paths) {
            (Route::Direct, _) => Some(commodity.direct_cost).filter(|cost| cost.is_finite()),
            (Route::Arcs(arcs), None) => self.is_route(commodity, arcs).then_some(0.0),
            (Route::Arcs(arcs), Some(paths)) => {
                let listed = paths.of(k).filter(|&p| paths.arcs[p] == arcs[..]);
                listed.map(|p| paths.cost[p]).reduce(f64::min)
            }
        }
    }

    /// Checks a plan and prices it from its routes alone.
    pub fn evaluate(&self, plan: &[Route]) -> Result<Evaluation, PlanError> {
        if plan.len() != self.commodities.len() {
            return Err(PlanError::Length);
        }
        let mut loads = vec![0; self.arcs.len()];
        let (mut path_cost, mut direct_cost) = (0.0, 0.0);
        for (k, route) in plan.iter().enumerate() {
            let cost = self.route_cost(k, route).ok_or(PlanError::Route(k))?;
            match route {
                Route::Direct => direct_cost += cost,
                Route::Arcs(_) => path_cost += cost,
            }
            for &a in route.arcs() {
                loads[a as usize] += self.commodities[k].demand;
            }
        }
        let (mut fixed_cost, mut flow_cost) = (0.0, 0.0);
        let mut units = Vec::with_capacity(loads.len());
        for (a, (arc, &load)) in self.arcs.iter().zip(&loads).enumerate() {
            if load > arc.max_load() {
                return Err(PlanError::Overloaded(a));
            }
            units.push(arc.units_for(load));
            fixed_cost += arc.fixed_cost * units[a] as f64;
            flow_cost += arc.unit_cost * load as f64;
        }
        Ok(Evaluation { loads, units, fixed_cost, flow_cost, path_cost, direct_cost })
    }
}
