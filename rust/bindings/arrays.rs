//! Conversions between NumPy arrays and the core's types. Python's indices are always `int64`.

use numpy::{Element, IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::network::{Lists, Network, Plan, Route};

pub type Array<'py, T> = Bound<'py, PyArray1<T>>;
/// `(start, values)`.
pub type ListArrays<'py> = (Array<'py, i64>, Array<'py, i64>);
/// The fields of Python's `Routes`.
pub type PlanArrays<'py> = (Array<'py, bool>, Array<'py, i64>, Array<'py, i64>, Array<'py, i64>);

pub fn invalid(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// A copy of the array attribute `name`.
pub fn field<T: Element + Copy>(owner: &Bound<'_, PyAny>, name: &str) -> PyResult<Vec<T>> {
    let array: PyReadonlyArray1<T> = owner.getattr(name)?.extract()?;
    Ok(array.as_array().to_vec())
}

pub fn index_field(owner: &Bound<'_, PyAny>, name: &str) -> PyResult<Vec<u32>> {
    let narrow =
        |value| u32::try_from(value).map_err(|_| invalid(format!("{name} is out of range")));
    field::<i64>(owner, name)?.into_iter().map(narrow).collect()
}

pub fn lists_field(owner: &Bound<'_, PyAny>, start: &str, values: &str) -> PyResult<Lists<u32>> {
    Lists::from_parts(index_field(owner, start)?, index_field(owner, values)?)
        .ok_or_else(|| invalid(format!("{start} does not match {values}")))
}

pub fn index_array<'py>(py: Python<'py>, indices: &[u32]) -> Array<'py, i64> {
    PyArray1::from_iter(py, indices.iter().map(|&index| i64::from(index)))
}

pub fn list_arrays<'py>(py: Python<'py>, lists: &Lists<u32>) -> ListArrays<'py> {
    (index_array(py, lists.starts()), index_array(py, lists.values()))
}

/// A plan over the user's lanes, as one over the network's arcs. Units that it lacks are added.
pub fn read_plan(network: &Network, plan: &Bound<'_, PyAny>) -> PyResult<Plan> {
    let direct: Vec<bool> = field(plan, "direct")?;
    let lanes = lists_field(plan, "start", "arcs")?;
    let given = !plan.getattr("units")?.is_none();
    let mut units = if given { field(plan, "units")? } else { vec![0; network.lane_count] };
    let fits = [direct.len(), lanes.len()] == [network.commodities.len(); 2]
        && units.len() == network.lane_count
        && lanes.values().iter().all(|&a| (a as usize) < network.lane_count);
    if !fits {
        return Err(invalid("the plan does not match the commodities and arcs"));
    }
    let route = |(direct, lanes): (bool, &[u32])| match direct {
        true => Route::Direct,
        false => Route::Arcs(network.through_hubs(lanes)),
    };
    units.resize(network.arcs.len(), 0);
    let routes = direct.into_iter().zip(lanes.iter()).map(route).collect();
    Ok(network.top_up(Plan { routes, units }))
}

/// The same, but a fleet keeps the units given if they can run, even where others would cost less.
pub fn read_stated_plan(network: &Network, plan: &Bound<'_, PyAny>) -> PyResult<Plan> {
    let topped_up = read_plan(network, plan)?;
    if network.fleets.is_none() || plan.getattr("units")?.is_none() {
        return Ok(topped_up);
    }
    let mut stated = topped_up.clone();
    stated.units[..network.lane_count].copy_from_slice(&field(plan, "units")?);
    Ok(if network.cost(&stated).is_finite() { stated } else { topped_up })
}

/// Values per arc, cut down to the user's lanes.
pub fn lane_array<'py>(py: Python<'py>, network: &Network, values: &[i64]) -> Array<'py, i64> {
    PyArray1::from_slice(py, &values[..network.lane_count])
}

pub fn plan_arrays<'py>(py: Python<'py>, network: &Network, plan: &Plan) -> PlanArrays<'py> {
    let direct: Vec<bool> = plan.routes.iter().map(|route| *route == Route::Direct).collect();
    let lanes = plan.routes.iter().map(|route| network.lanes(route.arcs())).collect();
    let (start, arcs) = list_arrays(py, &lanes);
    (direct.into_pyarray(py), start, arcs, lane_array(py, network, &plan.units))
}
