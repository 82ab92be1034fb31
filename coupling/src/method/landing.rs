//! Where each place of one mesh lands on another: the step that the pointwise methods share.

use bytemuck::{Pod, Zeroable};
use faying_cluster::{Error, ErrorKind, Lists, Result};
use glam::DVec3;

use super::Places;
use super::facing::{FACES_AWAY, Facing, faces_away, is_other_skin, second_skin};
use crate::handle::{Side, advise, misfit, placement};
use crate::operator::{Block, Matrix, Space, Term, Turn};
use crate::search::{Aabb, Copies, Hit, Index, Items, Probe, Searchers, Site};
use crate::vectors::{FORESEEN, foresee};
use crate::{Coverage, Status, Transfer};

pub(super) struct Landings<'a, T> {
    pub index: &'a Index<T>,
    pub copies: Copies,
    pub sites: &'a [Site],
    /// One for each site.
    pub hits: Vec<Hit>,
    /// For each place here, its site. Copies of shared places have none.
    site_of_place: &'a [u32],
    pub coverage: Coverage,
}

/// How wide a gap between two meshes is expected.
#[derive(Clone, Copy)]
pub(super) enum Gap {
    /// They are facetings of one surface.
    None,
    /// Up to this, after both Displacements.
    Wide(f64),
}

/// What the items that are landed on give to rows.
pub(super) trait Giver: Sync {
    fn usual_terms(&self) -> usize;
    /// The terms of a place in an item.
    fn terms(&self, item: usize, at: [f64; 2]) -> impl Iterator<Item = Term>;
    /// Adds those of a hit on this rank to a block's open row.
    #[inline(always)]
    fn push(&self, hit: &Hit, block: &mut Block) {
        self.terms(hit.item as usize, hit.at)
            .for_each(|term| block.push(Term { copy: hit.copy, ..term }));
    }
    /// Starts to bring into the cache what they need. Any index will do.
    fn foresee(&self, item: usize);
}

