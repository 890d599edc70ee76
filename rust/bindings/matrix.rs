//! A solver's rows, columns and values as NumPy arrays.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use super::arrays::{Array, invalid};
use crate::mip::{Columns, Rows};
use crate::network::Lists;

pub type Floats<'py> = Array<'py, f64>;
pub type Indices<'py> = Array<'py, i32>;
/// `(start, index, value)`.
pub type Sparse<'py> = (Indices<'py>, Indices<'py>, Floats<'py>);
pub type ColumnArrays<'py> = (Floats<'py>, Floats<'py>, Floats<'py>, Sparse<'py>);
pub type RowArrays<'py> = (Floats<'py>, Floats<'py>, Sparse<'py>);
/// Rows, each with its family and first arc.
pub type LabelledRows<'py> = (RowArrays<'py>, Vec<(&'static str, u32)>);

fn sparse<'py>(py: Python<'py>, entries: &Lists<(u32, f64)>) -> PyResult<Sparse<'py>> {
    i32::try_from(entries.values().len()).map_err(|_| invalid("the model is too large"))?;
    Ok((
        PyArray1::from_iter(py, entries.starts().iter().map(|&start| start as i32)),
        PyArray1::from_iter(py, entries.values().iter().map(|&(index, _)| index as i32)),
        PyArray1::from_iter(py, entries.values().iter().map(|&(_, value)| value)),
    ))
}

pub fn column_arrays(py: Python<'_>, columns: Columns) -> PyResult<ColumnArrays<'_>> {
    let [cost, lower, upper] =
        [columns.cost, columns.lower, columns.upper].map(|v| v.into_pyarray(py));
    Ok((cost, lower, upper, sparse(py, &columns.entries)?))
}

pub fn row_arrays(py: Python<'_>, rows: Rows) -> PyResult<RowArrays<'_>> {
    Ok((rows.lower.into_pyarray(py), rows.upper.into_pyarray(py), sparse(py, &rows.entries)?))
}

pub fn sized(values: &PyReadonlyArray1<f64>, length: usize) -> PyResult<Vec<f64>> {
    let values = values.as_array().to_vec();
    let valid = values.len() == length && values.iter().all(|value| value.is_finite());
    valid.then_some(values).ok_or_else(|| invalid("the solver's values do not fit the model"))
}
