//! Consecutive rows of a sparse matrix: what one thread builds and applies.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use smallvec::{SmallVec, smallvec};

use super::{Layout, Turn};
use crate::mesh::Home;
use crate::vectors::foresee;

/// One weight of a row, with the value that it multiplies.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Term {
    /// The value's global id, which orders the terms of a row.
    pub id: u64,
    pub home: Home,
    pub weight: f64,
    /// The copy that the value is taken in, which turns it.
    pub copy: u32,
    /// For the method's own use, such as the row that the term belongs to.
    pub mark: u32,
}

impl Term {
    #[inline]
    pub fn new((id, home): (u64, Home), copy: u32, weight: f64) -> Self {
        Self { id, home, weight, copy, mark: 0 }
    }

    /// Sorts terms by mark, copy and id, and adds up those of one value. The result does not depend
    /// on the order in which they came.
    #[inline]
    pub fn merge(terms: &mut Vec<Self>) {
        let key = |term: &Self| (u64::from(term.mark) << 32 | u64::from(term.copy), term.id);
        terms.sort_unstable_by_key(|term| (key(term), term.weight.to_bits()));
        terms.dedup_by(|next, kept| {
            let same = key(next) == key(kept);
            if same {
                kept.weight += next.weight;
            }
            same
        });
    }
}

pub(crate) struct Block {
    rank: u32,
    /// Where each row ends. Dropped if all have `uniform` terms.
    ends: Vec<u32>,
    uniform: usize,
    rows: usize,
    /// Indices into this rank's values, followed by those fetched from other ranks.
    pub(super) columns: Vec<u32>,
    pub(super) weights: Vec<f64>,
    /// Each term's copy. Empty if all are the first.
    copies: Vec<u32>,
    /// The terms whose values lie on other ranks, until their columns are known.
    pub(super) foreign: Vec<(u32, Home)>,
}

/// The values that a block reads.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub own: &'a [f64],
    pub fetched: &'a [f64],
    /// If each copy has values of its own, the copies that lie side by side at each place.
    pub copies: &'a [u32],
}

impl Block {
    /// The rows of one block, where a method has the choice.
    pub const ROWS: usize = 4096;

    /// An empty block on this rank, with room for some rows and terms.
    pub fn new(rank: usize, rows: usize, terms: usize) -> Self {
        Self {
            rank: rank as u32,
            ends: Vec::with_capacity(rows),
            uniform: 0,
            rows: 0,
            columns: Vec::with_capacity(terms),
            weights: Vec::with_capacity(terms),
            copies: Vec::new(),
            foreign: Vec::new(),
        }
    }

    /// Adds a term to the row that is open. A row is summed in the order of its terms.
    #[inline(always)]
    pub fn push(&mut self, term: Term) {
        if term.home.rank != self.rank {
            self.foreign.push((self.columns.len() as u32, term.home));
        }
        self.push_own::<1>(&[term.home.index], &[term.weight], term.copy);
    }

    /// The same for `N` terms whose values lie on this rank.
    #[inline(always)]
    pub fn push_own<const N: usize>(&mut self, columns: &[u32], weights: &[f64], copy: u32) {
        if copy != 0 || !self.copies.is_empty() {
            if self.copies.is_empty() {
                self.copies.reserve(self.columns.capacity());
                self.copies.resize(self.columns.len(), 0);
            }
            self.copies.extend_from_slice(&[copy; N]);
        }
        self.columns.extend_from_slice(&columns[..N]);
        self.weights.extend_from_slice(&weights[..N]);
    }

    #[inline]
    pub fn end_row(&mut self) {
        self.ends.push(self.columns.len() as u32);
        self.rows += 1;
    }

    #[inline]
    pub fn push_row(&mut self, terms: impl IntoIterator<Item = Term>) {
        terms.into_iter().for_each(|term| self.push(term));
        self.end_row();
    }

    /// Keeps the first of every `step` rows. The others must be empty.
    pub fn keep_every(&mut self, step: usize) {
        self.ends = self.ends.iter().copied().step_by(step).collect();
        self.rows = self.ends.len();
    }

    /// Frees what the finished block does not need.
    pub(super) fn close(&mut self) {
        let first = self.ends.first().copied().unwrap_or(0);
        if first > 0 && (1..).zip(&self.ends).all(|(rows, &end)| end == rows * first) {
            (self.uniform, self.ends) = (first as usize, Vec::new());
        }
        self.foreign = Vec::new();
        self.columns.shrink_to_fit();
        self.weights.shrink_to_fit();
    }

