//! A sparse matrix whose rows lie with their owners, and which fetches its columns from theirs.

use faying_cluster::{Flight, Plan, zeroed};
use rayon::prelude::*;

use super::block::Inputs;
use super::{Block, Layout, Space, Turn};
use crate::mesh::Home;

/// Below this many terms, waking the threads costs more than they save.
const TERMS_WORTH_THREADS: usize = 1 << 17;

pub(crate) struct Matrix {
    pub inputs: Space,
    pub outputs: Space,
    /// A row for every place here. Those of copies are empty.
    pub(super) blocks: Vec<Block>,
    /// How each copy turns a value.
    pub(super) turns: Vec<Turn>,
    /// The values that come from other ranks, in the order in which `plan` brings them.
    pub(super) fetched: Vec<Home>,
    pub plan: Plan,
}

impl Matrix {
    /// `blocks` hold all rows of `outputs`, in order. Collective.
    pub fn new(inputs: Space, outputs: Space, mut blocks: Vec<Block>, turns: Vec<Turn>) -> Self {
        assert_eq!(blocks.iter().map(Block::rows).sum::<usize>(), outputs.count());
        let comm = inputs.comm();
        let mut fetched: Vec<_> =
            blocks.iter().flat_map(|block| &block.foreign).map(|&(_, home)| home).collect();
        comm.threads().sort(&mut fetched);
        fetched.dedup();
        fetched = without_small_gaps(fetched);
        let own = inputs.count();
        comm.threads().for_chunks(&mut blocks, 8, |_, blocks| {
            for block in blocks {
                for &(term, home) in &block.foreign {
                    block.columns[term as usize] =
                        (own + fetched.partition_point(|&other| other < home)) as u32;
                }
                block.close();
            }
        });
        let mut wanted = comm.mail();
        fetched.iter().for_each(|home| wanted[home.rank as usize].push(home.index));
        let plan = Plan::fetching(comm, wanted);
        Self { inputs, outputs, blocks, turns, fetched, plan }
    }

    /// Builds the rows on all threads: `fill` adds the terms of one row. Collective.
    pub fn from_rows(
        (inputs, outputs): (Space, Space),
        turns: Vec<Turn>,
        usual_terms: usize,
        fill: impl Fn(usize, &mut Block) + Sync,
    ) -> Self {
        let comm = outputs.comm();
        let blocks = comm.threads().map_ranges(outputs.count(), Block::ROWS, |rows| {
            let mut block = Block::new(comm.rank(), rows.len(), usual_terms * rows.len());
            for row in rows {
                fill(row, &mut block);
                block.end_row();
            }
            block
        });
        Self::new(inputs, outputs, blocks, turns)
    }

    /// Computes the rows here, but not yet those of copies.
    pub fn compute(&self, inputs: Inputs, layout: &Layout, output: &mut [f64]) {
        let still = layout.turning.is_empty() || self.turns.iter().all(Turn::is_none);
        let turns = if still { &[] } else { self.turns.as_slice() };
        let threads = self.inputs.comm().threads();
        let terms: usize = self.blocks.iter().map(|block| block.weights.len()).sum();
        let apply = |block: &Block, output: &mut [f64]| block.apply(inputs, layout, turns, output);
        let split = terms >= TERMS_WORTH_THREADS && threads.count() > 1;
        if split {
            threads.run(|| {
                let halves = rayon::iter::split(
                    (self.blocks.as_slice(), &mut *output),
                    |(blocks, output)| {
                        let (low, high) = blocks.split_at(blocks.len().div_ceil(2));
                        let (before, after) = output.split_at_mut(
                            layout.components * low.iter().map(Block::rows).sum::<usize>(),
                        );
                        ((low, before), (!high.is_empty()).then_some((high, after)))
                    },
                );
                halves
                    .for_each(|(blocks, output)| in_turn(blocks, layout.components, output, apply));
            });
        } else {
            in_turn(&self.blocks, layout.components, output, apply);
        }
    }

    pub fn apply(
        &self,
        input: &[f64],
        layout: &Layout,
        output: &mut [f64],
        flight: &mut Flight<f64>,
    ) {
        self.plan.start(input, layout.components, flight);
        self.compute(
            Inputs { own: input, fetched: self.plan.finish(flight), copies: &[] },
            layout,
            output,
        );
        self.outputs.spread(output, layout.components, flight);
    }

    /// The product with a field, in a new list.
    pub fn times(&self, input: &[f64], layout: &Layout) -> Vec<f64> {
        let mut output = zeroed(self.outputs.count() * layout.components);
        self.apply(input, layout, &mut output, &mut Flight::default());
        output
    }

    /// The copies in which any rank's terms take their values, in order. Collective.
    pub fn used_copies(&self) -> Vec<u32> {
        let mut uses = vec![0; self.turns.len()];
        self.terms().for_each(|(_, _, copy, _)| uses[copy as usize] = 1);
        self.inputs.comm().sum_each(&mut uses);
        (0..).zip(uses).filter(|&(_, uses)| uses > 0).map(|(copy, _)| copy).collect()
    }

    /// The home of the value that a column stands for.
    pub(super) fn home(&self, column: u32) -> Home {
        match (column as usize).checked_sub(self.inputs.count()) {
            Some(nth) => self.fetched[nth],
            None => Home { rank: self.inputs.comm().rank() as u32, index: column },
        }
    }

    /// Each term here: its row, its column, its copy and its weight.
    pub(super) fn terms(&self) -> impl Iterator<Item = (usize, u32, u32, f64)> {
        let rows =
            self.blocks.iter().flat_map(|block| (0..block.rows()).map(move |row| (block, row)));
        rows.enumerate().flat_map(|(row, (block, nth))| {
            block
                .span(nth)
                .map(move |term| (row, block.columns[term], block.copy(term), block.weights[term]))
        })
    }
}

/// Fetches a whole run of a rank's values where nearly all are needed, since a run needs no packing.
fn without_small_gaps(sorted: Vec<Home>) -> Vec<Home> {
    let mut filled = Vec::with_capacity(sorted.len());
    for of_rank in sorted.chunk_by(|a, b| a.rank == b.rank) {
        let (Home { rank, index: first }, last) = (of_rank[0], of_rank[of_rank.len() - 1].index);
        if 4 * (last - first) as usize <= 5 * of_rank.len() {
            filled.extend((first..=last).map(|index| Home { rank, index }));
        } else {
            filled.extend(of_rank);
        }
    }
    filled
}

fn in_turn(
    blocks: &[Block],
    width: usize,
    mut output: &mut [f64],
    apply: impl Fn(&Block, &mut [f64]),
) {
    for block in blocks {
        apply(
            block,
            output.split_off_mut(..block.rows() * width).expect("there is room for every row"),
        );
    }
}
