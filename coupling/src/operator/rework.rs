//! Changes to a finished matrix. None depends on the partition.

use bytemuck::{Pod, Zeroable};

use super::{Block, Entry, Matrix, Term};
use crate::vectors::FORESEEN;

/// A column's sum is kept as an integer with this many bits below its scale, and so has no order.
const FRACTION_BITS: [i32; 2] = [40, 62];

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct PartialSum {
    sum: i128,
    column: u128,
}

impl Matrix {
    /// With more terms, each after those that its row has. Collective.
    pub fn plus(self, entries: impl IntoIterator<Item = Entry>) -> Self {
        let comm = self.inputs.comm().clone();
        let mut added = comm.deliver(
            entries
                .into_iter()
                .map(|Entry { row, term }| (row.rank as usize, Term { mark: row.index, ..term })),
        );
        if !comm.any(!added.is_empty()) {
            return self;
        }
        Term::merge(&mut added);
        let (own, mut added, mut first) = (self.inputs.count(), added.as_slice(), 0);
        let reopen = |mut block: Block| {
            let end = first + block.rows();
            let own_part = added
                .split_off(..added.partition_point(|term| (term.mark as usize) < end))
                .expect("it is within the list");
            block.reopen(own, &self.fetched);
            let block = if own_part.is_empty() { block } else { block.with_terms(first, own_part) };
            first = end;
            block
        };
        let blocks = self.blocks.into_iter().map(reopen).collect();
        Self::new(self.inputs, self.outputs, blocks, self.turns)
    }

    /// With each row taken from the place that `sources` gives. All its blocks but the last must
    /// have `rows` rows.
    pub fn reordered(mut self, sources: &[u32], rows: usize) -> Self {
        let (comm, old) = (self.inputs.comm(), &self.blocks);
        let terms: usize = old.iter().map(|block| block.weights.len()).sum();
        let source = |row: usize| {
            let source = sources[row.min(sources.len() - 1)] as usize;
            (&old[source / rows], source % rows)
        };
        self.blocks = comm.threads().map_ranges(sources.len(), rows, |own| {
            let mut block =
                Block::new(comm.rank(), own.len(), (terms / sources.len() + 2) * own.len());
            for row in own {
                let [now, soon, later] = [0, 1, 2].map(|ahead| source(row + ahead * FORESEEN / 2));
                later.0.foresee_span(later.1);
                soon.0.foresee_terms(soon.1);
                block.push_row_of(now.0, now.1);
            }
            block.close();
            block
        });
        self
    }

    /// For each original input here, the sum of `value` of the weights in its column on all ranks.
    /// No weight may be a million times larger than `scale`. Collective.
    pub fn column_sums(&self, scale: f64, value: impl Fn(f64) -> f64 + Sync) -> Vec<f64> {
        let [high_unit, low_unit] = FRACTION_BITS.map(|bits| 2f64.powi(bits));
        // A power of two, so that scaling is exact.
        let unit =
            f64::from_bits(scale.max(f64::MIN_POSITIVE.sqrt()).to_bits() & 0x7ff << 52) / high_unit;
        let (own, per_unit) = (self.inputs.count(), 1.0 / unit);
        let (threads, columns) = (self.inputs.comm().threads(), own + self.fetched.len());
        // Each thread scans all terms for those in its own columns, so that none writes another's.
        let share = columns.div_ceil(threads.count()).max(1 << 14);
        let mut sums = threads.fill_chunks(columns, share, |first, sums: &mut [i128]| {
            for block in &self.blocks {
                for (&column, &weight) in block.columns.iter().zip(&block.weights) {
                    let Some(sum) = sums.get_mut((column as usize).wrapping_sub(first)) else {
                        continue;
                    };
                    let scaled = value(weight) * per_unit;
                    let high = scaled as i64;
                    *sum += (i128::from(high) << FRACTION_BITS[1])
                        + i128::from(((scaled - high as f64) * low_unit) as i64);
                }
            }
        });
        let partial = |(home, &sum): (&crate::mesh::Home, &i128)| {
            (home.rank as usize, PartialSum { sum, column: home.index.into() })
        };
        for PartialSum { sum, column } in
            self.inputs.comm().deliver(self.fetched.iter().zip(&sums[own..]).map(partial))
        {
            sums[column as usize] += sum;
        }
        let low_bits = (1 << FRACTION_BITS[1]) - 1;
        threads.collect(own, |column| {
            let (high, low) = (sums[column] >> FRACTION_BITS[1], sums[column] & low_bits);
            (high as i64 as f64 + low as i64 as f64 / low_unit) * unit
        })
    }

    /// Adds to each weight its size times its column's `growth`, then scales all. Collective.
    pub fn grow_columns(&mut self, growth: &[f64], scale: f64) {
        let fetched = self.plan.fetch(growth, 1);
        self.inputs.comm().threads().for_chunks(&mut self.blocks, 4, |_, blocks| {
            for (weight, &column) in
                blocks.iter_mut().flat_map(|block| block.weights.iter_mut().zip(&block.columns))
            {
                let growth = growth
                    .get(column as usize)
                    .unwrap_or_else(|| &fetched[column as usize - growth.len()]);
                *weight = scale * (*weight + growth * weight.abs());
            }
        });
    }

    fn rework_rows(&mut self, rework: impl Fn(usize, &mut [f64]) + Sync) {
        let mut first = 0;
        let mut blocks: Vec<_> = self
            .blocks
            .iter_mut()
            .map(|block| {
                first += block.rows();
                (first - block.rows(), block)
            })
            .collect();
        self.inputs.comm().threads().for_chunks(&mut blocks, 4, |_, blocks| {
            for (first, block) in blocks {
                for row in 0..block.rows() {
                    let span = block.span(row);
                    rework(*first + row, &mut block.weights[span]);
                }
            }
        });
    }

    /// Brings each row that has terms to its sum, by changing each weight in proportion to its size.
    pub fn fit_rows(&mut self, sums: &[f64]) {
        self.rework_rows(|row, weights| {
            let size: f64 = weights.iter().map(|weight| weight.abs()).sum();
            let growth =
                if size > 0.0 { (sums[row] - weights.iter().sum::<f64>()) / size } else { 0.0 };
            weights.iter_mut().for_each(|weight| *weight += growth * weight.abs());
        });
    }

    pub fn divide_rows(&mut self, divisors: &[f64]) {
        self.rework_rows(|row, weights| {
            let factor = divisors[row].recip();
            weights.iter_mut().for_each(|weight| *weight *= factor)
        });
    }

    /// Its terms with their ids, each with its row here. Collective.
    pub fn entries(&self) -> impl Iterator<Item = (usize, Term)> {
        let mut ids: Vec<_> = (0..self.inputs.count()).map(|row| self.inputs.id(row)).collect();
        ids.extend(self.plan.fetch(&ids, 1));
        self.terms().map(move |(row, column, copy, weight)| {
            (row, Term::new((ids[column as usize], self.home(column)), copy, weight))
        })
    }
}
