//! `mcnd._core.engine`: the decomposition bound, the search, and the certificate checker.

use std::sync::{Arc, Mutex, PoisonError};

use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::arrays::{
    PlanArrays, field, index_array, index_field, invalid, list_arrays, lists_field, plan_arrays,
    read_plan,
};
use super::network::PyNetwork;
use crate::certificate::{self, Certificate, SparseRows};
use crate::network::Network;
use crate::progress::{Budget, Event, Progress, Source};
use crate::session::Session;
use crate::threads::with_threads;

/// Seconds ago, then a bound with its source or else a plan.
type EventTuple<'py> = (f64, Option<(f64, &'static str)>, Option<PlanArrays<'py>>);

/// Stalled, infeasible, still opening, iterations, and the prices and ways behind the bound.
type AscentTuple = (bool, bool, bool, usize, (usize, usize));

/// The stages block without the GIL; `stop` and `take_events` may be called meanwhile.
#[pyclass(name = "Session", module = "mcnd._core.engine", frozen)]
struct PySession {
    network: Arc<Network>,
    session: Mutex<Session>,
    progress: Progress,
    threads: usize,
}

impl PySession {
    fn with<T: Send>(&self, py: Python<'_>, work: impl FnOnce(&mut Session) -> T + Send) -> T {
        let locked = || work(&mut self.session.lock().unwrap_or_else(PoisonError::into_inner));
        py.detach(|| with_threads(self.threads, locked))
    }
}

#[pymethods]
impl PySession {
    #[new]
    fn new(network: &PyNetwork, gap: f64, threads: usize, seed: u64) -> Self {
        let session = Mutex::new(Session::new(network.0.clone(), seed));
        Self { network: network.0.clone(), session, progress: Progress::new(gap), threads }
    }

    fn stop(&self) {
        self.progress.stop();
    }