    /// Undoes [`close`](Self::close). Columns from `own` on stand for the values in `fetched`.
    pub(super) fn reopen(&mut self, own: usize, fetched: &[Home]) {
        self.ends = (0..self.rows).map(|row| self.span(row).end as u32).collect();
        self.uniform = 0;
        for (term, column) in
            (0..).zip(&mut self.columns).filter(|(_, column)| **column as usize >= own)
        {
            let home = fetched[*column as usize - own];
            self.foreign.push((term, home));
            *column = home.index;
        }
    }

    /// An open block with more terms, sorted by their marks, which count rows from `first`.
    pub(super) fn with_terms(&self, first: usize, added: &[Term]) -> Self {
        let mut block = Self::new(self.rank as usize, self.rows, self.weights.len() + added.len());
        let (mut foreign, mut added) = (self.foreign.iter().peekable(), added.iter().peekable());
        for row in 0..self.rows {
            for term in self.span(row) {
                let own = Home { rank: self.rank, index: self.columns[term] };
                let home = foreign
                    .next_if(|&&(other, _)| other as usize == term)
                    .map_or(own, |&(_, home)| home);
                block.push(Term::new((0, home), self.copy(term), self.weights[term]));
            }
            block.push_row(std::iter::from_fn(|| {
                added.next_if(|term| term.mark as usize == first + row).copied()
            }));
        }
        block
    }

    /// Adds a row of a closed block, with its columns as they are.
    #[inline]
    pub(super) fn push_row_of(&mut self, other: &Self, row: usize) {
        for term in other.span(row) {
            self.push_own::<1>(&other.columns[term..], &other.weights[term..], other.copy(term));
        }
        self.end_row();
    }

    /// Starts to bring into the cache where a row's terms are.
    #[inline]
    pub(super) fn foresee_span(&self, row: usize) {
        foresee(&self.ends, row);
    }

    #[inline]
    pub(super) fn foresee_terms(&self, row: usize) {
        let terms = self.span(row);
        foresee(&self.columns, terms.start);
        foresee(&self.weights, terms.start);
        foresee(&self.weights, terms.end);
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Where a row's terms are.
    #[inline]
    pub(super) fn span(&self, row: usize) -> Range<usize> {
        match self.uniform {
            0 => {
                row.checked_sub(1).map_or(0, |before| self.ends[before] as usize)
                    ..self.ends[row] as usize
            }
            terms => row * terms..(row + 1) * terms,
        }
    }

    #[inline]
    pub(super) fn copy(&self, term: usize) -> u32 {
        self.copies.get(term).copied().unwrap_or(0)
    }

    /// Writes the block's rows. `turns` is empty if nothing turns.
    pub(super) fn apply(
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
        let add = |sums: &mut [f64; WIDTH], column: u32, weight: f64| {
            let values =
                own.get(column as usize).unwrap_or_else(|| &fetched[column as usize - own.len()]);
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
        };
        let row = |columns: &[u32], weights: &[f64]| {
            let mut sums = [0.0; WIDTH];
            columns
                .iter()
                .zip(weights)
                .for_each(|(&column, &weight)| add(&mut sums, column, weight));
            sums
        };
        // Four sums at once, since one would wait for each of its additions.
        let long_row = |columns: &[u32], weights: &[f64]| {
            let ((columns, last_columns), (weights, last_weights)) =
                (columns.as_chunks::<4>(), weights.as_chunks::<4>());
            let mut sums =
                [row(last_columns, last_weights), [0.0; WIDTH], [0.0; WIDTH], [0.0; WIDTH]];
            for (columns, weights) in columns.iter().zip(weights) {
                (0..4).for_each(|nth| add(&mut sums[nth], columns[nth], weights[nth]));
            }
            std::array::from_fn(|nth| (sums[0][nth] + sums[1][nth]) + (sums[2][nth] + sums[3][nth]))
        };
        let output = output.as_chunks_mut::<WIDTH>().0;
        // Known row lengths let the compiler unroll the rows of triangles and quadrilaterals.
        macro_rules! rows_of {
            ($terms:literal) => {{
                let rows = self
                    .columns
                    .as_chunks::<$terms>()
                    .0
                    .iter()
                    .zip(self.weights.as_chunks::<$terms>().0);
                output
                    .iter_mut()
                    .zip(rows)
                    .for_each(|(sums, (columns, weights))| *sums = row(columns, weights))
            }};
        }
        match self.uniform {
            3 => rows_of!(3),
            4 => rows_of!(4),
            _ => {
                for (nth, sums) in output.iter_mut().enumerate() {
                    let (columns, weights) =
                        (&self.columns[self.span(nth)], &self.weights[self.span(nth)]);
                    *sums = if columns.len() < 16 {
                        row(columns, weights)
                    } else {
                        long_row(columns, weights)
                    };
                }
            }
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
