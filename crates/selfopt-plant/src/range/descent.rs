//! Limited-memory BFGS, for a costly loss whose Hessian is about `I`.

use ndarray::Array2;

const ITERATIONS: usize = 30;
const HALVINGS: usize = 6;

/// It ends when a step promises less than this share of the loss, which is far below what the samples can show.
const WORTHWHILE: f64 = 3e-4;

/// The loss at a point, with what else its evaluation found.
pub(super) struct Evaluated<T> {
    pub point: Array2<f64>,
    pub loss: f64,
    pub gradient: Array2<f64>,
    pub found: T,
}

fn dot(a: &Array2<f64>, b: &Array2<f64>) -> f64 {
    (a * b).sum()
}

/// The best point reached. `evaluate` also gets the best so far, and gives `None` when the time is up.
pub(super) fn minimise<T>(
    mut best: Evaluated<T>,
    evaluate: impl Fn(Array2<f64>, &T) -> Option<Evaluated<T>>,
) -> Evaluated<T> {
    // Each step, with the change in the gradient along it.
    let mut history: Vec<[Array2<f64>; 2]> = Vec::new();
    'descent: for _ in 0..ITERATIONS {
        let mut step = -&best.gradient;
        let mut shares = Vec::new();
        for [moved, change] in history.iter().rev() {
            shares.push(dot(moved, &step) / dot(moved, change));
            step.scaled_add(-shares[shares.len() - 1], change);
        }
        for ([moved, change], share) in history.iter().zip(shares.into_iter().rev()) {
            let back = dot(change, &step) / dot(moved, change);
            step.scaled_add(share - back, moved);
        }
        // No loss falls below zero, so a step that promises more is too long.
        step *= (2.0 * best.loss / -dot(&step, &best.gradient)).min(1.0);
        for _ in 0..HALVINGS {
            let promised = -dot(&step, &best.gradient);
            if promised.is_nan() || promised <= WORTHWHILE * best.loss.abs() {
                break 'descent;
            }
            let Some(next) = evaluate(&best.point + &step, &best.found) else { break 'descent };
            if next.loss <= best.loss - 0.01 * promised {
                let change = &next.gradient - &best.gradient;
                history.extend((dot(&step, &change) > 0.01 * dot(&step, &step)).then_some([step, change]));
                best = next;
                continue 'descent;
            }
            step /= 3.0;
        }
        break;
    }
    best
}