impl<'a, T: Items> Landings<'a, T> {
    /// Lands the places of `searcher` on `index`, which holds `searched`. Collective.
    pub fn find(
        (searched, index): (&Side, &'a Index<T>),
        (searcher, location): Places<'a>,
        gap: Gap,
        transfer: &Transfer,
    ) -> Result<Self> {
        let copies = placement::copies(searched, searcher)?;
        let Searchers { sites, site_of_place, largest_size } = searcher.searchers(location);
        let limit = transfer.max_distance.or(match gap {
            Gap::None => None,
            Gap::Wide(width) => Some(width),
        });
        if !transfer.allow_invalid {
            let largest =
                (index.largest_size * searched.scale()).max(largest_size * searcher.scale());
            refuse_if_apart(searched, searcher, &copies, limit.unwrap_or(T::REACH * largest))?;
        }
        let facing = match gap {
            Gap::None => {
                Facing::find(transfer.normals, (searched, index), (searcher, location), &copies)?
            }
            Gap::Wide(_) => Facing::stated(transfer.normals).unwrap_or(Facing::IGNORED),
        };
        let mut hits =
            locate_facing(index, &copies, sites.len(), |nth| Probe::at(&sites[nth]), facing);

        let (scale, own_scale) = (searched.scale(), searcher.scale());
        let usual_reach = |site: &Site, hit: &Hit| {
            T::REACH * (f64::from(hit.size) * scale).max(f64::from(site.size) * own_scale)
        };
        if T::IS_SURFACE && matches!(gap, Gap::None) && searcher.end.tie.is_some() {
            let on_surface =
                |nth: usize, hit: &Hit| hit.distance * scale <= usual_reach(&sites[nth], hit);
            follow_normals(index, &copies, sites, &mut hits, facing, on_surface);
        }

        let coverage = Coverage::new(searcher, location, |place| {
            foresee_hit(&hits, site_of_place, place);
            let nth = site_of_place[place] as usize;
            let (hit, distance) = (&hits[nth], hits[nth].distance * scale);

            // The site is far away in memory, and its size is seldom needed.
            let is_near = || {
                distance <= T::REACH * (f64::from(hit.size) * scale)
                    || distance <= usual_reach(&sites[nth], hit)
            };
            match limit.map_or_else(is_near, |limit| distance <= limit) && !faces_away(facing, hit)
            {
                true if hit.is_beyond_rim() => (Status::Extrapolated, distance),
                true => (Status::Interpolated, distance),
                false => (Status::Invalid, distance),
            }
        });
        coverage.check((searcher, location), searched, transfer)?;
        Ok(Self { index, copies, sites, hits, site_of_place, coverage })
    }

    /// The site of a place that is an original, and valid.
    #[inline]
    pub fn site(&self, place: usize) -> Option<usize> {
        let site = self.site_of_place[place];
        (site != u32::MAX && self.coverage.statuses()[place] != Status::Invalid)
            .then_some(site as usize)
    }

    /// How each copy turns a value on its way to the searcher.
    pub fn turns(&self) -> Vec<Turn> {
        self.copies.inverses.iter().map(Turn::of).collect()
    }

    /// The matrix whose rows are the terms that `giver` has for each hit. Collective.
    pub fn matrix(&self, spaces: (Space, Space), giver: &impl Giver) -> Matrix {
        let donors = self.donors(|item, at, pass| giver.terms(item, at).for_each(pass));
        Matrix::from_rows(spaces, self.turns(), giver.usual_terms(), |place, block| {
            foresee_hit(&self.hits, self.site_of_place, place + FORESEEN);
            let next = self.site_of_place.get(place + FORESEEN);
            if let Some(hit) = next.and_then(|&site| self.hits.get(site as usize)) {
                giver.foresee(hit.item as usize);
            }
            let Some(site) = self.site(place) else { return };
            let hit = &self.hits[site];
            if hit.rank == donors.rank {
                giver.push(hit, block);
            } else {
                donors.each(site, |term| block.push(Term { copy: hit.copy, ..term }));
            }
        })
    }

    /// Has the rank that holds each hit's item describe it: `describe` gets the item and the place
    /// in it, and passes on any number of parts. Collective.
    pub fn donors<P: Pod, F>(&self, describe: F) -> Donors<'_, P, F>
    where
        F: Fn(usize, [f64; 2], &mut dyn FnMut(P)),
    {
        let (comm, hits) = (&self.index.comm, self.hits.as_slice());
        let rank = comm.rank() as u32;
        let searched = if comm.size() > 1 { hits.len() as u32 } else { 0 };
        let away: Vec<_> = (0..searched).filter(|&site| hits[site as usize].rank != rank).collect();
        let question = |&site: &u32| Spot::of(&hits[site as usize]);
        let described = comm.ask_lists(away.iter().map(question), |spot, parts| {
            describe(spot.item, spot.at, &mut |part| parts.push(part));
        });
        Donors { hits, rank, away, described, describe }
    }
}

/// Starts to bring into the cache the hit of a place that is soon to come.
#[inline(always)]
fn foresee_hit(hits: &[Hit], site_of_place: &[u32], place: usize) {
    if let Some(&site) = site_of_place.get(place + FORESEEN) {
        foresee(hits, site as usize);
    }
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Spot {
    pub item: usize,
    pub at: [f64; 2],
}

impl Spot {
    /// Where a hit lies, with the rank that can say more about it.
    pub fn of(hit: &Hit) -> (usize, Self) {
        (hit.rank as usize, Self { item: hit.item as usize, at: hit.at })
    }
}

/// The descriptions of all hits. Those on this rank are made when they are asked for.
pub(super) struct Donors<'a, P, F> {
    hits: &'a [Hit],
    rank: u32,
    away: Vec<u32>,
    described: Lists<P>,
    describe: F,
}

impl<P: Pod, F: Fn(usize, [f64; 2], &mut dyn FnMut(P))> Donors<'_, P, F> {
    #[inline]
    pub fn each(&self, site: usize, mut visit: impl FnMut(P)) {
        let hit = &self.hits[site];
        if hit.rank == self.rank {
            (self.describe)(hit.item as usize, hit.at, &mut visit);
        } else {
            self.described
                .get(self.away.partition_point(|&other| (other as usize) < site))
                .iter()
                .copied()
                .for_each(visit);
        }
    }
}

