//! `mcnd._core.Network`.

use numpy::{Element, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use super::arrays::{
    Array, field, index_field, invalid, lane_array, lists_field, read_plan, read_stated_plan,
};
use crate::network::{
    Arc, Commodity, Costs, FixedRoutes, Fleets, Measure, Network, Node, Paths, RouteLimits,
    Statement, Variation,
};
use crate::threads::with_threads;

/// Loads, units, and the fields of `Costs`.
type EvaluationArrays<'py> =
    (Array<'py, i64>, Array<'py, i64>, (f64, f64, f64, f64, f64, f64, f64, f64));

#[pyclass(name = "Network", module = "mcnd._core", frozen)]
pub struct PyNetwork(pub std::sync::Arc<Network>);

#[pymethods]
impl PyNetwork {
    #[new]
    fn new(py: Python<'_>, data: &Bound<'_, PyAny>) -> PyResult<Self> {
        let (rules, scale) = (&data.getattr("rules")?, data.getattr("volume_scale")?.extract()?);
        let optional =
            |name: &str| data.getattr(name).map(|part| (!part.is_none()).then_some(part));
        let statement = Statement {
            nodes: read_nodes(data, rules, scale)?,
            arcs: read_arcs(data, rules, scale)?,
            commodities: read_commodities(data, rules)?,
            paths: optional("paths")?.as_ref().map(read_paths).transpose()?,
            limits: optional("limits")?.as_ref().map(read_limits).transpose()?,
            fixed: Some(FixedRoutes {
                is_fixed: field(rules, "is_fixed")?,
                paths: read_paths(&rules.getattr("fixed_paths")?)?,
            }),
            measures: read_measures(rules)?,
            variation: read_variation(data, rules, scale)?,
            fleets: read_fleets(data, rules)?,
        };
        Ok(Self(py.detach(|| Network::stated(statement)).map_err(invalid)?.into()))
    }

    /// The names of the rules in force.
    fn features(&self) -> Vec<String> {
        self.0.features().names()
    }

    fn is_large(&self) -> bool {
        self.0.regime().is_large
    }

    fn evaluate<'py>(&self, routes: &Bound<'py, PyAny>) -> PyResult<EvaluationArrays<'py>> {
        let (py, plan) = (routes.py(), read_stated_plan(&self.0, routes)?);
        let priced = py.detach(|| self.0.evaluate(&plan)).map_err(invalid)?;
        let Costs { fixed, flow, path, direct, handling, opening, extras, empties } = priced.costs;
        let [loads, units] = [&priced.loads, &plan.units].map(|own| lane_array(py, &self.0, own));
        Ok((loads, units, (fixed, flow, path, direct, handling, opening, extras, empties)))
    }

    fn equip<'py>(&self, routes: &Bound<'py, PyAny>) -> PyResult<Array<'py, i64>> {
        Ok(lane_array(routes.py(), &self.0, &read_plan(&self.0, routes)?.units))
    }

    fn empty_units<'py>(&self, units: PyReadonlyArray1<'py, i64>) -> PyResult<Array<'py, i64>> {
        let (py, units) = (units.py(), sized(units.as_array().to_vec(), self.0.lane_count)?);
        let mut empty = py.detach(|| self.0.empty_runs(&units)).units;
        empty.resize(units.len(), 0);
        Ok(PyArray1::from_vec(py, empty))
    }

    fn unroutable(&self, py: Python<'_>, threads: usize) -> Vec<usize> {
        py.detach(|| with_threads(threads, || self.0.unroutable()))
    }
}

/// An array that must have `count` entries.
fn column<T: Element + Copy>(
    owner: &Bound<'_, PyAny>,
    name: &str,
    count: usize,
) -> PyResult<Vec<T>> {
    sized(field(owner, name)?, count)
}

fn sized<T>(values: Vec<T>, count: usize) -> PyResult<Vec<T>> {
    if values.len() == count { Ok(values) } else { Err(invalid("columns differ in length")) }
}

