//! `mcnd._core.worksheet`.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use super::arrays::invalid;
use crate::worksheet;

#[pyfunction]
fn shared_strings(py: Python<'_>, xml: &[u8]) -> PyResult<Vec<String>> {
    py.detach(|| worksheet::shared_strings(str::from_utf8(xml).map_err(invalid)?).map_err(invalid))
}

#[pyfunction]
fn sheet<'py>(py: Python<'py>, xml: &[u8]) -> PyResult<Bound<'py, PyDict>> {
    let sheet =
        py.detach(|| worksheet::sheet(str::from_utf8(xml).map_err(invalid)?).map_err(invalid))?;
    let distinct = sheet.distinct.into_iter().map(|c| (c.kind, c.style, c.value, c.formula));
    let hidden_columns = sheet.hidden_columns.into_iter().map(|range| range.into_inner());
    let parts = PyDict::new(py);
    parts.set_item("distinct", PyList::new(py, distinct)?)?;
    parts.set_item("row_numbers", sheet.row_numbers)?;
    parts.set_item("starts", sheet.starts.into_pyarray(py))?;
    parts.set_item("cells", sheet.cells.into_pyarray(py))?;
    parts.set_item("hidden_rows", sheet.hidden_rows)?;
    parts.set_item("hidden_columns", PyList::new(py, hidden_columns)?)?;
    parts.set_item("merged", sheet.merged)?;
    Ok(parts)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(shared_strings, module)?)?;
    module.add_function(wrap_pyfunction!(sheet, module)?)
}
