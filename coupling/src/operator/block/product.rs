//! A block's product with the values of its columns.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::Block;
use crate::operator::{Layout, Turn};
use crate::vectors::foresee;

/// The numbers in a line of the cache, and the rows that are summed together.
const LINE: usize = 8;
/// The rows that are summed while memory answers.
const AHEAD: usize = 88;

/// The values that a block reads.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub own: &'a [f64],
    pub fetched: &'a [f64],
    /// If each copy has values of its own, the copies that lie side by side at each place.
    pub copies: &'a [u32],
}

impl Block {
    /// Writes the block's rows. `turns` is empty if nothing turns.
    pub(crate) fn apply(
        &self,
        inputs: Inputs,
        layout: &Layout,
        turns: &[Turn],
        output: &mut [f64],
    ) {
        if !turns.is_empty() || !inputs.copies.is_empty() {
            return self.apply_turning(inputs, layout, turns, output);
        }
        match layout.components {
            1 => self.apply_fixed::<1>(inputs, output),
            2 => self.apply_fixed::<2>(inputs, output),
            3 => self.apply_fixed::<3>(inputs, output),
            5 => self.apply_fixed::<5>(inputs, output),
            width => {
                for (row, sums) in output.chunks_exact_mut(width).enumerate() {
                    self.sum_terms(self.span(row), inputs, [width, 0], sums);
                }
            }
        }
    }

    fn apply_fixed<const WIDTH: usize>(&self, inputs: Inputs, output: &mut [f64]) {
        let (own, fetched) =
            (inputs.own.as_chunks::<WIDTH>().0, inputs.fetched.as_chunks::<WIDTH>().0);
        let (first, output) =
            (if own.is_empty() { fetched } else { own }, output.as_chunks_mut().0);
        // Most blocks read one list, and need not ask which.
        if (self.last_column as usize) < first.len() {
            self.sum_rows(first, |column| &first[column], output);
        } else {
            let value = |column| own.get(column).unwrap_or_else(|| &fetched[column - own.len()]);
            self.sum_rows(first, value, output);
        }
    }

