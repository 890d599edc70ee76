//! `mcnd._core.cuts`.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use super::arrays::{
    Array, PlanArrays, field, index_array, index_field, invalid, plan_arrays, read_plan,
};
use super::network::PyNetwork;
use crate::cuts::{
    ArcPoint, Block, Column, Columns, Compact, Family, Layout, LayoutError, Master, MetricDual,
    Metrics, Pool, Restrictions, Row, Rows, Selection, base_rows, is_fine, most_violated, separate,
    shared_cost,
};
use crate::network::{Direction, Lists, MAX_VOLUME};
use crate::threads::with_threads;

type Floats<'py> = Array<'py, f64>;
type Indices<'py> = Array<'py, i32>;
/// `(start, index, value)`.
type Sparse<'py> = (Indices<'py>, Indices<'py>, Floats<'py>);
type ColumnArrays<'py> = (Floats<'py>, Floats<'py>, Floats<'py>, Sparse<'py>);
type RowArrays<'py> = (Floats<'py>, Floats<'py>, Sparse<'py>);
/// Rows, each with its family and first arc.
type LabelledRows<'py> = (RowArrays<'py>, Vec<(&'static str, u32)>);
type UpdateArrays<'py> =
    (Array<'py, i64>, Array<'py, i64>, Floats<'py>, ColumnArrays<'py>, RowArrays<'py>);
/// Capacity, demands, flows and `(units, share)` per level.
type ArcArrays = (i64, Vec<i64>, Vec<f64>, Vec<(i64, f64)>);

fn sparse<'py>(py: Python<'py>, entries: &Lists<(u32, f64)>) -> PyResult<Sparse<'py>> {
    i32::try_from(entries.values().len()).map_err(|_| invalid("the model is too large"))?;
    Ok((
        PyArray1::from_iter(py, entries.starts().iter().map(|&start| start as i32)),
        PyArray1::from_iter(py, entries.values().iter().map(|&(index, _)| index as i32)),
        PyArray1::from_iter(py, entries.values().iter().map(|&(_, value)| value)),
    ))
}

fn column_arrays(py: Python<'_>, columns: Columns) -> PyResult<ColumnArrays<'_>> {
    let [cost, lower, upper] =
        [columns.cost, columns.lower, columns.upper].map(|v| v.into_pyarray(py));
    Ok((cost, lower, upper, sparse(py, &columns.entries)?))
}

fn row_arrays(py: Python<'_>, rows: Rows) -> PyResult<RowArrays<'_>> {
    Ok((rows.lower.into_pyarray(py), rows.upper.into_pyarray(py), sparse(py, &rows.entries)?))
}

fn sized(values: &PyReadonlyArray1<f64>, length: usize) -> PyResult<Vec<f64>> {
    let values = values.as_array().to_vec();
    let valid = values.len() == length && values.iter().all(|value| value.is_finite());
    valid.then_some(values).ok_or_else(|| invalid("the solver's values do not fit the model"))
}

fn selection(names: &[String]) -> PyResult<Selection> {
    Selection::parse(names.iter().map(String::as_str))
        .map_err(|name| invalid(format!("no cut family {name}")))
}

fn read_strengthening(source: &Bound<'_, PyAny>) -> PyResult<(Restrictions, Vec<Block>)> {
    let commodities = index_field(source, "dropped_flow_commodities")?.into_iter();
    let restrictions = Restrictions {
        min_units: field(source, "min_units")?,
        max_units: field(source, "max_units")?,
        dropped_paths: index_field(source, "dropped_paths")?,
        dropped_flows: commodities.zip(index_field(source, "dropped_flow_arcs")?).collect(),
    };
    let block = |row: PyResult<Bound<'_, PyAny>>| {
        let row = row?;
        Ok(Block {
            arcs: index_field(&row, "arcs")?,
            commodities: index_field(&row, "commodities")?,
            weights: field(&row, "weights")?,
            slope: row.getattr("slope")?.extract()?,
            constant: row.getattr("constant")?.extract()?,
            levels: if row.getattr("levels")?.is_none() { vec![] } else { field(&row, "levels")? },
        })
    };
    Ok((restrictions, source.getattr("rows")?.try_iter()?.map(block).collect::<PyResult<_>>()?))
}

#[pyclass(module = "mcnd._core.cuts", frozen)]
struct Formulation {
    layout: Arc<Layout>,
    blocks: Vec<Row>,
    compact: OnceLock<Compact>,
    threads: usize,
}

impl Formulation {
    fn run<T: Send>(&self, py: Python<'_>, work: impl FnOnce() -> T + Send) -> T {
        py.detach(|| with_threads(self.threads, work))
    }

    fn compact(&self, py: Python<'_>) -> &Compact {
        py.detach(|| self.compact.get_or_init(|| Compact::new(self.layout.clone())))
    }

    fn labelled<'py>(&self, py: Python<'py>, rows: Vec<&Row>) -> PyResult<LabelledRows<'py>> {
        let labels = rows.iter().map(|row| (row.family.name(), row.arc)).collect();
        let compact = self.compact(py);
        Ok((row_arrays(py, py.detach(|| compact.rows(rows)))?, labels))
    }
}

