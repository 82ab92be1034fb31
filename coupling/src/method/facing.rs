//! Whether two meshes face the same way, so that the two skins of a thin wall are told apart.
//!
//! A sample of points votes. A point's vote is clear if the nearest skin that faces the other way
//! is much farther than faceting explains. On a wall that is thin everywhere no vote is clear, and
//! what decides is whether both meshes' normals point out of the wall, or into it.

use bytemuck::{Pod, Zeroable};
use faying_cluster::{Error, ErrorKind, Result, scramble};

use super::Places;
use crate::handle::{Side, placement};
use crate::search::{Copies, Hit, Index, Items, Probe, Site};
use crate::{Location, Normals};

pub(super) const SAMPLES: u64 = 1500;
/// Normals with a smaller dot product than this are across each other, and say nothing.
const ACROSS: f32 = 0.5;
/// A donor whose normal has a smaller dot product than this faces away.
pub(super) const FACES_AWAY: f32 = -0.25;
/// The other skin is looked for up to this many cell sizes beyond the nearest.
const SKIN_REACH: f64 = 0.25;
/// The share of votes that decides.
const MAJORITY: f64 = 0.97;

/// How the searched mesh's normals relate to those of the points that search it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Facing {
    /// 1 for the same way, -1 for opposite ways, 0 if normals mean nothing.
    pub sign: f32,
    /// Whether it holds for every cell, so that one which faces away is never a donor.
    pub certain: bool,
}

impl Facing {
    pub const IGNORED: Self = Self { sign: 0.0, certain: false };

    /// What the user said, if anything.
    pub fn stated(normals: Normals) -> Option<Self> {
        match normals {
            Normals::Auto => None,
            Normals::Same => Some(Self { sign: 1.0, certain: true }),
            Normals::Opposed => Some(Self { sign: -1.0, certain: true }),
            Normals::Ignore => Some(Self::IGNORED),
        }
    }

    /// The places of `searcher` search `index`, which holds `searched`. Collective.
    pub fn find<T: Items>(
        normals: Normals,
        (searched, index): (&Side, &Index<T>),
        (searcher, location): Places,
        copies: &Copies,
    ) -> Result<Self> {
        let ties = searched.end.tie.as_ref().zip(searcher.end.tie.as_ref());
        // With CAD on both sides, the order of the cells' nodes no longer counts.
        match (Self::stated(normals), ties) {
            (Some(stated), _) if ties.is_none() || stated.sign == 0.0 => return Ok(stated),
            (_, Some((own, other))) if own.has_geometry_of(other) => {
                return Ok(Self { sign: 1.0, certain: true });
            }
            _ => {}
        }
        let poll = Poll::take(index, copies, (searcher, location));
        let sign = match poll.clear_verdict() {
            Some(sign) => Some(sign),
            None if searcher.partition().dimension() == 0 => Some(0.0),
            None => {
                let back = placement::copies(searcher, searched)?;
                let location = if searched.partition().dimension() == 0 {
                    Location::Nodes
                } else {
                    Location::Cells
                };
                let other = Poll::take(searcher.cells(), &back, (searched, location));
                poll.outwardness().zip(other.outwardness()).map(|(own, other)| own * other)
            }
        };
        let unclear = || {
            let (own, other) = (searched.name(), searcher.name());
            Error::new(
                ErrorKind::Mismatch,
                format!("cannot tell whether {own:?} and {other:?} face the same way"),
            )
            .hint("two skins lie closer together than the meshes fit each other")
            .hint("pass --normals same, opposed or ignore")
        };
        sign.map(|sign| Self { sign, certain: ties.is_some() }).ok_or_else(unclear)
    }
}

/// This rank's part of about `count` places, chosen by their ids alone. Collective.
pub(super) fn sample(side: &Side, location: Location, count: u64) -> Vec<Site> {
    let partition = side.partition();
    if location == Location::Nodes {
        side.normals();
    }
    let sharing = partition.sharing(location);
    let stride = sharing.distinct().div_ceil(count).max(1).next_power_of_two();
    let is_chosen = |&place: &usize| {
        scramble(partition.id(location, place)) & (stride - 1) == 0 && sharing.owns(place)
    };
    let choose = || {
        let threads = side.comm().threads();
        let chosen = threads.map_ranges(partition.count(location), 1 << 15, |places| {
            places.filter(is_chosen).map(|place| side.site(location, place)).collect::<Vec<_>>()
        });
        chosen.concat()
    };
    if count == SAMPLES { side.usual_sample(location, choose).to_vec() } else { choose() }
}

/// Whether a hit may not be a donor, however near.
pub(super) fn faces_away(facing: Facing, hit: &Hit) -> bool {
    facing.certain && facing.sign * hit.facing < FACES_AWAY
}

