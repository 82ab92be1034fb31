//! Puts a question about a point to every rank that could improve its answer, and to few others.
//!
//! A point first goes to one rank that seems near. That answer bounds the distance, and the point
//! then goes to each other rank with a box within the bound.

use bytemuck::{Pod, Zeroable};

use glam::{DVec3, Vec3};
use smallvec::SmallVec;

use super::packet::Packet;
use super::tree::SWARM;
use super::{Aabb, Copies, Index, Items, Site, Stack};

/// Neighbouring points are routed together in blocks of this many, where they can be.
const BLOCK: usize = 64;
const CHUNK: usize = 64 * BLOCK;

/// A point that searches.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct Probe {
    pub point: DVec3,
    /// Items beyond this are of no interest. It is measured in the items' frame.
    pub reach: f64,
    /// A unit normal, or zero.
    pub normal: Vec3,
    /// Only items count whose normal has at least this dot product with it.
    pub least_facing: f32,
}

impl Probe {
    /// A probe that takes any item.
    #[inline]
    pub fn at(site: &Site) -> Self {
        Self { normal: site.normal, ..Self::anywhere(site.point) }
    }

    /// Whether an item counts whose normal has this dot product with its own.
    #[inline(always)]
    pub(super) fn takes(&self, facing: f32) -> bool {
        self.least_facing == f32::NEG_INFINITY || facing >= self.least_facing
    }

    /// A probe without a normal that takes any item.
    #[inline]
    pub fn anywhere(point: DVec3) -> Self {
        Self { point, reach: f64::INFINITY, normal: Vec3::ZERO, least_facing: f32::NEG_INFINITY }
    }
}

/// What one thread keeps from one probe to the next.
#[derive(Default)]
pub(crate) struct Scratch {
    pub items: Stack,
    pub copies: Stack,
    /// The last probe's copy and item, which the next is likely to be near.
    pub last: Option<(u32, u32)>,
    pub(super) packet: Packet,
}

pub(super) trait Query: Sync {
    type Answer: Pod + Send + Sync;

    /// The best answers from this rank's items, for a swarm of probes that are likely to be near
    /// each other. There is at least one.
    fn answer(&self, probes: &[Probe], answers: &mut [Self::Answer], scratch: &mut Scratch);
    /// How near an item must be to improve an answer.
    fn reach(answer: &Self::Answer) -> f64;
    /// Adds what another rank could not look up.
    fn finish_for_others(&self, _answers: &mut [Self::Answer]) {}
    fn merge(&self, answer: &mut Self::Answer, other: &Self::Answer);
}

impl<T: Items> Index<T> {
    /// The best answer from all ranks' items for each of `count` probes. Collective.
    pub(super) fn ask<Q: Query>(
        &self,
        copies: &Copies,
        count: usize,
        probe: impl Fn(usize) -> Probe + Sync,
        query: &Q,
    ) -> Vec<Q::Answer> {
        let (comm, own_rank) = (&self.comm, self.comm.rank() as u32);
        let first = (comm.size() > 1).then(|| self.first_ranks(copies, count, &probe));
        let is_own = |nth: usize| first.as_ref().is_none_or(|first| first[nth] == own_rank);
        let answer_own = || self.answer_here(count, |nth| is_own(nth).then(|| probe(nth)), query);
        let Some(first) = &first else { return answer_own() };
        let mut answers = Vec::new();
        let answer_all = |asked: Vec<Vec<Probe>>| {
            asked.iter().map(|probes| self.answer_each(probes, query)).collect()
        };

        let away: Vec<_> = (0..count).filter(|&nth| !is_own(nth)).collect();
        let replies =
            comm.ask(away.iter().map(|&nth| (first[nth] as usize, probe(nth))), |asked| {
                answers = answer_own();
                answer_all(asked)
            });
        away.into_iter().zip(replies).for_each(|(nth, reply)| answers[nth] = reply);

        let bounded = |nth: usize| {
            let probe = probe(nth);
            Probe { reach: probe.reach.min(Q::reach(&answers[nth])), ..probe }
        };
        let others = self.other_ranks(copies, first, &bounded);
        let replies =
            comm.ask(others.iter().map(|&(nth, rank)| (rank as usize, bounded(nth))), answer_all);
        others
            .into_iter()
            .zip(&replies)
            .for_each(|((nth, _), reply)| query.merge(&mut answers[nth], reply));
        answers
    }

    fn answer_each<Q: Query>(&self, probes: &[Probe], query: &Q) -> Vec<Q::Answer> {
        let mut answers = self.answer_here(probes.len(), |nth| Some(probes[nth]), query);
        query.finish_for_others(&mut answers);
        answers
    }

