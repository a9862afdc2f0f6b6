//! Matrices of long numbers.

use dashu_float::FBig;
use dashu_float::round::mode::HalfEven;

pub(crate) type Number = FBig<HalfEven>;

pub(crate) fn number(value: f64, bits: usize) -> Number {
    Number::try_from(value).unwrap_or(Number::ZERO).with_precision(bits).value()
}

#[derive(Debug, Clone)]
pub(crate) struct Grid {
    pub rows: Vec<Vec<Number>>,
    pub width: usize,
}

impl Grid {
    pub fn new(height: usize, width: usize, cell: impl Fn(usize, usize) -> Number) -> Self {
        Self { rows: (0..height).map(|i| (0..width).map(|j| cell(i, j)).collect()).collect(), width }
    }

    pub fn of(height: usize, width: usize, bits: usize, cell: impl Fn(usize, usize) -> f64) -> Self {
        Self::new(height, width, |i, j| number(cell(i, j), bits))
    }

    pub fn identity(size: usize, bits: usize) -> Self {
        Self::of(size, size, bits, |i, j| f64::from(i == j))
    }

    pub fn transposed(&self) -> Self {
        Self::new(self.width, self.rows.len(), |i, j| self.rows[j][i].clone())
    }

    pub fn times(&self, right: &Self) -> Self {
        let term = |a: &Number, b: &Number| (*a != Number::ZERO && *b != Number::ZERO).then(|| a * b);
        Self::new(self.rows.len(), right.width, |i, j| {
            let terms = self.rows[i].iter().zip(&right.rows).filter_map(|(a, row)| term(a, &row[j]));
            terms.fold(Number::ZERO, |sum, term| sum + term)
        })
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self::new(self.rows.len(), self.width, |i, j| &self.rows[i][j] + &other.rows[i][j])
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self::new(self.rows.len(), self.width, |i, j| &self.rows[i][j] - &other.rows[i][j])
    }

    /// `[self right]`.
    pub fn beside(&self, right: &Self) -> Self {
        let rows = self.rows.iter().zip(&right.rows).map(|(left, right)| [&left[..], right].concat()).collect();
        Self { rows, width: self.width + right.width }
    }

    /// `self^-1 right` by Gauss-Jordan elimination; `None` at a column of zeros.
    pub fn solve(&self, right: &Self) -> Option<Self> {
        let (size, mut rows) = (self.width, self.beside(right).rows);
        for step in 0..size {
            let magnitude = |i: &usize| rows[*i][step].repr().exponent() + rows[*i][step].digits() as isize;
            let pivot = (step..size).filter(|&i| rows[i][step] != Number::ZERO).max_by_key(magnitude)?;
            rows.swap(step, pivot);
            let inverse = Number::ONE / &rows[step][step];
            let leading: Vec<Number> = rows[step][step..].iter().map(|cell| cell * &inverse).collect();
            for (_, row) in rows.iter_mut().enumerate().filter(|(i, row)| *i != step && row[step] != Number::ZERO) {
                let factor = row[step].clone();
                row[step..].iter_mut().zip(&leading).for_each(|(cell, entry)| *cell -= &factor * entry);
            }
            rows[step][step..].clone_from_slice(&leading);
        }
        Some(Self::new(size, right.width, |i, j| rows[i][size + j].clone()))
    }

    /// The lower `L` with `self = L L'`; `None` unless `self` is positive definite.
    pub fn cholesky(&self) -> Option<Self> {
        let mut lower = Self::new(self.width, self.width, |_, _| Number::ZERO);
        for (i, j) in (0..self.width).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let rest = (0..j).fold(self.rows[i][j].clone(), |rest, k| rest - &lower.rows[i][k] * &lower.rows[j][k]);
            lower.rows[i][j] =
                if j < i { rest / &lower.rows[j][j] } else { (rest > Number::ZERO).then(|| rest.sqrt())? };
        }
        Some(lower)
    }

    /// The trace and the largest eigenvalue of a positive semidefinite matrix.
    pub fn trace_and_largest(&self) -> (f64, f64) {
        let mut power =
            ndarray::Array2::from_shape_fn((self.width, self.width), |(i, j)| self.rows[i][j].to_f64().value());
        let trace = power.diag().sum();
        if !trace.is_normal() {
            return (trace, trace);
        }
        // The 2^k-th root of the trace of the 2^k-th power falls to the largest eigenvalue.
        let (mut share, mut last) = (1.0, trace);
        for k in 1..56 {
            power /= last;
            power = power.dot(&power);
            last = power.diag().sum();
            share *= last.powf(0.5_f64.powi(k));
        }
        (trace, trace * share)
    }
}
