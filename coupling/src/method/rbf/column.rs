//! Dense algebra on columns of one length: a number for each point of a patch, and then zeros.

use crate::vectors::Four;

/// The most points in a patch.
pub(super) const POINTS: usize = 24;
/// The rows of a block, which are two vectors.
const LANES: usize = 8;

pub(super) type Column = [f64; POINTS];

/// A column of zeros, then one of ones. A window on it keeps the rows from any one on.
static STEPS: &[f64] = [[0.0; POINTS], [1.0; POINTS]].as_flattened();

#[inline(always)]
pub(super) fn dot<V: Four>(a: &Column, b: &Column) -> f64 {
    long_dot::<V>(a, b)
}

#[inline(always)]
fn last<const ROWS: usize>(column: &Column) -> &[f64; ROWS] {
    column.last_chunk().expect("a column is long enough")
}

#[inline(always)]
fn last_mut<const ROWS: usize>(column: &mut Column) -> &mut [f64; ROWS] {
    column.last_chunk_mut().expect("a column is long enough")
}

/// Of whole blocks.
#[inline(always)]
fn long_dot<V: Four>(a: &[f64], b: &[f64]) -> f64 {
    let (mut even, mut odd) = (V::splat(0.0), V::splat(0.0));
    for ([a, b], [c, d]) in a.as_chunks().0.as_chunks().0.iter().zip(b.as_chunks().0.as_chunks().0)
    {
        (even, odd) = (even + V::of(*a) * V::of(*c), odd + V::of(*b) * V::of(*d));
    }
    let sums = (even + odd).lanes();
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}

/// As [`std::array::from_fn`], which is not always inlined, and so not compiled for wide vectors.
#[inline(always)]
pub(super) fn filled<const N: usize>(value: impl Fn(usize) -> f64) -> [f64; N] {
    let mut all = [0.0; N];
    for (nth, own) in all.iter_mut().enumerate() {
        *own = value(nth);
    }
    all
}

#[inline(always)]
pub(super) fn product(a: &Column, b: &Column) -> Column {
    filled(|nth| a[nth] * b[nth])
}

#[inline(always)]
fn add<V: Four>(sums: &mut [f64], factor: f64, column: &[f64]) {
    for (sum, values) in sums.as_chunks_mut().0.iter_mut().zip(column.as_chunks().0) {
        *sum = (V::of(*sum) + V::splat(factor) * V::of(*values)).lanes();
    }
}

/// Up to `N` functions on a patch's points, made orthonormal in turn by Gram and Schmidt's method.
pub(super) struct Basis<const N: usize> {
    pub columns: [Column; N],
    /// The length of each function, once the earlier ones are taken out of it.
    pub lengths: [f64; N],
    /// How much of each earlier column was taken out.
    taken: [[f64; N]; N],
    count: usize,
}

impl<const N: usize> Basis<N> {
    pub const NONE: Self =
        Self { columns: [[0.0; POINTS]; N], lengths: [0.0; N], taken: [[0.0; N]; N], count: 0 };

    /// Of the first `count` functions. If no more than `least` of one's length is new, its column
    /// is zero.
    #[inline(always)]
    pub fn of<V: Four>(functions: [Column; N], count: usize, least: [f64; N]) -> Self {
        let mut basis = Self { columns: functions, count, ..Self::NONE };
        for (nth, &least) in least[..count].iter().enumerate() {
            let (column, later) = basis.columns[nth..count].split_first_mut().expect("it is one");
            let length = dot::<V>(column, column).sqrt();
            let inverse = if length > least { length.recip() } else { 0.0 };
            *column = filled(|row| inverse * column[row]);
            basis.lengths[nth] = if length > least { length } else { 0.0 };
            // From all later ones at once, which need not wait for each other.
            for (other, taken) in later.iter_mut().zip(&mut basis.taken[nth + 1..]) {
                taken[nth] = dot::<V>(column, other);
                add::<V>(other, -taken[nth], column);
            }
        }
        basis
    }

    /// From the functions' values at some point: what is left of each there once the earlier ones
    /// are taken out, and the orthonormal functions' values.
    #[inline(always)]
    pub fn at(&self, values: [f64; N]) -> ([f64; N], [f64; N]) {
        let (mut left, mut own) = (values, [0.0; N]);
        for nth in 0..self.count {
            (0..nth).for_each(|earlier| left[nth] -= self.taken[nth][earlier] * own[earlier]);
            if self.lengths[nth] > 0.0 {
                own[nth] = left[nth] / self.lengths[nth];
            }
        }
        (left, own)
    }

