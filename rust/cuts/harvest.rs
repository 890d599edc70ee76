//! The rows that one worker found, and the time that each family took.

use std::time::Instant;

use crate::mip::{Family, Inequality};

#[derive(Default)]
pub struct Harvest {
    pub rows: Vec<Inequality>,
    pub seconds: Vec<(Family, f64)>,
}

impl Harvest {
    pub fn gather(&mut self, family: Family, separator: impl FnOnce() -> Vec<Inequality>) {
        let started = Instant::now();
        self.rows.extend(separator());
        self.seconds.push((family, started.elapsed().as_secs_f64()));
    }
}
