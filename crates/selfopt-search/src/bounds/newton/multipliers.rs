//! The `L` and the prices that Newton's method hands to the certificate.

use pulp::Simd;

use super::point::Point;
use crate::algebra::{Dense, InstructionSet, LANES, Line, Panel, Vectors, vectorised};
use crate::bounds::Subproblem;
use crate::bounds::certificate::Certificate;

/// A matrix `L`, and a price for each side constraint.
#[derive(Debug, Clone, Default)]
pub(super) struct Multipliers {
    pub matrix: Dense,
    pub prices: Vec<f64>,
    /// `tr(K' L)^2` or `|K' L|^2`, in the rows' units.
    pub numerator: f64,
}

impl Multipliers {
    pub fn copy_from(&mut self, other: &Self) {
        self.matrix.copy_from(&other.matrix);
        self.prices.clone_from(&other.prices);
        self.numerator = other.numerator;
    }

    pub fn is_set(&self) -> bool {
        self.numerator > 0.0
    }

    /// Makes `product` into `L L'`.
    pub fn square(&self, set: InstructionSet, transposed: &mut Dense, product: &mut Dense) {
        transposed.transpose_from(&self.matrix);
        product.multiply(set, transposed, transposed);
    }

    /// Scores the candidates.
    pub fn certify(&self, at: &Subproblem<'_>, point: &Point, image: &mut Dense, certificate: &mut Certificate) {
        image.multiply(at.problem.set, &point.fixed, &self.matrix);
        (certificate.shared, certificate.numerator) = (image.inner(&self.matrix), self.numerator);
        let scores = &mut certificate.scores;
        scores.resize(at.candidates.len().next_multiple_of(LANES), 0.0);
        vectorised!(at.problem.set, |v| {
            let (scores, mut first) = (scores.as_chunks_mut().0, 0);
            while first < at.frame.nu {
                first += match (at.frame.nu - first).min(LANES - first % LANES) {
                    1 => self.add_squares::<_, 1>(v, &point.candidates, first, scores),
                    2 => self.add_squares::<_, 2>(v, &point.candidates, first, scores),
                    3 | 6 | 7 => self.add_squares::<_, 3>(v, &point.candidates, first, scores),
                    5 => self.add_squares::<_, 5>(v, &point.candidates, first, scores),
                    _ => self.add_squares::<_, 4>(v, &point.candidates, first, scores),
                };
            }
        });
        scores.truncate(at.candidates.len());
        certificate.charge(at, &self.prices);
    }

    /// The sweep over all the candidates, for `N` columns of `L` that share a line. Returns `N`.
    #[inline(always)]
    fn add_squares<S: Simd, const N: usize>(
        &self,
        v: Vectors<S>,
        candidates: &Panel,
        first: usize,
        scores: &mut [[f64; LANES]],
    ) -> usize {
        let (part, lane) = (first / LANES, (first % LANES).min(LANES - N));
        let rows = self.matrix.padded_rows();
        assert!(part < self.matrix.padded_row(0).len());
        for (block, scores) in candidates.blocks().zip(scores) {
            let mut sums = [v.splat(0.0); N];
            for (column, row) in block.iter().zip(rows.clone()) {
                for i in 0..N {
                    sums[i] = v.load(column).mul_add(v.splat(row[part].0[lane + i]), sums[i]);
                }
            }
            let mut total = if first == 0 { v.splat(0.0) } else { v.load(&Line(*scores)) };
            for sum in sums {
                total = sum.mul_add(sum, total);
            }
            *scores = total.line.0;
        }
        N
    }
}
