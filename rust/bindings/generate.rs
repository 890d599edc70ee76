//! `mcnd._core.generate`.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::arrays::{Array, index_array, invalid, list_arrays};
use super::network::PyNetwork;
use crate::generate::{self, Fulfillment, PathRule, Place, Size, tariff};
use crate::network::Paths;
use crate::threads::with_threads;

/// `first`, `start` and `arcs` of `mcnd.arrays.PathData`.
type PathArrays<'py> = (Array<'py, i64>, Array<'py, i64>, Array<'py, i64>);

fn path_arrays<'py>(py: Python<'py>, paths: &Paths) -> PathArrays<'py> {
    let (start, arcs) = list_arrays(py, &paths.arcs);
    (index_array(py, &paths.first), start, arcs)
}

#[pyfunction]
fn fulfillment(
    py: Python<'_>,
    vendors: usize,
    fcs: usize,
    destinations: usize,
    seed: u64,
    threads: usize,
) -> PyResult<Bound<'_, PyDict>> {
    let size = Size { vendors, fcs, destinations };
    let made = py.detach(|| with_threads(threads, || generate::fulfillment(size, seed)));
    let Fulfillment { places, network } = made.map_err(invalid)?;
    let (arcs, commodities) = (&network.arcs, &network.commodities);
    let columns = PyDict::new(py);
    macro_rules! put {
        ($rows:expr, $($field:ident),+) => {$(
            let values = PyArray1::from_iter(py, $rows.iter().map(|row| row.$field));
            columns.set_item(stringify!($field), values)?;
        )+};
    }
    put!(places, latitude, longitude);
    put!(arcs, tail, head, capacity, fixed_cost, unit_cost, max_units);
    put!(commodities, origin, destination, demand, direct_cost);
    columns.set_item("transfer", PyArray1::from_slice(py, &network.transfer))?;
    columns.set_item("paths", path_arrays(py, &network.paths))?;
    Ok(columns)
}

#[pyfunction]
fn enumerate_paths<'py>(
    network: &Bound<'py, PyNetwork>,
    length: Vec<f64>,
    direct_length: Option<Vec<f64>>,
    max_legs: usize,
    max_detour: f64,
    standard_routes: bool,
    threads: usize,
) -> PyResult<PathArrays<'py>> {
    let (py, network) = (network.py(), &network.get().0);
    let (length, direct_length) = (&length[..], direct_length.as_deref());
    let consistent = length.len() == network.arcs.len()
        && length.iter().all(|length| length.is_finite() && *length >= 0.0)
        && direct_length.is_none_or(|direct| direct.len() == network.commodities.len());
    if !consistent {
        return Err(invalid("the lengths do not match the network"));
    }
    let rule = PathRule { length, direct_length, max_legs, max_detour, standard_routes };
    let paths = py.detach(|| with_threads(threads, || generate::enumerate_paths(network, &rule)));
    Ok(path_arrays(py, &paths.map_err(invalid)?))
}

#[pyfunction]
fn great_circle_miles<'py>(
    from_latitude: PyReadonlyArray1<'py, f64>,
    from_longitude: PyReadonlyArray1<'py, f64>,
    to_latitude: PyReadonlyArray1<'py, f64>,
    to_longitude: PyReadonlyArray1<'py, f64>,
) -> Array<'py, f64> {
    let places = |latitudes: &PyReadonlyArray1<f64>, longitudes: &PyReadonlyArray1<f64>| {
        let pairs = latitudes.as_array().into_iter().zip(longitudes.as_array());
        pairs.map(|(&latitude, &longitude)| Place { latitude, longitude }).collect::<Vec<_>>()
    };
    let (from, to) = (places(&from_latitude, &from_longitude), places(&to_latitude, &to_longitude));
    let miles = from.into_iter().zip(to).map(|(from, to)| from.great_circle_miles(to));
    PyArray1::from_iter(from_latitude.py(), miles)
}

#[pyfunction]
fn truckload_cost(miles: f64) -> f64 {
    tariff::truckload(miles)
}

#[pyfunction]
fn direct_cost(pounds: f64, miles: f64) -> f64 {
    tariff::direct(pounds, miles)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("GROUPS", Size::GROUPS.map(|size| (size.vendors, size.fcs, size.destinations)))?;
    module.add("TRUCK_CAPACITY", tariff::TRUCK_CAPACITY)?;
    module.add_function(wrap_pyfunction!(fulfillment, module)?)?;
    module.add_function(wrap_pyfunction!(enumerate_paths, module)?)?;
    module.add_function(wrap_pyfunction!(great_circle_miles, module)?)?;
    module.add_function(wrap_pyfunction!(truckload_cost, module)?)?;
    module.add_function(wrap_pyfunction!(direct_cost, module)?)
}
