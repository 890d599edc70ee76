//! `mcnd._core.checker`, and a certificate's arrays in both directions.
//!
//! The instance is read here a second time on purpose: a slip in `network.rs` must not reach the
//! checker.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::arrays::{field, index_array, index_field, invalid, list_arrays, lists_field};
use crate::certificate::{
    self, Certificate, Cut, Instance, Measure, PathList, RouteLimits, SparseRows,
};
use crate::threads::with_threads;

#[pyfunction]
fn prove(data: &Bound<'_, PyAny>, certificate: &Bound<'_, PyAny>) -> PyResult<f64> {
    let (instance, read) = (read_instance(data)?, read_certificate(certificate)?);
    data.py().detach(|| with_threads(0, || certificate::prove(instance, &read))).map_err(invalid)
}

#[pyfunction]
fn unroutable(data: &Bound<'_, PyAny>) -> PyResult<Vec<usize>> {
    let instance = read_instance(data)?;
    Ok(data.py().detach(|| with_threads(0, || certificate::unroutable(&instance))))
}

/// The fields of Python's `CertificateArrays`.
pub fn certificate_fields(py: Python<'_>, certificate: Certificate) -> PyResult<Bound<'_, PyDict>> {
    let fields = PyDict::new(py);
    let (start, arcs) = list_arrays(py, &certificate.set_arcs);
    fields.set_item("bound", certificate.bound)?;
    fields.set_item("set_start", start)?;
    fields.set_item("set_arcs", arcs)?;
    fields.set_item("set_capacities", certificate.set_capacities.into_pyarray(py))?;
    fields.set_item("truck_prices", certificate.truck_prices.into_pyarray(py))?;
    fields.set_item("set_measures", certificate.set_measures.into_pyarray(py))?;
    let cuts = certificate.cuts.into_iter();
    let cuts: Vec<_> = cuts.map(|cut| (cut.sites, cut.measure, cut.capacity, cut.price)).collect();
    fields.set_item("cuts", cuts)?;
    fields.set_item("fleet_prices", certificate.fleet_prices.into_pyarray(py))?;
    fields.set_item("gains", certificate.gains.into_pyarray(py))?;
    fields.set_item("capacity_duals", certificate.capacity_duals.into_pyarray(py))?;
    let (arcs, units): (Vec<_>, Vec<_>) = certificate.levels.into_iter().unzip();
    fields.set_item("level_arcs", index_array(py, &arcs))?;
    fields.set_item("level_units", units.into_pyarray(py))?;
    let (start, commodities) = list_arrays(py, &certificate.prices.commodities);
    fields.set_item("prices", (start, commodities, certificate.prices.values.into_pyarray(py)))?;
    Ok(fields)
}

fn read_certificate(arrays: &Bound<'_, PyAny>) -> PyResult<Certificate> {
    let level_units: Vec<i64> = field(arrays, "level_units")?;
    let cuts: Vec<_> = arrays.getattr("cuts")?.extract()?;
    let cut = |(sites, measure, capacity, price)| Cut { sites, measure, capacity, price };
    Ok(Certificate {
        cuts: cuts.into_iter().map(cut).collect(),
        bound: arrays.getattr("bound")?.extract()?,
        set_arcs: lists_field(arrays, "set_start", "set_arcs")?,
        set_capacities: field(arrays, "set_capacities")?,
        truck_prices: field(arrays, "truck_prices")?,
        set_measures: field(arrays, "set_measures")?,
        fleet_prices: field(arrays, "fleet_prices")?,
        levels: index_field(arrays, "level_arcs")?.into_iter().zip(level_units).collect(),
        prices: read_rows(&arrays.getattr("prices")?)?,
        capacity_duals: field(arrays, "capacity_duals")?,
        potentials: optional(arrays, "potentials", read_rows)?,
        gains: field(arrays, "gains")?,
    })
}

fn read_rows(table: &Bound<'_, PyAny>) -> PyResult<SparseRows> {
    let commodities = lists_field(table, "start", "commodities")?;
    Ok(SparseRows { commodities, values: field(table, "values")? })
}

fn read_instance(data: &Bound<'_, PyAny>) -> PyResult<Instance> {
    let rules = &data.getattr("rules")?;
    let measures = data.getattr("all_measures")?.try_iter()?;
    Ok(Instance {
        volume_scale: data.getattr("volume_scale")?.extract()?,
        measures: measures.map(|measure| read_measure(&measure?)).collect::<PyResult<_>>()?,
        transfer: field(data, "transfer")?,
        handling_cost: field(rules, "handling_cost")?,
        handling_time: field(rules, "handling_time")?,
        max_throughput: field(rules, "max_throughput")?,
        opening_cost: field(rules, "opening_cost")?,
        tail: index_field(data, "tail")?,
        head: index_field(data, "head")?,
        fixed_cost: field(data, "fixed_cost")?,
        extra_cost: field(data, "extra_cost")?,
        unit_cost: field(data, "unit_cost")?,
        min_units: field(rules, "min_units")?,
        max_units: field(data, "max_units")?,
        transit_time: field(rules, "transit_time")?,
        wait_time: field(rules, "wait_time")?,
        fleet: field(rules, "fleet")?,
        empty_cost: field(data, "empty_cost")?,
        origin: index_field(data, "origin")?,
        destination: index_field(data, "destination")?,
        demand_sd: field(rules, "demand_sd")?,
        direct_cost: field(data, "direct_cost")?,
        lead_time: field(rules, "lead_time")?,
        is_fixed: field(rules, "is_fixed")?,
        fixed_paths: read_paths(&rules.getattr("fixed_paths")?)?,
        paths: optional(data, "paths", read_paths)?,
        limits: optional(data, "limits", read_limits)?,
    })
}

fn read_measure(measure: &Bound<'_, PyAny>) -> PyResult<Measure> {
    Ok(Measure { demand: field(measure, "demand")?, capacity: field(measure, "capacity")? })
}

fn read_paths(paths: &Bound<'_, PyAny>) -> PyResult<PathList> {
    let (first, cost) = (index_field(paths, "first")?, field(paths, "cost")?);
    Ok(PathList { first, arcs: lists_field(paths, "start", "arcs")?, cost })
}

fn read_limits(limits: &Bound<'_, PyAny>) -> PyResult<RouteLimits> {
    Ok(RouteLimits {
        max_legs: limits.getattr("max_legs")?.extract()?,
        length: field(limits, "length")?,
        max_length: field(limits, "max_length")?,
    })
}

fn optional<T>(
    owner: &Bound<'_, PyAny>,
    name: &str,
    read: fn(&Bound<'_, PyAny>) -> PyResult<T>,
) -> PyResult<Option<T>> {
    let part = owner.getattr(name)?;
    (!part.is_none()).then(|| read(&part)).transpose()
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(prove, module)?)?;
    module.add_function(wrap_pyfunction!(unroutable, module)?)
}