    /// The least change to `column` that makes its products with the first columns `wanted`.
    #[inline(always)]
    pub fn enforce<V: Four>(&self, column: &mut Column, wanted: &[f64]) {
        for (own, wanted) in self.columns.iter().zip(wanted) {
            let missing = wanted - dot::<V>(own, column);
            add::<V>(column, missing, own);
        }
    }
}

/// A positive definite matrix as `L D L'`.
pub(super) struct Cholesky {
    /// The columns of `L`, below its diagonal of ones.
    lower: [Column; POINTS],
    /// `D` to the power of -1/2, and then zeros.
    scales: Column,
    count: usize,
}

impl Cholesky {
    pub const NONE: Self = Self { lower: [[0.0; POINTS]; POINTS], scales: [0.0; POINTS], count: 0 };

    /// Becomes the factors of the sum of a diagonal and a semidefinite matrix of `count` rows.
    /// `part` gives some rows of one column of the latter, from a first row on.
    #[inline(always)]
    pub fn factor<V: Four>(
        &mut self,
        count: usize,
        diagonal: &Column,
        part: impl Fn(usize, usize) -> [f64; LANES],
    ) {
        let mut pivots = [f64::INFINITY; POINTS];
        self.count = count;

        self.factor_columns::<V, 24>(diagonal, &part, &mut pivots);
        self.factor_columns::<V, 16>(diagonal, &part, &mut pivots);
        self.factor_columns::<V, 8>(diagonal, &part, &mut pivots);
        self.scales.iter_mut().zip(pivots).for_each(|(scale, pivot)| *scale = pivot.sqrt().recip());
    }

    /// The first [`LANES`] of the last `ROWS` columns, each of which then stays in registers.
    #[inline(always)]
    fn factor_columns<V: Four, const ROWS: usize>(
        &mut self,
        diagonal: &Column,
        part: &impl Fn(usize, usize) -> [f64; LANES],
        pivots: &mut Column,
    ) {
        let first = POINTS - ROWS;
        for nth in first..self.count.min(first + LANES) {
            let mut sums = [0.0; ROWS];
            for (block, sums) in sums.as_chunks_mut().0.iter_mut().enumerate() {
                *sums = part(nth, first + block * LANES);
            }
            for (other, pivot) in self.lower[..nth].iter().zip(&*pivots) {
                add::<V>(&mut sums, -other[nth] * pivot, last::<ROWS>(other));
            }
            let column = last_mut(&mut self.lower[nth]);
            *column = sums;
            // Only rounding can make the semidefinite part negative.
            pivots[nth] = column[nth - first].abs() + diagonal[nth];
            let inverse = V::splat(pivots[nth].recip());
            let [below, within] = [
                &STEPS[POINTS - 1 - nth + first..][..ROWS],
                &STEPS[POINTS - self.count + first..][..ROWS],
            ];
            for (block, (values, sums)) in
                column.as_chunks_mut().0.iter_mut().zip(sums.as_chunks().0).enumerate()
            {
                let is_kept =
                    V::of(below.as_chunks().0[block]) - V::of(within.as_chunks().0[block]);
                *values = (V::of(*sums) * is_kept * inverse).lanes();
            }
        }
    }

    /// The first half of a solution: divides each column by `L D^1/2`.
    #[inline(always)]
    pub fn forward<V: Four>(&self, columns: &mut [Column]) {
        self.forward_rows::<V, 24>(columns);
        self.forward_rows::<V, 16>(columns);
        self.forward_rows::<V, 8>(columns);
        for column in columns {
            *column = product(column, &self.scales);
        }
    }

    #[inline(always)]
    fn forward_rows<V: Four, const ROWS: usize>(&self, columns: &mut [Column]) {
        for nth in POINTS - ROWS..self.count.min(POINTS - ROWS + LANES) {
            for column in columns.iter_mut() {
                let factor = -column[nth];
                add::<V>(last_mut::<ROWS>(column), factor, last::<ROWS>(&self.lower[nth]));
            }
        }
    }

    /// The second half: divides by `D^1/2 L'`.
    #[inline(always)]
    pub fn backward<V: Four>(&self, column: &mut Column) {
        *column = product(column, &self.scales);
        for first in (0..self.count.next_multiple_of(LANES).min(POINTS)).step_by(LANES).rev() {
            // All that later blocks give is taken out at once, and only the rest must wait in turn.
            let (own, known) = column[first..].split_first_chunk_mut::<LANES>().expect("a block");
            let lower = &self.lower[first..self.count.min(first + LANES)];
            for (value, by) in own.iter_mut().zip(lower) {
                *value -= long_dot::<V>(&by[first + LANES..], known);
            }
            for nth in (1..LANES).rev() {
                let known = own[nth];
                own[..nth]
                    .iter_mut()
                    .zip(lower)
                    .for_each(|(value, by)| *value -= known * by[first + nth]);
            }
        }
    }
}