fn read_nodes(
    data: &Bound<'_, PyAny>,
    rules: &Bound<'_, PyAny>,
    scale: f64,
) -> PyResult<Vec<Node>> {
    let transfer: Vec<bool> = field(data, "transfer")?;
    let count = transfer.len();
    let handling_cost = column::<f64>(rules, "handling_cost", count)?;
    let handling_time = column(rules, "handling_time", count)?;
    let max_throughput = column(rules, "max_throughput", count)?;
    let opening_cost = column(rules, "opening_cost", count)?;
    let one_next_stop = column(rules, "one_next_stop", count)?;
    let node = |at: usize| Node {
        transfer: transfer[at],
        handling_cost: handling_cost[at] / scale,
        handling_time: handling_time[at],
        max_throughput: max_throughput[at],
        opening_cost: opening_cost[at],
        one_next_stop: one_next_stop[at],
    };
    Ok((0..count).map(node).collect())
}

fn read_arcs(data: &Bound<'_, PyAny>, rules: &Bound<'_, PyAny>, scale: f64) -> PyResult<Vec<Arc>> {
    let tail = index_field(data, "tail")?;
    let count = tail.len();
    let head = sized(index_field(data, "head")?, count)?;
    let capacity = column(data, "capacity", count)?;
    let fixed_cost = column(data, "fixed_cost", count)?;
    let unit_cost = column::<f64>(data, "unit_cost", count)?;
    let min_units = column(rules, "min_units", count)?;
    let max_units = column(data, "max_units", count)?;
    let transit_time = column(rules, "transit_time", count)?;
    let wait_time = column(rules, "wait_time", count)?;
    let arc = |a: usize| Arc {
        tail: tail[a],
        head: head[a],
        capacity: capacity[a],
        fixed_cost: fixed_cost[a],
        unit_cost: unit_cost[a] / scale,
        min_units: min_units[a],
        max_units: max_units[a],
        transit_time: transit_time[a],
        wait_time: wait_time[a],
    };
    Ok((0..count).map(arc).collect())
}

fn read_commodities(data: &Bound<'_, PyAny>, rules: &Bound<'_, PyAny>) -> PyResult<Vec<Commodity>> {
    let origin = index_field(data, "origin")?;
    let count = origin.len();
    let destination = sized(index_field(data, "destination")?, count)?;
    let demand = column(data, "demand", count)?;
    let direct_cost = column(data, "direct_cost", count)?;
    let lead_time = column(rules, "lead_time", count)?;
    let commodity = |k: usize| Commodity {
        origin: origin[k],
        destination: destination[k],
        demand: demand[k],
        direct_cost: direct_cost[k],
        lead_time: lead_time[k],
    };
    Ok((0..count).map(commodity).collect())
}

fn read_measures(rules: &Bound<'_, PyAny>) -> PyResult<Vec<Measure>> {
    let read = |measure: PyResult<Bound<'_, PyAny>>| {
        let measure = &measure?;
        Ok(Measure { demand: field(measure, "demand")?, capacity: field(measure, "capacity")? })
    };
    rules.getattr("measures")?.try_iter()?.map(read).collect()
}

fn read_variation(
    data: &Bound<'_, PyAny>,
    rules: &Bound<'_, PyAny>,
    scale: f64,
) -> PyResult<Option<Variation>> {
    let deviation: Vec<f64> = field(rules, "demand_sd")?;
    if deviation.iter().all(|&sd| sd == 0.0) {
        return Ok(None);
    }
    let extra_cost = match rules.getattr("extra_cost")?.is_none() {
        true => field(data, "fixed_cost")?,
        false => field(rules, "extra_cost")?,
    };
    Ok(Some(Variation { deviation: deviation.iter().map(|sd| sd * scale).collect(), extra_cost }))
}

fn read_fleets(data: &Bound<'_, PyAny>, rules: &Bound<'_, PyAny>) -> PyResult<Option<Fleets>> {
    let fleet = field::<i64>(rules, "fleet")?.into_iter().map(|fleet| u32::try_from(fleet).ok());
    Ok(Fleets::new(fleet.collect(), field(data, "empty_cost")?))
}

fn read_paths(paths: &Bound<'_, PyAny>) -> PyResult<Paths> {
    Ok(Paths {
        first: index_field(paths, "first")?,
        arcs: lists_field(paths, "start", "arcs")?,
        cost: field(paths, "cost")?,
    })
}

fn read_limits(limits: &Bound<'_, PyAny>) -> PyResult<RouteLimits> {
    let max_legs: Option<usize> = limits.getattr("max_legs")?.extract()?;
    Ok(RouteLimits {
        max_legs: max_legs.unwrap_or(usize::MAX),
        length: field(limits, "length")?,
        max_length: field(limits, "max_length")?,
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyNetwork>()
}
