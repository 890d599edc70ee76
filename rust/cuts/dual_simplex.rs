//! A dense dual simplex for the tiny master problem of Gen-SAC-Pack separation.
//!
//! It maximises over `a·x ≤ b` with a basis of as many constraints as variables. Adding a
//! constraint or changing a limit keeps the basis dual feasible, so every solve is warm.

const TOLERANCE: f64 = 1e-8;

struct Constraint {
    terms: Vec<(usize, f64)>,
    limit: f64,
}

impl Constraint {
    fn times(&self, x: &[f64]) -> f64 {
        self.terms.iter().map(|&(variable, value)| value * x[variable]).sum()
    }
}

pub struct DualSimplex {
    pub x: Vec<f64>,
    objective: Vec<f64>,
    /// The upper and lower bound of each variable, then the added constraints.
    constraints: Vec<Constraint>,
    basis: Vec<usize>,
    multipliers: Vec<f64>,
    /// The columns of the basis inverse.
    edges: Vec<Vec<f64>>,
}

impl DualSimplex {
    /// Variables run from zero to `upper`.
    pub fn new(objective: Vec<f64>, upper: &[f64]) -> Self {
        let size = objective.len();
        let bound = |j, sign, limit| Constraint { terms: vec![(j, sign)], limit };
        let constraints = (0..size).flat_map(|j| [bound(j, 1.0, upper[j]), bound(j, -1.0, 0.0)]);
        let edge = |j: usize| {
            let sign = if objective[j] < 0.0 { -1.0 } else { 1.0 };
            (0..size).map(|i| if i == j { sign } else { 0.0 }).collect()
        };
        Self {
            x: vec![0.0; size],
            constraints: constraints.collect(),
            basis: (0..size).map(|j| 2 * j + usize::from(objective[j] < 0.0)).collect(),
            multipliers: objective.iter().map(|value| value.abs()).collect(),
            edges: (0..size).map(edge).collect(),
            objective,
        }
    }

    pub fn bounds(&self, variable: usize) -> (f64, f64) {
        (-self.constraints[2 * variable + 1].limit, self.constraints[2 * variable].limit)
    }

    pub fn set_bounds(&mut self, variable: usize, (lower, upper): (f64, f64)) {
        self.constraints[2 * variable].limit = upper;
        self.constraints[2 * variable + 1].limit = -lower;
    }

    /// Adds `terms · x ≤ 0`.
    pub fn add(&mut self, terms: Vec<(usize, f64)>) {
        self.constraints.push(Constraint { terms, limit: 0.0 });
    }

    /// The optimum, or `None` if there is none or `effort`, in arithmetic steps, runs out.
    pub fn solve(&mut self, effort: &mut i64) -> Option<f64> {
        let size = self.x.len();
        self.x.fill(0.0);
        for (edge, &constraint) in self.edges.iter().zip(&self.basis) {
            add_multiple(&mut self.x, edge, self.constraints[constraint].limit);
        }
        while *effort > 0 {
            *effort -= (size * (2 * size + self.constraints.len() / 2)) as i64;
            let violations = self.constraints.iter().map(|c| c.times(&self.x) - c.limit);
            let (entering, violation) =
                violations.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
            if violation <= TOLERANCE {
                return Some(self.objective.iter().zip(&self.x).map(|(c, x)| c * x).sum());
            }
            self.pivot(entering, violation)?;
        }
        None
    }

    fn pivot(&mut self, entering: usize, violation: f64) -> Option<()> {
        let rates: Vec<f64> =
            self.edges.iter().map(|edge| self.constraints[entering].times(edge)).collect();
        // Among near ties in the ratio test, the largest pivot is the most stable.
        let ratio = |j: usize| (self.multipliers[j] + TOLERANCE * TOLERANCE.sqrt()) / rates[j];
        let candidates = (0..rates.len()).filter(|&j| rates[j] > TOLERANCE);
        let leaving = candidates.min_by(|&a, &b| ratio(a).total_cmp(&ratio(b)))?;
        let step = self.multipliers[leaving] / rates[leaving];
        let mut edge = std::mem::take(&mut self.edges[leaving]);
        edge.iter_mut().for_each(|value| *value /= rates[leaving]);
        for (j, &rate) in rates.iter().enumerate().filter(|&(_, &rate)| rate != 0.0) {
            add_multiple(&mut self.edges[j], &edge, -rate);
            self.multipliers[j] = (self.multipliers[j] - rate * step).max(0.0);
        }
        add_multiple(&mut self.x, &edge, -violation);
        (self.edges[leaving], self.multipliers[leaving]) = (edge, step);
        self.basis[leaving] = entering;
        Some(())
    }
}

fn add_multiple(target: &mut [f64], source: &[f64], factor: f64) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}
