//! `mcnd._core.cuts`: the cut loop's LP and the separators.

use std::collections::BTreeMap;

use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use super::arrays::{Array, index_array, invalid};
use super::matrix::{
    ColumnArrays, Floats, LabelledRows, RowArrays, column_arrays, row_arrays, sized,
};
use super::mip::Formulation;
use crate::cuts::{
    CutPool, Keep, Master, MetricDual, Metrics, Selection, most_violated, separate, violated_rows,
};
use crate::mip::{ArcPoint, Family, Knapsack, Point, Rows, Units, is_fine, need_rows};
use crate::network::{Direction, MAX_VOLUME};

type UpdateArrays<'py> =
    (Array<'py, i64>, Array<'py, i64>, Floats<'py>, ColumnArrays<'py>, RowArrays<'py>);
/// Capacity, demands, flows and `(units, share)` per level.
type ArcArrays = (i64, Vec<i64>, Vec<f64>, Vec<(i64, f64)>);

fn selection(names: &[String]) -> PyResult<Selection> {
    Selection::parse(names.iter().map(String::as_str))
        .map_err(|name| invalid(format!("no cut family {name}")))
}

fn selection_for(model: &Formulation, names: &[String]) -> PyResult<Selection> {
    let selection = selection(names)?;
    match selection.unfit_for(model.layout.network.features()) {
        Some(family) => {
            Err(invalid(format!("{} rows do not hold under these rules", family.name())))
        }
        None => Ok(selection),
    }
}

#[pyclass(module = "mcnd._core.cuts")]
struct CutLp {
    formulation: Py<Formulation>,
    master: Master,
    pool: CutPool,
    metrics: Metrics,
    dual: Option<MetricDual>,
}

#[pymethods]
impl CutLp {
    #[new]
    fn new(py: Python<'_>, formulation: Py<Formulation>) -> Self {
        let (model, mut pool) = (formulation.get(), CutPool::default());
        let mut master = model.run(py, || Master::new(model.layout.clone()));
        master.add_rows(pool.admit(model.blocks.clone()));
        py.detach(|| need_rows(&model.layout)).into_iter().for_each(|row| pool.store(row));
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
        let (model, selection) =
            (self.formulation.get(), selection_for(self.formulation.get(), &families)?);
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
        let (model, selection) =
            (self.formulation.get(), selection_for(self.formulation.get(), &families)?);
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

    fn add_node_metrics(&mut self, py: Python<'_>) {
        let model = self.formulation.get();
        model.run(py, || self.metrics.add_node_cuts(&model.layout));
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
        let knapsacks = (0..layout.units.len()).flat_map(|a| layout.knapsacks(a));
        let points = knapsacks.filter_map(|knapsack| self.master.point.on_knapsack(&knapsack));
        points.map(|point| (point.capacity, point.demands, point.flows, point.levels)).collect()
    }
}

/// Capacity rows of a model that is not ours. Each has its own terms: its units, then its items.
#[pyclass(module = "mcnd._core.cuts", frozen)]
struct Knapsacks {
    knapsacks: Vec<Knapsack>,
    term_count: usize,
    selection: Selection,
}

#[pymethods]
impl Knapsacks {
    #[new]
    fn new(rows: Vec<(Vec<i64>, i64, Option<u32>)>, families: Vec<String>) -> PyResult<Self> {
        let (mut knapsacks, mut next) = (Vec::new(), 0);
        for (demands, capacity, levels) in rows {
            let add = |sum: i64, &demand: &i64| sum.checked_add(demand).filter(|_| demand >= 0);
            let volume = (demands.iter().try_fold(0, add))
                .filter(|&volume| capacity > 0 && volume.max(capacity) <= MAX_VOLUME)
                .ok_or_else(|| invalid("a demand or capacity is out of range"))?;
            let max = levels.map_or(volume / capacity + 1, i64::from);
            let first_item = next + levels.unwrap_or(1);
            let units = Units::up_to(max, next..first_item, levels.is_some());
            next = first_item + demands.len() as u32;
            let items = (first_item..).zip(demands);
            knapsacks.push(Knapsack::new(knapsacks.len(), capacity, units, items));
        }
        Ok(Self { knapsacks, term_count: next as usize, selection: selection(&families)? })
    }

    fn separate<'py>(
        &self,
        py: Python<'py>,
        values: PyReadonlyArray1<f64>,
        every: bool,
    ) -> PyResult<LabelledRows<'py>> {
        let point = Point { values: sized(&values, self.term_count)? };
        let keep = if every { Keep::All } else { Keep::Best };
        let violated = |knapsack| violated_rows(knapsack, &point, &self.selection, keep);
        let found: Vec<_> = py.detach(|| self.knapsacks.iter().flat_map(violated).collect());
        let mut rows = Rows::default();
        found.iter().for_each(|row| rows.push(f64::NEG_INFINITY, row.limit, row.terms.clone()));
        Ok((row_arrays(py, rows)?, found.iter().map(|row| (row.family.name(), row.arc)).collect()))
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
    module.add_class::<CutLp>()?;
    module.add_class::<Knapsacks>()?;
    module.add_function(wrap_pyfunction!(separate_arc, module)?)
}
