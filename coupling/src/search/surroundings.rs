//! The nearest distinct points around a centre, on any rank and in any copy, by a measure of length
//! that may count one direction several times.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DVec3, Vec3};

use super::query::Scratch;
use super::{Aabb, Cloud, Copies, Index, Site, matrix_of};
use crate::mesh::Home;

const CHUNK: usize = 256;
/// A point whose normal has a smaller dot product with a region's is on another skin.
const OTHER_SKIN: f32 = -0.5;
/// Distances that differ by more than this share are never tied.
const TIE: f64 = 2e-6;

/// Where to look for points. All of it is in the frame of the points that search.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct Region {
    pub centre: DVec3,
    /// A unit vector, along which lengths count `stretch` times.
    pub axis: DVec3,
    pub stretch: f64,
    /// A guess at how far the points reach. It only affects speed.
    pub reach: f64,
    /// The id of a point that counts whichever way it faces.
    pub kept: u64,
    /// A unit normal, or zero. Points that face away from it do not count.
    pub normal: Vec3,
    /// The number of points wanted.
    pub count: u32,
}

impl Region {
    pub const NONE_KEPT: u64 = u64::MAX;

    /// An offset from the centre, in the space in which the region is a ball.
    #[inline]
    pub fn warped(&self, offset: DVec3) -> DVec3 {
        offset + (self.stretch - 1.0) * self.axis.dot(offset) * self.axis
    }

    fn bounds(&self, reach: f64) -> Aabb {
        let along = self.axis * self.axis;
        let squares = (1.0 - along).max(DVec3::ZERO) + along / self.stretch.powi(2) + 1e-14;
        let half = (1.0 + TIE) * reach * squares.map(f64::sqrt);
        Aabb { low: self.centre - half, high: self.centre + half }
    }

    fn is_filled_by(&self, members: &[Member]) -> bool {
        members.len() == self.count as usize
    }
}

/// A point in a region.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct Member {
    /// From the centre.
    pub offset: DVec3,
    /// By the region's measure.
    pub distance: f64,
    id: u64,
    pub home: Home,
    pub copy: u32,
    /// Its region, while it travels between ranks.
    region: u32,
}

/// A distance without its last digits, so that ids, and not rounding, break the ties of a grid.
#[inline]
fn coarse(distance: f64) -> u64 {
    distance.to_bits() >> 32
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Question {
    /// Its reach is a limit.
    region: Region,
    rank: u32,
    nth: u32,
}

struct Search<'a> {
    index: &'a Index<Cloud>,
    copies: &'a Copies,
    /// Around all copies.
    bounds: Aabb,
    /// Points of one copy are the same point within this distance.
    same: f64,
    /// So are those of two copies within this, since periodic sides are often stored in single
    /// precision.
    same_across_copies: f64,
}

#[derive(Default)]
struct Room {
    scratch: Scratch,
    found: Vec<Member>,
    order: Vec<u64>,
}

impl Index<Cloud> {
    /// The nearest points of each region, nearest first. Of points that coincide, only the first
    /// counts. There are fewer than it wants only if there are no more. Collective.
    pub fn surroundings(&self, copies: &Copies, regions: &[Region]) -> Vec<Vec<Member>> {
        let search = Search::new(self, copies);
        let mut members = vec![Vec::new(); regions.len()];
        let ask = |(nth, region): (u32, &Region)| {
            let reach = region.reach.max(1e-9 * search.whole_reach(region));
            Question { region: Region { reach, ..*region }, rank: self.comm.rank() as u32, nth }
        };
        let mut open: Vec<_> = (0..).zip(regions).map(ask).collect();
        while self.comm.any(!open.is_empty()) {
            for (question, answer) in open.iter().zip(search.on_all_ranks(&open)) {
                members[question.nth as usize] = answer;
            }
            open.retain(|Question { region, nth, .. }| {
                !region.is_filled_by(&members[*nth as usize])
                    && region.reach < search.whole_reach(region)
            });
            open.iter_mut().for_each(|question| question.region.reach *= 4.0);
        }
        members
    }
}

impl<'a> Search<'a> {
    fn new(index: &'a Index<Cloud>, copies: &'a Copies) -> Self {
        let placed = copies.inverses.iter().map(|map| index.bounds.moved(map));
        let bounds = placed.fold(Aabb::EMPTY, Aabb::union);
        let size = index.bounds.extent().length() * copies.stretch;
        let rounding = 4.0 * f64::EPSILON * bounds.low.abs().max(bounds.high.abs()).length();
        let same = 1e-12 * size + rounding;
        Self { index, copies, bounds, same, same_across_copies: 1e-6 * size + rounding }
    }

    /// A reach that holds every point.
    fn whole_reach(&self, region: &Region) -> f64 {
        let farthest = (region.centre - self.bounds.low).max(self.bounds.high - region.centre);
        2.0 * region.stretch * farthest.length()
    }

