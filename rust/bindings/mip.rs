//! `mcnd._core.mip`: the integer model.

use std::sync::{Arc, OnceLock};

use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use super::arrays::{
    Array, PlanArrays, field, index_array, index_field, invalid, plan_arrays, read_stated_plan,
};
use super::matrix::{
    ColumnArrays, Floats, LabelledRows, RowArrays, column_arrays, row_arrays, sized,
};
use super::network::PyNetwork;
use crate::mip::{
    BlockRow, Column, Compact, Inequality, Layout, LayoutError, Restrictions, RowLabel, base_rows,
    carrier_rows, cover_rows, need_rows, shared_cost, time_rows,
};
use crate::threads::with_threads;

fn read_strengthening(source: &Bound<'_, PyAny>) -> PyResult<(Restrictions, Vec<BlockRow>)> {
    let commodities = index_field(source, "dropped_flow_commodities")?.into_iter();
    let restrictions = Restrictions {
        min_units: field(source, "min_units")?,
        max_units: field(source, "max_units")?,
        dropped_paths: index_field(source, "dropped_paths")?,
        dropped_flows: commodities.zip(index_field(source, "dropped_flow_arcs")?).collect(),
        is_open: false,
    };
    let block = |row: PyResult<Bound<'_, PyAny>>| {
        let row = row?;
        Ok(BlockRow {
            arcs: index_field(&row, "arcs")?,
            commodities: index_field(&row, "commodities")?,
            weights: field(&row, "weights")?,
            slope: row.getattr("slope")?.extract()?,
            constant: row.getattr("constant")?.extract()?,
            levels: (!row.getattr("levels")?.is_none())
                .then(|| field(&row, "levels"))
                .transpose()?,
        })
    };
    Ok((restrictions, source.getattr("rows")?.try_iter()?.map(block).collect::<PyResult<_>>()?))
}

#[pyclass(module = "mcnd._core.mip", frozen)]
pub struct Formulation {
    pub layout: Arc<Layout>,
    pub blocks: Vec<Inequality>,
    compact: OnceLock<Compact>,
    threads: usize,
}

impl Formulation {
    pub fn run<T: Send>(&self, py: Python<'_>, work: impl FnOnce() -> T + Send) -> T {
        py.detach(|| with_threads(self.threads, work))
    }

    pub fn compact(&self, py: Python<'_>) -> &Compact {
        py.detach(|| self.compact.get_or_init(|| Compact::new(self.layout.clone())))
    }

    pub fn labelled<'py>(
        &self,
        py: Python<'py>,
        rows: Vec<&Inequality>,
    ) -> PyResult<LabelledRows<'py>> {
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
        is_open: bool,
        threads: usize,
    ) -> PyResult<Self> {
        let (restrictions, blocks) =
            strengthening.map(read_strengthening).transpose()?.unwrap_or_default();
        let restrictions = Restrictions { is_open, ..restrictions };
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

    fn integer_count(&self, py: Python<'_>) -> usize {
        self.compact(py).integer_count
    }

    fn hubs(&self) -> Vec<u32> {
        let network = &self.layout.network;
        network.arcs[network.lane_count..].iter().map(|hub| hub.head).collect()
    }

    fn column_labels(&self, py: Python<'_>) -> Vec<(&'static str, u32, i64)> {
        let label = |kind: &Column| match *kind {
            Column::Direct { commodity } => ("direct", commodity, 0),
            Column::Level { arc, units } => ("level", arc, units),
            Column::Units { arc } => ("units", arc, 0),
            Column::Path { commodity, path } => ("path", commodity, path.into()),
            Column::Flow { commodity, arc } => ("flow", commodity, arc.into()),
            Column::Extra { arc } => ("extra", arc, 0),
            Column::Spare { arc } => ("spare", arc, 0),
            Column::Empty { arc } => ("empty", arc, 0),
            Column::NextStop { commodity, arc } => ("next", commodity, arc.into()),
            Column::Headway { arc } => ("headway", arc, 0),
            Column::Mix { arc, units } => ("mix", arc, units),
            Column::Delay { commodity, arc } => ("delay", commodity, arc.into()),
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

    fn cover_rows<'py>(
        &self,
        py: Python<'py>,
        values: PyReadonlyArray1<f64>,
    ) -> PyResult<LabelledRows<'py>> {
        let compact = self.compact(py);
        let values = sized(&values, compact.kinds.len())?;
        self.labelled(
            py,
            py.detach(|| cover_rows(&self.layout, &compact.point(&values))).iter().collect(),
        )
    }

    fn need_rows<'py>(&self, py: Python<'py>) -> PyResult<LabelledRows<'py>> {
        self.labelled(py, py.detach(|| need_rows(&self.layout)).iter().collect())
    }

    fn rule_rows<'py>(&self, py: Python<'py>) -> PyResult<(RowArrays<'py>, Vec<RowLabel>)> {
        let compact = self.compact(py);
        let (mut all, carrier) = py.detach(|| (time_rows(compact), carrier_rows(compact)));
        all.append(carrier);
        Ok((row_arrays(py, all.rows)?, all.labels))
    }

    fn block_rows<'py>(&self, py: Python<'py>) -> PyResult<LabelledRows<'py>> {
        self.labelled(py, self.blocks.iter().collect())
    }

    fn unit_columns(&self, py: Python<'_>, arc: u32) -> Vec<(u32, i64)> {
        self.compact(py).unit_columns(arc).collect()
    }

    fn legs<'py>(&self, py: Python<'py>) -> (Array<'py, i64>, Array<'py, i64>) {
        let (columns, arcs): (Vec<_>, Vec<_>) = self.compact(py).legs().unzip();
        (index_array(py, &columns), index_array(py, &arcs))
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
        let (py, plan) = (routes.py(), read_stated_plan(&self.layout.network, routes)?);
        let compact = self.compact(py);
        Ok(py.detach(|| compact.values(&plan)).map(|values| values.into_pyarray(py)))
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("SUPPORTS", Layout::SUPPORTS.names())?;
    module.add_class::<Formulation>()
}
