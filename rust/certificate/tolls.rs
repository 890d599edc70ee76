//! What a commodity pays on an arc, at a certificate's multipliers.

use super::graph::{Commodity, Graph};
use super::multipliers::{Certificate, SparseRows};
use super::quantum::{DOWN, FINE, LARGEST, Quantum};
use crate::network::Lists;

pub struct Tolls {
    pub quantum: Quantum,
    pub row_count: usize,
    /// Per arc, `(units, row)` of its frequency levels in rising order.
    pub levels: Lists<(i64, u32)>,
    /// Per arc, the rows of the sets that hold it.
    sets: Lists<u32>,
    /// Per arc, at most what a volume of one pays in flow cost and capacity dual, in quanta.
    rates: Vec<f64>,
    /// The same for each further measure, with the commodities' demands in it.
    further: Vec<(Vec<f64>, Vec<i64>)>,
    /// Per commodity, `(row, price)`.
    prices: Lists<(u32, i64)>,
}

impl Tolls {
    pub fn new(graph: &Graph, certificate: &Certificate) -> Self {
        let claims = certificate.gains.iter().chain([&certificate.bound]);
        let quantum = Quantum::fit_for(claims.map(|claim| claim.abs()).sum());
        let (arcs, blocks) = (graph.arcs.len(), certificate.gains.len() as u32);
        let sets = certificate.set_arcs.iter().zip(arcs as u32..);
        let levels = certificate.levels.iter().zip(blocks..);
        let measures = graph.measures.len();
        let rate = |m: usize, a: usize| {
            let dual = quantum.per_unit(certificate.capacity_dual(a, m, measures)) as f64 / FINE;
            let flow = if m == 0 { graph.arcs[a].unit_cost * quantum.per_cost } else { 0.0 };
            (flow + dual / graph.measures[m].capacity[a] as f64) * DOWN
        };
        let rates = |m: usize| (0..arcs).map(|a| rate(m, a)).collect();
        Self {
            quantum,
            row_count: certificate.prices.commodities.len().max(arcs),
            levels: Lists::grouped(
                arcs,
                levels.map(|(&(a, units), row)| (a as usize, (units, row))),
            ),
            sets: Lists::grouped(
                arcs,
                sets.flat_map(|(own, row)| own.iter().map(move |&a| (a as usize, row))),
            ),
            rates: rates(0),
            further: (1..measures).map(|m| (rates(m), graph.measures[m].demand.clone())).collect(),
            prices: by_commodity(&certificate.prices, graph.commodities.len(), quantum),
        }
    }

    /// Every arc is free.
    pub fn none(graph: &Graph) -> Self {
        Self { rates: vec![0.0; graph.arcs.len()], ..Self::new(graph, &Certificate::default()) }
    }

    /// Runs `work` with commodity `k`'s prices in `by_row`, which is otherwise all zero.
    pub fn with_prices<T>(
        &self,
        k: usize,
        by_row: &mut [i64],
        work: impl FnOnce(&[i64]) -> T,
    ) -> T {
        self.prices[k].iter().for_each(|&(row, price)| by_row[row as usize] = price);
        let result = work(by_row);
        self.prices[k].iter().for_each(|&(row, _)| by_row[row as usize] = 0);
        result
    }

    /// At most what the commodity pays on arc `a`, frequency levels aside.
    #[inline]
    pub fn on(&self, a: usize, commodity: &Commodity, prices: &[i64]) -> i64 {
        let pay = |rate: f64, demand: i64| (rate * demand as f64).min(LARGEST) as i64;
        let further =
            self.further.iter().map(|(rates, demand)| pay(rates[a], demand[commodity.id]));
        let by_volume = pay(self.rates[a], commodity.demand) + further.sum::<i64>();
        let rows = self.sets[a].iter().map(|&row| prices[row as usize]);
        rows.fold(by_volume + prices[a], i64::saturating_add)
    }
}

/// Per commodity, `(row, value)`.
pub fn by_commodity(rows: &SparseRows, count: usize, quantum: Quantum) -> Lists<(u32, i64)> {
    let entries = (0..rows.commodities.len()).flat_map(|row| {
        rows.row(row).map(move |(k, value)| (k, (row as u32, quantum.price(value.into()))))
    });
    Lists::grouped(count, entries)
}