    /// The answers from this rank's items, or zeros where there is no probe.
    fn answer_here<Q: Query>(
        &self,
        count: usize,
        probe: impl Fn(usize) -> Option<Probe> + Sync,
        query: &Q,
    ) -> Vec<Q::Answer> {
        let threads = self.comm.threads();
        let chunk = count.div_ceil(threads.count()).next_multiple_of(BLOCK).clamp(4 * BLOCK, CHUNK);
        threads.fill_chunks(count, chunk, |start, answers: &mut [Q::Answer]| {
            // All at once, since memory is slow to start on each short run.
            let (mut probes, mut gaps) = (Vec::with_capacity(answers.len()), Vec::new());
            for place in 0..answers.len() {
                if let Some(probe) = probe(start + place) {
                    probes.push(probe);
                } else {
                    gaps.push(place);
                }
            }
            let mut scratch = Scratch::default();
            for (probes, answers) in probes.chunks(SWARM).zip(answers.chunks_mut(SWARM)) {
                query.answer(probes, &mut answers[..probes.len()], &mut scratch);
            }
            open_gaps(answers, &gaps);
        })
    }

    /// The ranks whose items may come within `reach` of a region of the probes' frame.
    pub fn ranks_meeting(
        &self,
        copies: &Copies,
        region: &Aabb,
        reach: f64,
        scratch: &mut Scratch,
    ) -> SmallVec<[u32; 8]> {
        let mut ranks = SmallVec::new();
        copies.meeting(region, reach, &mut scratch.copies, |copy| {
            let region = region.moved(&copies.maps[copy as usize]).grown(reach);
            self.outline
                .meeting(&region, &mut scratch.items, |nth| ranks.push(self.outline_ranks[nth]));
        });
        ranks.sort_unstable();
        ranks.dedup();
        ranks
    }

    /// For each probe, a rank that has items near it.
    fn first_ranks(
        &self,
        copies: &Copies,
        count: usize,
        probe: &(impl Fn(usize) -> Probe + Sync),
    ) -> Vec<u32> {
        let mut ranks = vec![0; count];
        self.comm.threads().for_chunks(&mut ranks, CHUNK, |start, ranks| {
            let mut scratch = Scratch::default();
            for (start, ranks) in (start..).step_by(BLOCK).zip(ranks.chunks_mut(BLOCK)) {
                let points = (start..start + ranks.len()).map(|nth| probe(nth).point);
                match self.ranks_meeting(copies, &Aabb::around(points.clone()), 0.0, &mut scratch)[..] {
                    [only] => ranks.fill(only),
                    _ => ranks.iter_mut().zip(points).for_each(|(rank, point)| *rank = self.nearest_rank(copies, point, &mut scratch)),
                }
            }
        });
        ranks
    }

    /// The rank with the nearest box. Of boxes that hold the point, that with the nearest centre.
    fn nearest_rank(&self, copies: &Copies, point: DVec3, scratch: &mut Scratch) -> u32 {
        let (mut best, mut rank) = ((f64::INFINITY, f64::INFINITY), self.comm.rank() as u32);
        copies.near(point, f64::INFINITY, &mut scratch.copies, |_, point| {
            self.outline.near(point, best.0, &mut scratch.items, |nth| {
                let bounds = &self.outline_boxes[nth];
                let distances =
                    (bounds.distance(&Aabb::point(point)), bounds.centre().distance_squared(point));
                if distances < best {
                    (best, rank) = (distances, self.outline_ranks[nth]);
                }
                best.0
            });
            best.0
        });
        rank
    }

    /// Each probe with each rank, other than its first, that has a box within its reach.
    fn other_ranks(
        &self,
        copies: &Copies,
        first: &[u32],
        probe: &(impl Fn(usize) -> Probe + Sync),
    ) -> Vec<(usize, u32)> {
        let lists = self.comm.threads().map_ranges(first.len(), CHUNK, |chunk| {
            let (mut others, mut scratch) = (Vec::new(), Scratch::default());
            for start in chunk.clone().step_by(BLOCK) {
                let block = start..chunk.end.min(start + BLOCK);
                let widen = |(region, reach): (Aabb, f64), probe: Probe| {
                    (region.union(Aabb::point(probe.point)), reach.max(probe.reach))
                };
                let (region, reach) = block.clone().map(probe).fold((Aabb::EMPTY, 0.0), widen);
                let near = self.ranks_meeting(copies, &region, reach, &mut scratch);
                for nth in block.filter(|&nth| near.iter().any(|&rank| rank != first[nth])) {
                    let (Probe { point, reach, .. }, known) = (probe(nth), others.len());
                    copies.near(point, reach, &mut scratch.copies, |_, point| {
                        self.outline.near(point, reach, &mut scratch.items, |outline| {
                            let other = (nth, self.outline_ranks[outline]);
                            if other.1 != first[nth] && !others[known..].contains(&other) {
                                others.push(other);
                            }
                            reach
                        });
                        reach
                    });
                }
            }
            others
        });
        lists.concat()
    }
}

/// Spreads the first answers over all places but the `gaps`, which are in order and get zeros.
fn open_gaps<A: Pod>(answers: &mut [A], gaps: &[usize]) {
    let mut end = answers.len();
    for (before, &gap) in gaps.iter().enumerate().rev() {
        answers.copy_within(gap - before..end - before - 1, gap + 1);
        (answers[gap], end) = (A::zeroed(), gap);
    }
}
