//! An array with its labels, and how the file laid it out.

use ndarray::{Array1, Array2, Axis};

/// How the file laid its numbers out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    Scalar,
    /// A list with no direction, held as a column.
    Flat,
    Matrix,
    /// A square matrix, held as the column of its diagonal.
    Diagonal,
}

/// An array, with the labels of its rows and columns if it has any.
#[derive(Debug, Clone, PartialEq)]
pub struct Numbers {
    pub(crate) values: Array2<f64>,
    pub(crate) layout: Layout,
    pub(crate) labels: [Option<Vec<String>>; 2],
    /// Whether the labels of a side are known to be names, even if they count 0, 1, 2.
    pub(crate) named: [bool; 2],
    /// Whether it was cut from a sheet, where labels that are numbers look like data.
    pub(crate) from_cells: bool,
    /// Which values were percentages. They are held as fractions.
    pub(crate) shares: Option<Array2<bool>>,
}

impl Numbers {
    /// One number.
    pub fn scalar(value: f64) -> Self {
        Self { layout: Layout::Scalar, ..Self::vector(vec![value]) }
    }

    /// A one-dimensional array. It serves as a row or a column, whichever its key needs.
    pub fn vector(values: impl Into<Array1<f64>>) -> Self {
        Self { layout: Layout::Flat, ..Self::matrix(values.into().insert_axis(Axis(1))) }
    }

    /// A square matrix that is zero off its diagonal.
    pub fn diagonal(values: impl Into<Array1<f64>>) -> Self {
        Self { layout: Layout::Diagonal, ..Self::vector(values) }
    }

    /// A two-dimensional array.
    pub fn matrix(values: Array2<f64>) -> Self {
        Self {
            values,
            layout: Layout::Matrix,
            labels: [None, None],
            named: [false; 2],
            from_cells: false,
            shares: None,
        }
    }

    /// Labels the rows of a matrix, or the entries of a vector.
    #[must_use]
    pub fn row_labels(mut self, labels: impl Into<Option<Vec<String>>>) -> Self {
        self.labels[0] = labels.into();
        self
    }

    /// Labels the columns of a matrix.
    #[must_use]
    pub fn column_labels(mut self, labels: impl Into<Option<Vec<String>>>) -> Self {
        self.labels[1] = labels.into();
        self
    }

    /// The rows and columns of the array that this stands for.
    pub(crate) fn shape(&self) -> [usize; 2] {
        let (height, width) = self.values.dim();
        [height, if self.layout == Layout::Diagonal { height } else { width }]
    }

    pub(crate) fn transpose(&mut self) {
        self.values.swap_axes(0, 1);
        self.shares.iter_mut().for_each(|shares| shares.swap_axes(0, 1));
        self.labels.swap(0, 1);
        self.named.swap(0, 1);
    }

    /// These rows (side 0) or columns (side 1), in this order.
    pub(crate) fn select(&self, side: usize, kept: &[usize]) -> Self {
        let mut labels = self.labels.clone();
        labels[side] = labels[side].take().map(|labels| kept.iter().map(|&i| labels[i].clone()).collect());
        let shares = self.shares.as_ref().map(|shares| shares.select(Axis(side), kept));
        Self { values: self.values.select(Axis(side), kept), labels, shares, ..*self }
    }

    /// Takes the values at these places for percentages, unless they were written as such already.
    pub(crate) fn mark_percent(&mut self, is_marked: impl Fn(usize, usize) -> bool) {
        let shares = self.shares.get_or_insert_with(|| Array2::default(self.values.dim()));
        for ((i, j), value) in self.values.indexed_iter_mut() {
            if is_marked(i, j) && !std::mem::replace(&mut shares[[i, j]], true) {
                *value /= 100.0;
            }
        }
    }

    pub(crate) fn has_shares(&self) -> bool {
        self.shares.iter().flatten().any(|share| *share)
    }
}