    /// The nearest points within each question's reach. Collective.
    fn on_all_ranks(&self, questions: &[Question]) -> Vec<Vec<Member>> {
        let (comm, mut answers) = (&self.index.comm, self.on_this_rank(questions));
        if comm.size() == 1 {
            return answers;
        }
        let (mut room, mut outgoing) = (Room::default(), Vec::new());
        for ((nth, question), own) in (0..).zip(questions).zip(&answers) {
            let mut region = question.region;
            if region.is_filled_by(own) {
                region.reach = own[own.len() - 1].distance;
            }
            let bounds = region.bounds(region.reach).grown(self.same);
            let ranks = self.index.ranks_meeting(self.copies, &bounds, 0.0, &mut room.scratch);
            let others = ranks.into_iter().filter(|&rank| rank != question.rank);
            outgoing.extend(others.map(|to| (to as usize, Question { region, nth, ..*question })));
        }
        let asked = comm.deliver(outgoing);
        let replies =
            asked.iter().zip(self.on_this_rank(&asked)).flat_map(|(question, members)| {
                let reply =
                    |member| (question.rank as usize, Member { region: question.nth, ..member });
                members.into_iter().map(reply)
            });
        for reply in comm.deliver(replies).chunk_by(|a, b| a.region == b.region) {
            let nth = reply[0].region as usize;
            room.found.clear();
            room.found.extend(answers[nth].iter().chain(reply));
            answers[nth] = self.nearest_found(&questions[nth].region, &mut room);
        }
        answers
    }

    fn on_this_rank(&self, questions: &[Question]) -> Vec<Vec<Member>> {
        let mut answers = vec![Vec::new(); questions.len()];
        self.index.comm.threads().for_chunks(&mut answers, CHUNK, |start, answers| {
            // A region is most often as wide as the one before it.
            let (mut room, mut guess) = (Room::default(), f64::INFINITY);
            for (answer, Question { region, .. }) in answers.iter_mut().zip(&questions[start..]) {
                *answer = self.widening(region, guess, &mut room);
                if region.is_filled_by(answer) {
                    guess = 1.12 * answer[answer.len() - 1].distance;
                }
            }
        });
        answers
    }

    fn widening(&self, region: &Region, guess: f64, room: &mut Room) -> Vec<Member> {
        let mut reach = guess.max(1e-6 * region.reach).min(region.reach);
        loop {
            self.find(region, reach, room);
            let is_last = reach >= region.reach;
            if is_last || room.found.len() >= region.count as usize {
                let members = self.nearest_found(region, room);
                if is_last || region.is_filled_by(&members) {
                    return members;
                }
            }
            reach = (1.4 * reach).min(region.reach);
        }
    }

    /// Finds all of this rank's points within `reach`.
    fn find(&self, region: &Region, reach: f64, Room { scratch, found, .. }: &mut Room) {
        let (bounds, limit) = (region.bounds(reach).grown(self.same), coarse(reach));
        found.clear();
        self.copies.meeting(&bounds, 0.0, &mut scratch.copies, |copy| {
            let (map, back) =
                (&self.copies.maps[copy as usize], &self.copies.inverses[copy as usize]);
            let (centre, back) = (DVec3::from(map.point(region.centre.into())), matrix_of(back));
            let normal = self.copies.direction(copy, region.normal.as_dvec3()).as_vec3();
            let (is_still, is_round) = (back == DMat3::IDENTITY, region.stretch == 1.0);
            self.index.tree.meeting(&bounds.moved(map), &mut scratch.items, |item| {
                let Site { point, id, home, normal: own_normal, .. } = self.index.items.0[item];
                let offset = if is_still { point - centre } else { back * (point - centre) };
                let distance = if is_round { offset } else { region.warped(offset) }.length();
                let faces = normal.dot(own_normal) >= OTHER_SKIN || id == region.kept;
                // Added and then taken back, which spares a branch.
                let kept = found.len() + usize::from((coarse(distance) <= limit) & faces);
                found.push(Member { offset, distance, id, home, copy, region: 0 });
                found.truncate(kept);
            });
        });
    }

    /// As many of the found points as the region wants, in order and without repeats.
    fn nearest_found(&self, region: &Region, Room { found, order, .. }: &mut Room) -> Vec<Member> {
        let member = |word: u64| &found[word as u32 as usize];
        order.clear();
        order.extend((0..).zip(&*found).map(|(nth, member)| coarse(member.distance) << 32 | nth));
        order.sort_unstable();
        let mut members = Vec::with_capacity(region.count as usize);
        for tied in order.chunk_by_mut(|a, b| a >> 32 == b >> 32) {
            tied.sort_unstable_by_key(|&word| (member(word).copy, member(word).id));
            for next in tied.iter().map(|&word| member(word)) {
                if region.is_filled_by(&members) {
                    return members;
                }
                if !self.repeats(region, next, &members) {
                    members.push(*next);
                }
            }
        }
        members
    }

    #[inline]
    fn repeats(&self, region: &Region, next: &Member, nearer: &[Member]) -> bool {
        let least = (1.0 - TIE) * next.distance - region.stretch * self.same_across_copies;
        nearer.iter().rev().take_while(|other| other.distance >= least).any(|other| {
            let same = if other.copy == next.copy { self.same } else { self.same_across_copies };
            other.offset.distance_squared(next.offset) <= same * same
        })
    }
}