/// Exact distances to a far mesh take long to find, and this error does not need them.
pub(super) fn refuse_if_apart(
    searched: &Side,
    searcher: &Side,
    copies: &Copies,
    reach: f64,
) -> Result<()> {
    let (own, other): (&Aabb, _) = (searcher.partition().aabb(), searched.partition().aabb());
    let apart = copies
        .inverses
        .iter()
        .map(|map| other.moved(map).distance(own))
        .fold(f64::INFINITY, f64::min);
    let apart = apart * searcher.scale();
    if apart <= reach || searched.partition().is_curved() {
        return Ok(());
    }
    let (names, apart) =
        (format!("{:?} and {:?}", searcher.name(), searched.name()), misfit::number(apart));
    let error = Error::new(
        ErrorKind::Mismatch,
        format!("{names} do not meet: they are at least {apart} apart"),
    );
    Err(advise(error, None, searcher, searched))
}

/// The closest items, except that one which faces away yields to the right skin just behind it.
pub(super) fn locate_facing<T: Items>(
    index: &Index<T>,
    copies: &Copies,
    count: usize,
    probe: impl Fn(usize) -> Probe + Sync,
    facing: Facing,
) -> Vec<Hit> {
    let mut hits = index.locate(copies, count, &probe);
    if facing.sign == 0.0 {
        return hits;
    }
    let away: Vec<_> =
        (0..count).filter(|&nth| facing.sign * hits[nth].facing < FACES_AWAY).collect();
    let seconds = index.locate(copies, away.len(), |nth| {
        second_skin(probe(away[nth]), &hits[away[nth]], facing.sign)
    });
    for (nth, second) in away.into_iter().zip(seconds) {
        if facing.certain && second.is_found() || is_other_skin(&hits[nth], &second) {
            let sign = facing.sign;
            hits[nth] = Hit {
                facing: sign * second.facing,
                ahead: f64::from(sign) * second.ahead,
                ..second
            };
        }
    }
    hits
}

/// Slides points of the CAD along its normals until they are on the facets. Each then has the donor
/// that stands for its own spot of the surface, and a distance that faceting has no part in.
fn follow_normals<T: Items>(
    index: &Index<T>,
    copies: &Copies,
    sites: &[Site],
    hits: &mut [Hit],
    facing: Facing,
    on_surface: impl Fn(usize, &Hit) -> bool,
) {
    // Each round leaves the square of the angle between the facet and the surface.
    const ROUNDS: usize = 8;
    let unsettled =
        |hit: &Hit| hit.ahead.abs() > 1e-10 * f64::from(hit.size) && hit.facing.abs() > 0.5;
    let starts = (0..sites.len()).filter(|&nth| on_surface(nth, &hits[nth]));
    let mut sliding: Vec<(usize, DVec3)> = starts.map(|nth| (nth, sites[nth].point)).collect();
    for _ in 0..ROUNDS {
        sliding.retain(|&(nth, _)| unsettled(&hits[nth]));
        if !index.comm.any(!sliding.is_empty()) {
            break;
        }
        for (nth, point) in &mut sliding {
            *point -= hits[*nth].ahead * copies.stretch * sites[*nth].normal.as_dvec3();
        }
        let probe =
            |nth: usize| Probe { point: sliding[nth].1, ..Probe::at(&sites[sliding[nth].0]) };
        let nearer = locate_facing(index, copies, sliding.len(), probe, facing);
        sliding.iter().zip(nearer).for_each(|(&(nth, _), hit)| hits[nth] = hit);
    }
}