#[pymethods]
impl Formulation {
    #[new]
    fn new(
        network: &Bound<'_, PyNetwork>,
        binary: bool,
        fitting: bool,
        strengthening: Option<&Bound<'_, PyAny>>,
        threads: usize,
    ) -> PyResult<Self> {
        let (restrictions, blocks) =
            strengthening.map(read_strengthening).transpose()?.unwrap_or_default();
        let shared = network.get().0.clone();
        let build = || {
            let layout = Layout::new(shared, binary, fitting, &restrictions)?;
            let rows = blocks.iter().filter_map(|block| block.row(&layout).transpose());
            let blocks = rows.collect::<Result<_, _>>()?;
            Ok(Self { layout: layout.into(), blocks, compact: OnceLock::new(), threads })
        };
        network
            .py()
            .detach(|| with_threads(threads, build))
            .map_err(|error: LayoutError| invalid(error))
    }

    fn shared_cost(&self, py: Python<'_>) -> f64 {
        self.run(py, || shared_cost(&self.layout))
    }

    fn greatest_cost(&self, py: Python<'_>) -> f64 {
        py.detach(|| self.layout.greatest_cost())
    }

    fn columns<'py>(&self, py: Python<'py>) -> PyResult<ColumnArrays<'py>> {
        column_arrays(py, self.compact(py).columns.clone())
    }

    fn column_labels(&self, py: Python<'_>) -> Vec<(&'static str, u32, i64)> {
        let label = |kind: &Column| match *kind {
            Column::Direct { commodity } => ("direct", commodity, 0),
            Column::Level { arc, units } => ("level", arc, units),
            Column::Units { arc } => ("units", arc, 0),
            Column::Path { commodity, path } => ("path", commodity, path.into()),
            Column::Flow { commodity, arc } => ("flow", commodity, arc.into()),
        };
        self.compact(py).kinds.iter().map(label).collect()
    }

    #[expect(clippy::type_complexity)]
    fn routing_rows<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(RowArrays<'py>, Vec<(u32, Option<u32>)>)> {
        let compact = self.compact(py);
        let (rows, owners) = py.detach(|| compact.routing_rows());
        Ok((row_arrays(py, rows)?, owners))
    }

    fn capacity_rows<'py>(&self, py: Python<'py>, coarse: bool) -> PyResult<LabelledRows<'py>> {
        self.labelled(py, py.detach(|| base_rows(&self.layout, coarse)).iter().collect())
    }

    fn block_rows<'py>(&self, py: Python<'py>) -> PyResult<LabelledRows<'py>> {
        self.labelled(py, self.blocks.iter().collect())
    }

    fn routes<'py>(
        &self,
        py: Python<'py>,
        values: PyReadonlyArray1<f64>,
    ) -> PyResult<Option<PlanArrays<'py>>> {
        let compact = self.compact(py);
        let values = sized(&values, compact.kinds.len())?;
        Ok(self
            .run(py, || compact.plan(&values))
            .map(|plan| plan_arrays(py, &self.layout.network, &plan)))
    }

    fn values<'py>(&self, routes: &Bound<'py, PyAny>) -> PyResult<Option<Floats<'py>>> {
        let (py, plan) = (routes.py(), read_plan(&self.layout.network, routes)?);
        let compact = self.compact(py);
        Ok(py.detach(|| compact.values(&plan)).map(|values| values.into_pyarray(py)))
    }
}

