//! Rows and columns in the form that solvers take, and the way from terms to columns.

use crate::network::Lists;

use super::inequality::Inequality;

#[derive(Clone, Debug, Default)]
pub struct Columns {
    pub cost: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// `(row, coefficient)`.
    pub entries: Lists<(u32, f64)>,
}

impl Columns {
    /// Returns the new column's position.
    pub fn push(
        &mut self,
        cost: f64,
        (lower, upper): (f64, f64),
        entries: impl IntoIterator<Item = (u32, f64)>,
    ) -> u32 {
        self.cost.push(cost);
        self.lower.push(lower);
        self.upper.push(upper);
        self.entries.push(entries);
        self.cost.len() as u32 - 1
    }
}

#[derive(Clone, Debug, Default)]
pub struct Rows {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// `(column, coefficient)`.
    pub entries: Lists<(u32, f64)>,
}

impl Rows {
    pub fn push(&mut self, lower: f64, upper: f64, entries: impl IntoIterator<Item = (u32, f64)>) {
        self.lower.push(lower);
        self.upper.push(upper);
        self.entries.push(entries);
    }
}

/// A row's kind, and its commodity and arc if it has them.
pub type RowLabel = (&'static str, Option<u32>, Option<u32>);

/// Rows that are written in columns, not in terms, so that only the integer model has them.
#[derive(Default)]
pub struct NamedRows {
    pub rows: Rows,
    pub labels: Vec<RowLabel>,
}

impl NamedRows {
    pub fn at_most(
        &mut self,
        label: RowLabel,
        entries: impl IntoIterator<Item = (u32, f64)>,
        limit: f64,
    ) {
        self.rows.push(f64::NEG_INFINITY, limit, entries);
        self.labels.push(label);
    }

    pub fn append(&mut self, Self { rows, labels }: Self) {
        for (row, entries) in rows.entries.iter().enumerate() {
            self.rows.push(rows.lower[row], rows.upper[row], entries.iter().copied());
        }
        self.labels.extend(labels);
    }

    pub fn equal(
        &mut self,
        label: RowLabel,
        entries: impl IntoIterator<Item = (u32, f64)>,
        value: f64,
    ) {
        self.rows.push(value, value, entries);
        self.labels.push(label);
    }
}

/// Per term, the columns that stand for it.
#[derive(Debug)]
pub struct Incidence(Lists<u32>);

impl Incidence {
    /// `columns` gives the terms of each column.
    pub fn new<'a>(terms: usize, columns: impl Iterator<Item = &'a [u32]> + Clone) -> Self {
        let pairs = columns.zip(0..).flat_map(|(own, j)| own.iter().map(move |&t| (t as usize, j)));
        Self(Lists::grouped(terms, pairs))
    }

    pub fn columns_of(&self, term: u32) -> &[u32] {
        &self.0[term as usize]
    }

    /// The row's `(column, coefficient)` entries.
    pub fn entries(&self, row: &Inequality) -> Vec<(u32, f64)> {
        let spread =
            |&(term, value): &(u32, f64)| self.columns_of(term).iter().map(move |&j| (j, value));
        let mut entries: Vec<_> = row.terms.iter().flat_map(spread).collect();
        // A path may meet a block's arcs more than once.
        entries.sort_by_key(|&(column, _)| column);
        entries.dedup_by(|later, earlier| {
            let same = later.0 == earlier.0;
            earlier.1 += if same { later.1 } else { 0.0 };
            same
        });
        entries
    }

    pub fn append<'a>(&self, target: &mut Rows, rows: impl IntoIterator<Item = &'a Inequality>) {
        for row in rows {
            target.push(f64::NEG_INFINITY, row.limit, self.entries(row));
        }
    }
}
