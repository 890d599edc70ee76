//! Conversions between NumPy arrays and the core's types. Python's indices are always `int64`.

use numpy::{Element, IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::network::{Lists, Plan, Route};

pub type Array<'py, T> = Bound<'py, PyArray1<T>>;
/// `(start, values)`.
pub type ListArrays<'py> = (Array<'py, i64>, Array<'py, i64>);
/// The fields of `mcnd.arrays.Routes`.
pub type PlanArrays<'py> = (Array<'py, bool>, Array<'py, i64>, Array<'py, i64>);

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

pub fn read_plan(routes: &Bound<'_, PyAny>) -> PyResult<Plan> {
    let direct: Vec<bool> = field(routes, "direct")?;
    let arcs = lists_field(routes, "start", "arcs")?;
    let route = |(direct, arcs): (bool, &[u32])| match direct {
        true => Route::Direct,
        false => Route::Arcs(arcs.to_vec()),
    };
    Ok(direct.into_iter().zip(arcs.iter()).map(route).collect())
}

pub fn plan_arrays<'py>(py: Python<'py>, plan: &[Route]) -> PlanArrays<'py> {
    let direct: Vec<bool> = plan.iter().map(|route| *route == Route::Direct).collect();
    let (start, arcs) = list_arrays(py, &plan.iter().map(|route| route.arcs().to_vec()).collect());
    (direct.into_pyarray(py), start, arcs)
}