    fn take_events<'py>(&self, py: Python<'py>) -> Vec<EventTuple<'py>> {
        let convert = |(when, event): (std::time::Instant, Event)| {
            let age = when.elapsed().as_secs_f64();
            match event {
                Event::Bound(bound, Source::Lagrangian) => (age, Some((bound, "lagrangian")), None),
                Event::Bound(bound, Source::Branching) => (age, Some((bound, "branching")), None),
                Event::Plan(plan) => (age, None, Some(plan_arrays(py, &self.network, &plan))),
            }
        };
        self.progress.take_events().into_iter().map(convert).collect()
    }

    fn construct(
        &self,
        py: Python<'_>,
        start: Option<Bound<'_, PyAny>>,
        seconds: f64,
    ) -> PyResult<()> {
        let start = start.as_ref().map(|plan| read_plan(&self.network, plan)).transpose()?;
        let budget = Budget::new(&self.progress, seconds, None);
        self.with(py, |session| session.construct(start, budget));
        Ok(())
    }

    fn ascend(
        &self,
        py: Python<'_>,
        seconds: f64,
        iterations: Option<usize>,
        epochs: usize,
    ) -> AscentTuple {
        let budget = Budget::new(&self.progress, seconds, iterations);
        self.with(py, |session| {
            session.ascend(budget, epochs);
            let ascent = &session.ascent;
            (
                ascent.has_stalled(),
                ascent.infeasible,
                ascent.is_opening(),
                ascent.iterations,
                ascent.size,
            )
        })
    }

    fn offer_routes(&self, routes: &Bound<'_, PyAny>) -> PyResult<()> {
        self.progress.offer_plan(&self.network, &read_plan(&self.network, routes)?);
        Ok(())
    }

    fn branch(&self, py: Python<'_>, seconds: f64) -> (bool, bool, usize) {
        let budget = Budget::new(&self.progress, seconds, None);
        self.with(py, |session| {
            session.branch(budget);
            let tree = session.tree.as_ref();
            tree.map_or((false, false, 0), |tree| {
                (tree.can_rise(), tree.is_infeasible(), tree.nodes())
            })
        })
    }

    fn handover<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyDict>>> {
        let Some(handover) = self.with(py, |session| session.handover(self.progress.cost())) else {
            return Ok(None);
        };
        let rows = handover.rows.into_iter().map(|row| {
            let (arcs, commodities) =
                (index_array(py, &row.arcs), index_array(py, &row.commodities));
            let levels = row.levels.map(|levels| levels.into_pyarray(py));
            (arcs, commodities, row.weights.into_pyarray(py), row.slope, row.constant, levels)
        });
        let (min_units, max_units): (Vec<_>, Vec<_>) = handover.ranges.into_iter().unzip();
        let (arcs, commodities): (Vec<_>, Vec<_>) = handover.dropped_flows.into_iter().unzip();
        let fields = PyDict::new(py);
        fields.set_item("rows", rows.collect::<Vec<_>>())?;
        fields.set_item("min_units", min_units.into_pyarray(py))?;
        fields.set_item("max_units", max_units.into_pyarray(py))?;
        fields.set_item("dropped_paths", index_array(py, &handover.dropped_paths))?;
        fields.set_item("dropped_flow_arcs", index_array(py, &arcs))?;
        fields.set_item("dropped_flow_commodities", index_array(py, &commodities))?;
        fields.set_item("variables", handover.variables)?;
        Ok(Some(fields))
    }

    fn search(&self, py: Python<'_>, seconds: f64, runs: Option<usize>) -> usize {
        let budget = Budget::new(&self.progress, seconds, runs);
        self.with(py, |session| {
            session.search(budget);
            session.population.runs()
        })
    }

    fn certificate<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyDict>>> {
        let Some(certificate) = self.with(py, |session| session.certificate()) else {
            return Ok(None);
        };
        let fields = PyDict::new(py);
        let (start, arcs) = list_arrays(py, &certificate.set_arcs);
        fields.set_item("bound", certificate.bound)?;
        fields.set_item("set_start", start)?;
        fields.set_item("set_arcs", arcs)?;
        fields.set_item("set_capacities", certificate.set_capacities.into_pyarray(py))?;
        fields.set_item("truck_prices", certificate.truck_prices.into_pyarray(py))?;
        fields.set_item("gains", certificate.gains.into_pyarray(py))?;
        fields.set_item("room_prices", certificate.room_prices.into_pyarray(py))?;
        let (arcs, units): (Vec<_>, Vec<_>) = certificate.rungs.into_iter().unzip();
        fields.set_item("rung_arcs", index_array(py, &arcs))?;
        fields.set_item("rung_units", units.into_pyarray(py))?;
        let (start, commodities) = list_arrays(py, &certificate.prices.commodities);
        fields
            .set_item("prices", (start, commodities, certificate.prices.values.into_pyarray(py)))?;
        Ok(Some(fields))
    }
}

#[pyfunction]
fn prove(network: &PyNetwork, certificate: &Bound<'_, PyAny>) -> PyResult<f64> {
    let rows = |table: Bound<'_, PyAny>| -> PyResult<SparseRows> {
        let commodities = lists_field(&table, "start", "commodities")?;
        Ok(SparseRows { commodities, values: field(&table, "values")? })
    };
    let potentials = Some(certificate.getattr("potentials")?).filter(|table| !table.is_none());
    let rung_units: Vec<i64> = field(certificate, "rung_units")?;
    let read = Certificate {
        bound: certificate.getattr("bound")?.extract()?,
        set_arcs: lists_field(certificate, "set_start", "set_arcs")?,
        set_capacities: field(certificate, "set_capacities")?,
        truck_prices: field(certificate, "truck_prices")?,
        rungs: index_field(certificate, "rung_arcs")?.into_iter().zip(rung_units).collect(),
        prices: rows(certificate.getattr("prices")?)?,
        room_prices: field(certificate, "room_prices")?,
        potentials: potentials.map(rows).transpose()?,
        gains: field(certificate, "gains")?,
    };
    certificate
        .py()
        .detach(|| with_threads(0, || certificate::prove(&network.0, &read)))
        .map_err(invalid)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PySession>()?;
    module.add_function(wrap_pyfunction!(prove, module)?)
}