/// A probe for the nearest item behind `hit` that faces with `sign` to the probe.
pub(super) fn second_skin(probe: Probe, hit: &Hit, sign: f32) -> Probe {
    let reach = hit.distance + SKIN_REACH * f64::from(hit.size);
    Probe { reach, normal: sign * probe.normal, least_facing: 0.5 * ACROSS, ..probe }
}

/// Whether `second` is a skin of its own, and not a neighbour of `first` with a stray normal.
pub(super) fn is_other_skin(first: &Hit, second: &Hit) -> bool {
    second.is_found() && (!second.is_beyond_rim() || second.sideways <= 2.0 * first.sideways)
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Vote {
    /// 1 if the nearest item faces the same way, else -1.
    sign: f64,
    /// Its distance, and that of the other skin, in cell sizes.
    misfit: f64,
    other_skin: f64,
    /// How far the skin that faces the same way is ahead of the other, in cell sizes.
    lead: f64,
}

/// The votes of all ranks.
struct Poll(Vec<Vote>);

impl Poll {
    fn take<T: Items>(index: &Index<T>, copies: &Copies, (side, location): Places) -> Self {
        let places = side.partition().sharing(location).distinct();
        let mut samples = SAMPLES;
        loop {
            let poll = Self::of(&sample(side, location, samples), index, copies);
            // Meshes that barely overlap need a denser sample.
            if poll.0.len() >= 30 || samples >= places {
                return poll;
            }
            samples *= 16;
        }
    }

    fn of<T: Items>(sample: &[Site], index: &Index<T>, copies: &Copies) -> Self {
        let sample: Vec<_> = sample.iter().filter(|site| site.normal != glam::Vec3::ZERO).collect();
        let hits = index.locate(copies, sample.len(), |nth| Probe {
            reach: index.largest_gap(sample[nth], copies),
            ..Probe::at(sample[nth])
        });
        let counts = |(site, hit): &(&Site, Hit)| {
            let reach = T::REACH * f64::from(hit.size).max(f64::from(site.size) / copies.stretch);
            hit.distance <= reach
                && hit.size > 0.0
                && !hit.is_beyond_rim()
                && hit.facing.abs() >= ACROSS
        };
        let voters: Vec<_> = sample.into_iter().zip(hits).filter(counts).collect();
        let seconds = index.locate(copies, voters.len(), |nth| {
            let (site, hit) = &voters[nth];
            second_skin(Probe::at(site), hit, -hit.facing.signum())
        });
        let vote = |((_, first), second): (&(&Site, Hit), &Hit)| {
            let (sign, size) = (f64::from(first.facing.signum()), f64::from(first.size));
            let other_skin =
                if is_other_skin(first, second) { second.distance / size } else { f64::INFINITY };
            // The second probe's normal is `-sign` times the first's.
            Vote {
                sign,
                misfit: first.distance / size,
                other_skin,
                lead: (-second.ahead - sign * first.ahead) / size,
            }
        };
        let votes: Vec<_> = voters.iter().zip(&seconds).map(vote).collect();
        Self(index.comm.all_gather_lists(&votes).concat())
    }

    /// The sign that the clear votes give, or zero where normals are arbitrary.
    fn clear_verdict(&self) -> Option<f32> {
        let mut misfits: Vec<_> = self.0.iter().map(|vote| vote.misfit).collect();
        misfits.sort_unstable_by(f64::total_cmp);
        let Some(misfit) = misfits.get(misfits.len() * 19 / 20) else { return Some(0.0) };
        let clear =
            self.0.iter().filter(|vote| vote.other_skin > vote.misfit + 2.0 * misfit + 1e-6);
        let share = clear.clone().count() as f64 / self.0.len() as f64;
        let is_unanimous = self.0.iter().all(|vote| vote.sign == self.0[0].sign);
        if !is_unanimous && self.0.iter().all(|vote| vote.other_skin.is_infinite()) {
            return Some(0.0);
        }
        match majority(clear.map(|vote| vote.sign)) {
            Some(sign) if share >= 0.1 => Some(sign),
            None if share >= 0.5 => Some(0.0),
            _ => None,
        }
    }

    /// 1 if the searched mesh's normals point out of its thin walls, -1 if into them.
    fn outwardness(&self) -> Option<f32> {
        let walls =
            self.0.iter().filter(|vote| vote.other_skin.is_finite() && vote.lead.abs() > 1e-7);
        majority(walls.map(|vote| vote.lead.signum()))
    }
}

fn majority(signs: impl Iterator<Item = f64>) -> Option<f32> {
    let (sum, count) = signs.fold((0.0, 0.0), |(sum, count), sign| (sum + sign, count + 1.0));
    (count > 0.0 && sum.abs() >= (2.0 * MAJORITY - 1.0) * count).then(|| sum.signum() as f32)
}