    /// `first` is the list of values that most columns point into.
    #[inline(never)]
    fn sum_rows<'a, const WIDTH: usize>(
        &self,
        first: &[[f64; WIDTH]],
        value: impl Fn(usize) -> &'a [f64; WIDTH] + Copy,
        output: &mut [[f64; WIDTH]],
    ) {
        // Known row lengths let the compiler unroll the rows of triangles and quadrilaterals.
        match self.uniform {
            3 => self.sum_uniform_rows::<WIDTH, 3>(first, value, output),
            4 => self.sum_uniform_rows::<WIDTH, 4>(first, value, output),
            _ => {
                for (nth, sums) in output.iter_mut().enumerate() {
                    let (columns, weights) =
                        (&self.columns[self.span(nth)], &self.weights[self.span(nth)]);
                    *sums = if columns.len() < 16 {
                        row(columns, weights, value)
                    } else {
                        long_row(columns, weights, value)
                    };
                }
            }
        }
    }

    #[inline(always)]
    fn sum_uniform_rows<'a, const WIDTH: usize, const TERMS: usize>(
        &self,
        first: &[[f64; WIDTH]],
        value: impl Fn(usize) -> &'a [f64; WIDTH] + Copy,
        output: &mut [[f64; WIDTH]],
    ) {
        let (columns, last_columns) = self.columns.as_chunks::<TERMS>().0.as_chunks::<LINE>();
        let (weights, last_weights) = self.weights.as_chunks::<TERMS>().0.as_chunks::<LINE>();
        let (output, last_output) = output.as_chunks_mut::<LINE>();
        for (sums, (columns, weights)) in output.iter_mut().zip(columns.iter().zip(weights)) {
            // The processor's own guesses stop at the end of each page.
            foresee_rows(weights, 0, LINE);
            foresee_rows(columns, 0, LINE);
            foresee_rows(sums, 0, LINE);
            // If both meshes are numbered the same way along, the next values lie beyond these.
            if WIDTH > 1 {
                let last = |columns: &[u32]| columns.iter().copied().fold(0, u32::max) as usize;
                foresee_rows(first, last(&columns[0]), LINE + 1);
                foresee_rows(first, last(columns.as_flattened()), LINE + 1);
            }
            for nth in 0..LINE {
                sums[nth] = row(&columns[nth], &weights[nth], value);
            }
        }
        for (sums, (columns, weights)) in
            last_output.iter_mut().zip(last_columns.iter().zip(last_weights))
        {
            *sums = row(columns, weights, value);
        }
    }

    #[inline]
    fn sum_terms(
        &self,
        terms: Range<usize>,
        inputs: Inputs,
        [stride, offset]: [usize; 2],
        sums: &mut [f64],
    ) {
        sums.fill(0.0);
        for term in terms {
            let first = self.columns[term] as usize * stride + offset;
            let values = if first < inputs.own.len() {
                &inputs.own[first..]
            } else {
                &inputs.fetched[first - inputs.own.len()..]
            };
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += self.weights[term] * value);
        }
    }

    /// Sums each run of terms of one copy, and turns the sum once.
    fn apply_turning(&self, inputs: Inputs, layout: &Layout, turns: &[Turn], output: &mut [f64]) {
        let mut part: SmallVec<[f64; 32]> = smallvec![0.0; layout.components];
        for (row, sums) in output.chunks_exact_mut(layout.components).enumerate() {
            sums.fill(0.0);
            let Range { mut start, end } = self.span(row);
            while start < end {
                let copy = self.copy(start);
                let run = start..(start..end).find(|&term| self.copy(term) != copy).unwrap_or(end);
                start = run.end;
                let slot = inputs.copies.partition_point(|&other| other < copy);
                let places =
                    [inputs.copies.len().max(1), slot].map(|count| count * layout.components);
                self.sum_terms(run, inputs, places, &mut part);
                turns.get(copy as usize).inspect(|turn| turn.apply(&layout.turning, &mut part));
                sums.iter_mut().zip(&part).for_each(|(sum, part)| *sum += part);
            }
        }
    }
}

/// Starts to bring into the cache `count` rows that lie some way beyond row `from`.
#[inline(always)]
fn foresee_rows<T, const N: usize>(rows: &[[T; N]], from: usize, count: usize) {
    for number in (0..count * N).step_by(64 / size_of::<T>()) {
        foresee(rows.as_flattened(), (from + AHEAD) * N + number);
    }
}

#[inline(always)]
fn add<const WIDTH: usize>(sums: &mut [f64; WIDTH], weight: f64, values: &[f64; WIDTH]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
}

#[inline(always)]
fn row<'a, const WIDTH: usize>(
    columns: &[u32],
    weights: &[f64],
    value: impl Fn(usize) -> &'a [f64; WIDTH],
) -> [f64; WIDTH] {
    let mut sums = [0.0; WIDTH];
    for (&column, &weight) in columns.iter().zip(weights) {
        add(&mut sums, weight, value(column as usize));
    }
    sums
}

/// Four sums at once, since one would wait for each of its additions.
#[inline(always)]
fn long_row<'a, const WIDTH: usize>(
    columns: &[u32],
    weights: &[f64],
    value: impl Fn(usize) -> &'a [f64; WIDTH] + Copy,
) -> [f64; WIDTH] {
    let ((columns, last_columns), (weights, last_weights)) =
        (columns.as_chunks::<4>(), weights.as_chunks::<4>());
    let mut sums =
        [row(last_columns, last_weights, value), [0.0; WIDTH], [0.0; WIDTH], [0.0; WIDTH]];
    for (columns, weights) in columns.iter().zip(weights) {
        (0..4).for_each(|nth| add(&mut sums[nth], weights[nth], value(columns[nth] as usize)));
    }
    std::array::from_fn(|nth| (sums[0][nth] + sums[1][nth]) + (sums[2][nth] + sums[3][nth]))
}
