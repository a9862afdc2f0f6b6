//! The kernel's own eigenvalue routine against faer's.

use ndarray::{Array1, Array2};
use selfopt_loss::kernel::largest_eigenvalue;

use crate::formulas::{self, assert_close};
use crate::plants::Draws;

fn ours(matrix: &Array2<f64>) -> f64 {
    largest_eigenvalue(&mut matrix.iter().copied().collect::<Vec<_>>(), matrix.nrows(), &mut Vec::new())
}

#[test]
fn random_matrices_of_any_rank_and_scale() {
    let mut draws = Draws::new(1);
    for size in 1..=24 {
        for rank in [1, 2, size, 2 * size] {
            for scale in [1e-120, 1.0, 1e120] {
                let root = draws.matrix(rank, size) * draws.sizes(size, -6.0, 0.0);
                let matrix = root.t().dot(&root);
                assert_close(ours(&(&matrix * scale)), formulas::largest_eigenvalue(&matrix) * scale, 1e-13, size);
            }
        }
    }
}

#[test]
fn repeated_and_clustered_eigenvalues() {
    let mut draws = Draws::new(2);
    for size in [2, 3, 5, 10, 18, 60] {
        let random = draws.matrix(size, size);
        let rotation = formulas::eigen(&(&random + &random.t())).1;
        for repeats in [2, size / 2 + 1, size] {
            for gap in [0.0, 1e-15, 1e-4] {
                let value = |i: usize| if i < repeats { 3.0 - gap * i as f64 } else { 1.0 / i as f64 };
                let values = Array1::from_shape_fn(size, value);
                for matrix in [Array2::from_diag(&values), (&rotation * &values).dot(&rotation.t())] {
                    assert_close(ours(&matrix), 3.0, 1e-12, (size, repeats, gap));
                }
            }
        }
    }
}

#[test]
fn the_zero_matrix() {
    assert_eq!(ours(&Array2::zeros((3, 3))), 0.0);
}