#[pyclass(module = "mcnd._core.cuts")]
struct Relaxation {
    formulation: Py<Formulation>,
    master: Master,
    pool: Pool,
    metrics: Metrics,
    dual: Option<MetricDual>,
}

#[pymethods]
impl Relaxation {
    #[new]
    fn new(py: Python<'_>, formulation: Py<Formulation>) -> Self {
        let (model, mut pool) = (formulation.get(), Pool::default());
        let mut master = model.run(py, || Master::new(model.layout.clone()));
        master.add_rows(pool.admit(model.blocks.clone()));
        Self { formulation, master, pool, metrics: Metrics::default(), dual: None }
    }

    fn update<'py>(&mut self, py: Python<'py>) -> PyResult<UpdateArrays<'py>> {
        let update = py.detach(|| self.master.update());
        Ok((
            index_array(py, &update.dropped_rows),
            index_array(py, &update.dropped_columns),
            update.costs.into_pyarray(py),
            column_arrays(py, update.columns)?,
            row_arrays(py, update.rows)?,
        ))
    }

    fn observe(
        &mut self,
        py: Python<'_>,
        values: PyReadonlyArray1<f64>,
        duals: PyReadonlyArray1<f64>,
    ) -> PyResult<(f64, f64, bool)> {
        let (rows, columns) = self.master.shape();
        let (values, duals) = (sized(&values, columns)?, sized(&duals, rows)?);
        let seen = self.formulation.get().run(py, || self.master.observe(&values, &duals));
        Ok((seen.bound, seen.objective, seen.unserved))
    }

    fn add_routes(&mut self) -> usize {
        self.master.add_routes()
    }

    fn raise_penalty(&mut self) {
        self.master.raise_penalty();
    }

    fn age(&mut self) {
        self.master.age(&mut self.pool);
    }

    fn separate(&mut self, py: Python<'_>, families: Vec<String>) -> PyResult<usize> {
        let (model, selection) = (self.formulation.get(), selection(&families)?);
        let (point, pool) = (&self.master.point, &mut self.pool);
        let rows =
            model.run(py, || separate(&model.layout, point, &selection, &self.metrics, pool));
        let count = rows.len();
        self.master.add_rows(rows);
        Ok(count)
    }

    fn separate_solution<'py>(
        &mut self,
        py: Python<'py>,
        values: PyReadonlyArray1<f64>,
        families: Vec<String>,
    ) -> PyResult<LabelledRows<'py>> {
        let (model, selection) = (self.formulation.get(), selection(&families)?);
        let (compact, pool) = (model.compact(py), &mut self.pool);
        let point = compact.point(&sized(&values, compact.kinds.len())?);
        let rows =
            model.run(py, || separate(&model.layout, &point, &selection, &self.metrics, pool));
        let arrays = model.labelled(py, rows.iter().collect());
        // The solver may discard a row, and then needs it again.
        rows.into_iter().for_each(|row| self.pool.store(row));
        arrays
    }

    fn hand_over<'py>(&mut self, py: Python<'py>, coarse: bool) -> PyResult<LabelledRows<'py>> {
        let cuts = self.master.hand_over(&mut self.pool);
        let model = self.formulation.get();
        let helpers = self.metrics.helpers();
        let suited = helpers.filter(|row| !(coarse && is_fine(&model.layout, row.arc as usize)));
        model.labelled(py, suited.chain(&cuts).collect())
    }

    fn column_bounds<'py>(&self, py: Python<'py>) -> Option<Floats<'py>> {
        let (model, prices) = (self.formulation.get(), self.master.best_prices.as_ref()?);
        let compact = model.compact(py);
        Some(model.run(py, || prices.column_bounds(&model.layout, compact)).into_pyarray(py))
    }

    fn uncovered_arcs(&mut self, py: Python<'_>) -> Vec<usize> {
        let model = self.formulation.get();
        model.run(py, || self.metrics.cover(&model.layout, &self.master.point))
    }

    fn metric_dual<'py>(
        &mut self,
        py: Python<'py>,
        by_origin: bool,
    ) -> PyResult<(ColumnArrays<'py>, RowArrays<'py>)> {
        let model = self.formulation.get();
        let direction = if by_origin { Direction::Forward } else { Direction::Backward };
        let (columns, rows) = model.run(py, || {
            let dual = self.dual.insert(MetricDual::new(&model.layout, direction));
            dual.program(&model.layout, &self.master.point)
        });
        Ok((column_arrays(py, columns)?, row_arrays(py, rows)?))
    }

    fn add_metric(&mut self, py: Python<'_>, weights: PyReadonlyArray1<f64>) -> PyResult<()> {
        let model = self.formulation.get();
        let dual = self.dual.as_ref().ok_or_else(|| invalid("no dual has been assembled"))?;
        let weights = sized(&weights, model.layout.units.len())?;
        if let Some(metric) = model.run(py, || dual.repair(&model.layout, &weights)) {
            self.metrics.add(&model.layout, metric);
        }
        Ok(())
    }

    fn move_metric_rows_to_objective(&mut self) {
        self.master.move_metric_rows_to_objective(&mut self.pool);
    }

    fn restore_objective(&mut self) {
        self.master.restore_objective();
    }

    fn tallies(&self) -> BTreeMap<&'static str, (usize, f64)> {
        let cuts =
            self.pool.tallies.iter().map(|(f, tally)| (f.name(), (tally.rows, tally.seconds)));
        let helpers = Some(self.metrics.helpers().count()).filter(|&count| count > 0);
        cuts.chain(helpers.map(|count| (Family::Helper.name(), (count, 0.0)))).collect()
    }

    fn arc_points(&self) -> Vec<ArcArrays> {
        let layout = &self.formulation.get().layout;
        let points = (0..layout.units.len()).filter_map(|a| self.master.point.on_arc(layout, a));
        points.map(|point| (point.capacity, point.demands, point.flows, point.levels)).collect()
    }
}

#[pyfunction]
fn separate_arc(py: Python<'_>, point: ArcArrays, cap: u32) -> PyResult<(Vec<(usize, u32)>, f64)> {
    let (capacity, demands, flows, levels) = point;
    let valid = capacity > 0
        && demands.len() == flows.len()
        && demands.is_sorted()
        && demands.iter().all(|&demand| demand > 0 && demand <= MAX_VOLUME / demands.len() as i64)
        && levels.is_sorted_by(|a, b| a.0 < b.0);
    if !valid {
        return Err(invalid("demands and levels must be positive and rising, with a flow each"));
    }
    let point = ArcPoint::new(capacity, demands, flows, levels);
    let packing = py.detach(|| most_violated(&point, cap)).unwrap_or_default();
    let violation = packing.violation(&point);
    Ok((packing.0, violation))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Formulation>()?;
    module.add_class::<Relaxation>()?;
    module.add_function(wrap_pyfunction!(separate_arc, module)?)
}
