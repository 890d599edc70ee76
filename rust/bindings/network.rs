//! `mcnd._core.Network`.

use numpy::IntoPyArray;
use pyo3::prelude::*;

use super::arrays::{
    Array, ListArrays, field, index_field, invalid, list_arrays, lists_field, read_plan,
};
use crate::network::{Arc, Commodity, Network, Paths};
use crate::threads::with_threads;

/// Loads, units, and the fixed, flow, path and direct costs.
type EvaluationArrays<'py> = (Array<'py, i64>, Array<'py, i64>, (f64, f64, f64, f64));

#[pyclass(name = "Network", module = "mcnd._core", frozen)]
pub struct PyNetwork(pub std::sync::Arc<Network>);

#[pymethods]
impl PyNetwork {
    #[new]
    fn new(py: Python<'_>, data: &Bound<'_, PyAny>) -> PyResult<Self> {
        let transfer = field(data, "transfer")?;
        let (arcs, commodities) = (read_arcs(data)?, read_commodities(data)?);
        let listed = data.getattr("paths")?;
        let paths = if listed.is_none() { None } else { Some(read_paths(&listed)?) };
        let network = py.detach(|| Network::new(transfer, arcs, commodities, paths));
        Ok(Self(network.map_err(invalid)?.into()))
    }

    fn evaluate<'py>(&self, routes: &Bound<'py, PyAny>) -> PyResult<EvaluationArrays<'py>> {
        let (py, plan) = (routes.py(), read_plan(routes)?);
        let priced = py.detach(|| self.0.evaluate(&plan)).map_err(invalid)?;
        let costs = (priced.fixed_cost, priced.flow_cost, priced.path_cost, priced.direct_cost);
        Ok((priced.loads.into_pyarray(py), priced.units.into_pyarray(py), costs))
    }

    fn usable_arcs<'py>(&self, py: Python<'py>, fitting: bool, threads: usize) -> ListArrays<'py> {
        list_arrays(py, &py.detach(|| with_threads(threads, || self.0.usable_arcs(fitting))))
    }

    fn unroutable(&self, py: Python<'_>, threads: usize) -> Vec<usize> {
        py.detach(|| with_threads(threads, || self.0.unroutable()))
    }
}

fn same_length(lengths: &[usize]) -> PyResult<usize> {
    match lengths.iter().all(|&length| length == lengths[0]) {
        true => Ok(lengths[0]),
        false => Err(invalid("columns differ in length")),
    }
}

fn read_arcs(data: &Bound<'_, PyAny>) -> PyResult<Vec<Arc>> {
    let (tail, head) = (index_field(data, "tail")?, index_field(data, "head")?);
    let (capacity, limit) = (field(data, "capacity")?, field(data, "max_units")?);
    let (fixed, unit) = (field(data, "fixed_cost")?, field::<f64>(data, "unit_cost")?);
    let scale: f64 = data.getattr("volume_scale")?.extract()?;
    let count = same_length(&[
        tail.len(),
        head.len(),
        capacity.len(),
        limit.len(),
        fixed.len(),
        unit.len(),
    ])?;
    let arc = |a: usize| Arc {
        tail: tail[a],
        head: head[a],
        capacity: capacity[a],
        fixed_cost: fixed[a],
        unit_cost: unit[a] / scale,
        max_units: limit[a],
    };
    Ok((0..count).map(arc).collect())
}

fn read_commodities(data: &Bound<'_, PyAny>) -> PyResult<Vec<Commodity>> {
    let (origin, destination) = (index_field(data, "origin")?, index_field(data, "destination")?);
    let (demand, direct) = (field(data, "demand")?, field(data, "direct_cost")?);
    let count = same_length(&[origin.len(), destination.len(), demand.len(), direct.len()])?;
    let commodity = |k: usize| Commodity {
        origin: origin[k],
        destination: destination[k],
        demand: demand[k],
        direct_cost: direct[k],
    };
    Ok((0..count).map(commodity).collect())
}

fn read_paths(paths: &Bound<'_, PyAny>) -> PyResult<Paths> {
    Ok(Paths {
        first: index_field(paths, "first")?,
        arcs: lists_field(paths, "start", "arcs")?,
        cost: field(paths, "cost")?,
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyNetwork>()
}
