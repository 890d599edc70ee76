//! `mcnd._core.generate`.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::arrays::{Array, index_array, invalid, list_arrays};
use super::network::PyNetwork;
use crate::generate::{self, Generated, PathRule, Place, Size, tariff};
use crate::network::{Network, Paths, RouteLimits};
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
    size: (usize, usize, usize),
    promises: bool,
    seed: u64,
    threads: usize,
) -> PyResult<Bound<'_, PyDict>> {
    let size = Size { vendors: size.0, fcs: size.1, destinations: size.2 };
    let made = py.detach(|| with_threads(threads, || generate::fulfillment(size, seed)));
    columns(py, made.map_err(invalid)?, promises.then_some(seed))
}

#[pyfunction]
fn carrier(
    py: Python<'_>,
    terminals: usize,
    promises: bool,
    seed: u64,
) -> PyResult<Bound<'_, PyDict>> {
    columns(py, py.detach(|| generate::carrier(terminals, seed)), promises.then_some(seed))
}

fn columns(
    py: Python<'_>,
    made: Generated,
    promise_seed: Option<u64>,
) -> PyResult<Bound<'_, PyDict>> {
    let Generated { places, length, network } = match promise_seed {
        Some(seed) => py.detach(|| made.with_promises(seed)),
        None => made,
    };
    let (arcs, commodities) = (&network.arcs, &network.commodities);
    let columns = PyDict::new(py);
    macro_rules! put {
        ($rows:expr, $($field:ident),+) => {$(
            let values = PyArray1::from_iter(py, $rows.iter().map(|row| row.$field));
            columns.set_item(stringify!($field), values)?;
        )+};
    }
    put!(places, latitude, longitude);
    put!(arcs, tail, head, capacity, fixed_cost, unit_cost, max_units, transit_time, wait_time);
    put!(commodities, origin, destination, demand, direct_cost, lead_time);
    columns.set_item("transfer", PyArray1::from_slice(py, &network.transfer))?;
    columns.set_item("handling_time", PyArray1::from_slice(py, &network.handling_time))?;
    columns.set_item("length", length.map(|length| PyArray1::from_vec(py, length)))?;
    columns.set_item("paths", network.all_listed().map(|paths| path_arrays(py, paths)))?;
    Ok(columns)
}

fn require_lengths(network: &Network, length: &[f64]) -> PyResult<()> {
    let consistent = [length.len(), network.lane_count] == [network.arcs.len(); 2]
        && length.iter().all(|length| length.is_finite() && *length >= 0.0);
    consistent.then_some(()).ok_or_else(|| invalid("the lengths do not match the network"))
}

#[pyfunction]
fn shortest_lengths<'py>(
    network: &Bound<'py, PyNetwork>,
    length: Vec<f64>,
    threads: usize,
) -> PyResult<Array<'py, f64>> {
    let (py, network) = (network.py(), &network.get().0);
    require_lengths(network, &length)?;
    let found =
        py.detach(|| with_threads(threads, || generate::shortest_lengths(network, &length)));
    Ok(PyArray1::from_vec(py, found))
}

#[pyfunction]
fn max_lengths<'py>(direct: PyReadonlyArray1<'py, f64>, detour: f64) -> Array<'py, f64> {
    let longest = direct.as_array().into_iter().map(|&length| generate::max_length(length, detour));
    PyArray1::from_iter(direct.py(), longest)
}

#[pyfunction]
fn enumerate_paths<'py>(
    network: &Bound<'py, PyNetwork>,
    standard_routes: bool,
    max_paths: usize,
    threads: usize,
) -> PyResult<Option<PathArrays<'py>>> {
    let (py, network) = (network.py(), &network.get().0);
    let limits = network.limits.as_ref().ok_or_else(|| invalid("the network has no limits"))?;
    require_lengths(network, &limits.length)?;
    let RouteLimits { length, max_length, max_legs } = limits;
    let rule = PathRule { length, max_length, max_legs: *max_legs, standard_routes, max_paths };
    let paths = py.detach(|| with_threads(threads, || generate::enumerate_paths(network, &rule)));
    Ok(paths.ok().map(|paths| path_arrays(py, &paths)))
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
    module.add("MAX_PATHS", generate::MAX_PATHS)?;
    module.add("TRUCK_CAPACITY", tariff::TRUCK_CAPACITY)?;
    module.add_function(wrap_pyfunction!(fulfillment, module)?)?;
    module.add_function(wrap_pyfunction!(carrier, module)?)?;
    module.add_function(wrap_pyfunction!(shortest_lengths, module)?)?;
    module.add_function(wrap_pyfunction!(max_lengths, module)?)?;
    module.add_function(wrap_pyfunction!(enumerate_paths, module)?)?;
    module.add_function(wrap_pyfunction!(great_circle_miles, module)?)?;
    module.add_function(wrap_pyfunction!(truckload_cost, module)?)?;
    module.add_function(wrap_pyfunction!(direct_cost, module)?)
}
