//! A small, strictly convex quadratic program, by Goldfarb and Idnani's dual method.
//!
//! It starts at the free minimum and adds the most broken inequality until none is left, so it needs
//! no feasible start, proves infeasibility, and ends with an exact, independent active set.

use super::{Cholesky, add_scaled, dot};

/// `slope . step + value <= 0`, scaled so that `value` is about 1 or less when it matters.
#[derive(Clone)]
pub(crate) struct Inequality {
    pub slope: Vec<f64>,
    pub value: f64,
}

/// The solution.
pub(crate) struct Quadratic {
    pub step: Vec<f64>,
    /// The active inequalities, with their multipliers.
    pub active: Vec<(usize, f64)>,
}

impl Quadratic {
    /// Minimises `step' B step / 2 + gradient . step`, given the factor of `B`. `None` if infeasible.
    pub fn solve(factor: &Cholesky, gradient: &[f64], inequalities: &[Inequality]) -> Option<Self> {
        // In these coordinates B is the identity.
        let normals: Vec<Vec<f64>> = inequalities.iter().map(|inequality| factor.forward(&inequality.slope)).collect();
        let mut point: Vec<f64> = factor.forward(gradient).iter().map(|entry| -entry).collect();
        let reach = dot(&point, &point).sqrt();
        let excess = |i: usize, point: &[f64]| dot(&normals[i], point) + inequalities[i].value;
        let rounding = |i: usize| 1e-12 + 1e-14 * reach * dot(&normals[i], &normals[i]).sqrt();
        let mut active: Vec<(usize, f64)> = Vec::new();
        for _ in 0..50 + 20 * gradient.len() {
            let broken = (0..normals.len())
                .map(|i| (i, excess(i, &point)))
                .filter(|(i, excess)| *excess > rounding(*i) && active.iter().all(|(j, _)| j != i));
            let Some((new, _)) = broken.max_by(|a, b| a.1.total_cmp(&b.1)) else {
                return Some(Self { step: factor.backward(point), active });
            };
            let mut multiplier = 0.0;
            loop {
                let (along, across) = split(&normals[new], active.iter().map(|(i, _)| &normals[*i][..]));
                let independent = dot(&across, &across) > 1e-22 * dot(&normals[new], &normals[new]);
                let full = if independent { excess(new, &point) / dot(&across, &across) } else { f64::INFINITY };
                let blocking = (active.iter().zip(&along).enumerate())
                    .filter(|(_, (_, share))| **share > 0.0)
                    .map(|(k, ((_, multiplier), share))| (k, multiplier / share))
                    .min_by(|a, b| a.1.total_cmp(&b.1))
                    .filter(|(_, length)| *length < full);
                let length = blocking.map_or(full, |(_, length)| length);
                if !length.is_finite() {
                    return None;
                }
                add_scaled(&mut point, if independent { -length } else { 0.0 }, &across);
                active.iter_mut().zip(&along).for_each(|((_, multiplier), share)| *multiplier -= length * share);
                multiplier += length;
                let Some((dropped, _)) = blocking else { break };
                active.remove(dropped);
            }
            active.push((new, multiplier));
        }
        None
    }
}

/// `vector` as multiples of the independent `basis`, and the rest, by Gram-Schmidt done twice.
fn split<'a>(vector: &[f64], basis: impl Iterator<Item = &'a [f64]>) -> (Vec<f64>, Vec<f64>) {
    let project = |vector: &[f64], orthogonal: &[(Vec<f64>, Vec<f64>)]| {
        let (mut shares, mut rest) = (vec![0.0; orthogonal.len()], vector.to_vec());
        for k in (0..orthogonal.len()).chain(0..orthogonal.len()) {
            let axis = &orthogonal[k].1;
            let share = dot(&rest, axis) / dot(axis, axis);
            add_scaled(&mut rest, -share, axis);
            shares[k] += share;
        }
        (shares, rest)
    };
    let mut orthogonal = Vec::new();
    basis.for_each(|member| orthogonal.push(project(member, &orthogonal)));
    let (mut shares, rest) = project(vector, &orthogonal);
    for (k, (earlier, _)) in orthogonal.iter().enumerate().rev() {
        let share = shares[k];
        add_scaled(&mut shares[..k], -share, earlier);
    }
    (shares, rest)
}
