//! Consecutive rows of a sparse matrix: what one thread builds and applies.

mod product;

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

pub(crate) use self::product::Inputs;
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
    /// No column is greater.
    last_column: u32,
    pub(super) weights: Vec<f64>,
    /// Each term's copy. Empty if all are the first.
    copies: Vec<u32>,
    /// The terms whose values lie on other ranks, until their columns are known.
    pub(super) foreign: Vec<(u32, Home)>,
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
            last_column: u32::MAX,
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
        self.last_column = self.columns.iter().copied().fold(0, u32::max);
        self.columns.shrink_to_fit();
        self.weights.shrink_to_fit();
    }

    /// Undoes [`close`](Self::close). Columns from `own` on stand for the values in `fetched`.
    pub(super) fn reopen(&mut self, own: usize, fetched: &[Home]) {
        self.ends = (0..self.rows).map(|row| self.span(row).end as u32).collect();
        (self.uniform, self.last_column) = (0, u32::MAX);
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
}
