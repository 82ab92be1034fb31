//! Displacements from a structure to a surface across a gap. Its transpose carries loads back.
//!
//! A point moves as its closest point on the structure does, plus what the structure's local
//! deformation does to the offset between them. That deformation comes from:
//! - the structure's rotations, if it has them ([`arms`]);
//! - else a least-squares gradient over nearby nodes, which is linear in the displacements and
//!   exact for every affine motion ([`stencil`]);
//! - else, where those nodes lie in a plane, the turn of the plane's normal ([`lever`]).

mod arms;
mod copies;
mod lever;
mod stencil;

use bytemuck::{Pod, Zeroable};
use faying_cluster::{Error, ErrorKind, Result, scramble};
use glam::DVec3;
use smallvec::SmallVec;

use self::arms::Arms;
use self::copies::Spread;
use self::lever::{Lever, Levers};
use self::stencil::{NEIGHBOURS, Stencil};
use super::landing::{Gap, Landings};
use super::{Built, Places};
use crate::handle::Side;
use crate::operator::{Block, Matrix, Pipeline, Space, Term};
use crate::search::{Cloud, Copies, Index, Items, Probe};
use crate::{Location, Method, Transfer};

/// Each level keeps a quarter of the last one's nodes, so that a stencil reaches twice as far.
const LEVELS: usize = 4;
/// Places are taken this many at a time, since their neighbours need much memory.
const BATCH: usize = 4 * Block::ROWS;

/// A value of the structure with its weight at the closest point, and where it lies.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Donor {
    term: Term,
    point: DVec3,
}

/// A place's closest point on the structure, in the place's own frame.
struct Anchor {
    terms: SmallVec<[Term; 4]>,
    point: DVec3,
    /// From there to the place.
    offset: DVec3,
    size: f64,
}

pub(super) fn build(structure: Places, surface: Places, transfer: &Transfer) -> Result<Built> {
    let spread =
        if transfer.method == Method::Loads { Spread::of(structure, surface)? } else { None };
    let Some(spread) = spread else { return to_places(structure, surface, surface.0, transfer) };
    let built = to_places(structure, (&spread.cloud, Location::Nodes), surface.0, transfer)?;
    let (gathering, coverage) = spread.gathering(surface, &built.coverage);
    Ok(Built { pipeline: built.pipeline.then(gathering), coverage, ..built })
}

/// `places` are those of `surface`, or stand for them.
fn to_places(
    (structure, from): Places,
    places: Places,
    surface: &Side,
    transfer: &Transfer,
) -> Result<Built> {
    let gap = Gap::Wide(widest_gap(structure, surface));
    if structure.partition().dimension() == 0 {
        let index = structure.points(from);
        let landings = Landings::find((structure, index), places, gap, transfer)?;
        return assemble(
            (structure, from),
            (surface, places.0.space(places.1)),
            transfer,
            landings,
            |item, _, pass| {
                let site = &index.items.0[item];
                pass(Donor { term: Term::new((site.id, site.home), 0, 1.0), point: site.point });
            },
        );
    }
    let index = structure.cells();
    let landings = Landings::find((structure, index), places, gap, transfer)?;
    assemble(
        (structure, from),
        (surface, places.0.space(places.1)),
        transfer,
        landings,
        |item, at, pass| {
            let cell = index.items.cell(item);
            for (nth, &weight) in cell.weights(from, at).iter().enumerate() {
                pass(Donor {
                    term: Term::new(index.items.place(from, item, nth), 0, weight),
                    point: cell.point_of(from, nth),
                });
            }
        },
    )
}

/// About a wing's chord: the middle one of a mesh's three extents, or a 2D mesh's length.
fn widest_gap(structure: &Side, surface: &Side) -> f64 {
    let width = |side: &Side| {
        let extent = side.scale() * side.partition().aabb().extent();
        let middle = extent.element_sum() - extent.min_element() - extent.max_element();
        if surface.partition().dimension() == 1 {
            extent.max_element()
        } else {
            middle.max(0.25 * extent.max_element())
        }
    };
    width(structure).max(width(surface))
}

fn assemble<T: Items>(
    (structure, from): Places,
    (surface, outputs): (&Side, Space),
    transfer: &Transfer,
    landings: Landings<T>,
    describe: impl Fn(usize, [f64; 2], &mut dyn FnMut(Donor)) + Sync,
) -> Result<Built> {
    let inputs = structure.space(from);
    let donors = landings.donors(describe);
    let anchor = |place: usize| {
        let site = landings.site(place)?;
        let (point, copy) = (landings.sites[site].point, landings.hits[site].copy);
        let (mut terms, mut offset) = (SmallVec::new(), DVec3::ZERO);
        donors.each(site, |donor| {
            terms.push(Term { copy, ..donor.term });
            offset += donor.term.weight
                * (point
                    - DVec3::from(
                        landings.copies.inverses[copy as usize].point(donor.point.into()),
                    ));
        });
        Some(Anchor {
            terms,
            point: point - offset,
            offset,
            size: f64::from(landings.hits[site].size) * landings.copies.stretch,
        })
    };
    // A displacement is a length, and changes with the unit. A force does not.
    let growth =
        if transfer.method == Method::Motion { structure.scale() / surface.scale() } else { 1.0 };
    let turns = landings.turns().into_iter().map(|turn| turn.grown(growth)).collect();

    let is_beam = structure.partition().dimension() == 1 && surface.partition().dimension() == 2;
    let rotations = transfer.rotations || is_beam;
    let pipeline = if rotations {
        let offsets = outputs.comm().threads().collect(outputs.count(), |place| {
            anchor(place).map_or(DVec3::ZERO, |anchor| anchor.offset)
        });
        let matrix = Matrix::from_rows((inputs, outputs.clone()), turns, 2, |place, block| {
            anchor(place)
                .into_iter()
                .flat_map(|anchor| anchor.terms)
                .for_each(|term| block.push(term));
        });
        let unit = if transfer.method == Method::Loads {
            surface.scale() / structure.scale()
        } else {
            1.0
        };
        Pipeline::from(matrix).then(Arms::new(outputs, offsets, unit))
    } else {
        let (mut blocks, levers) =
            rows_with_gradients((structure, from), surface, &outputs, &landings.copies, anchor)?;
        if outputs.comm().any(!levers.is_empty()) {
            let matrix = Matrix::new(inputs, outputs.repeated(Levers::ROWS), blocks, turns);
            Pipeline::from(matrix).then(Levers::new(outputs, levers))
        } else {
            blocks.iter_mut().for_each(|block| block.keep_every(Levers::ROWS));
            Matrix::new(inputs, outputs, blocks, turns).into()
        }
    };
    drop(donors);
    Ok(Built { rotations, ..Built::new(pipeline, landings.coverage) })
}

/// Three rows for each place: its displacement, and for a lever the changes of two tangents.
fn rows_with_gradients(
    structure: Places,
    surface: &Side,
    outputs: &Space,
    copies: &Copies,
    anchor: impl Fn(usize) -> Option<Anchor> + Sync,
) -> Result<(Vec<Block>, Vec<Lever>)> {
    let (comm, count) = (outputs.comm(), outputs.count());
    let thinned = thinned_levels(structure);
    let levels: Vec<_> = [structure.0.points(structure.1)].into_iter().chain(&thinned).collect();
    let in_plane =
        surface.partition().dimension() < 2 && surface.partition().plane_normal() != DVec3::ZERO;
    let (mut blocks, mut levers, mut unsupported) = (Vec::new(), Vec::new(), 0);
    for batch in 0..comm.max(count.div_ceil(BATCH) as f64) as usize {
        let places = (batch * BATCH).min(count)..((batch + 1) * BATCH).min(count);
        let anchors = comm.threads().collect(places.len(), |nth| anchor(places.start + nth));
        let stencils = stencils(&anchors, &levels, copies);
        let rows = comm.threads().map_ranges(places.len(), Block::ROWS, |run| {
            let mut block =
                Block::new(comm.rank(), Levers::ROWS * run.len(), NEIGHBOURS * run.len());
            let rows = run.map(|nth| {
                stencil::push_rows(
                    &mut block,
                    places.start + nth,
                    anchors[nth].as_ref(),
                    stencils[nth].as_ref(),
                )
            });
            (rows.flatten().collect::<Vec<_>>(), block)
        });
        let hangs_on_line = |(anchor, stencil): (&Option<Anchor>, &Option<Stencil>)| {
            anchor.as_ref().zip(stencil.as_ref()).is_some_and(|(anchor, stencil)| {
                !stencil.spans(anchor) && stencil.rank() < 2 - usize::from(in_plane)
            })
        };
        unsupported +=
            anchors.iter().zip(&stencils).filter(|&pair| hangs_on_line(pair)).count() as u64;
        for (more, block) in rows {
            levers.extend(more);
            blocks.push(block);
        }
    }
    match comm.sum(unsupported) {
        0 => Ok((blocks, levers)),
        places => {
            let (own, other) = (surface.name(), structure.0.name());
            let cause = format!(
                "{places} places of {own:?} lie beside a part of {other:?} that is only a line or a point"
            );
            Err(Error::new(ErrorKind::Mismatch, cause)
                .hint("it can carry a moment only with rotations: pass --rotations"))
        }
    }
}

/// The structure's places with three in four left out, again and again.
fn thinned_levels((structure, location): (&Side, Location)) -> Vec<Index<Cloud>> {
    let (comm, sites) = (structure.comm(), &structure.points(location).items.0);
    let level = |level: usize| {
        let kept =
            sites.iter().filter(|site| scramble(site.id).leading_zeros() as usize >= 2 * level);
        let cloud = Cloud(kept.copied().collect());
        (comm.sum(cloud.0.len() as u64) >= NEIGHBOURS as u64 / 2).then(|| Index::new(comm, cloud))
    };
    (1..LEVELS).map_while(level).collect()
}

/// For each anchor that has an offset, the smallest stencil of the highest rank.
fn stencils(
    anchors: &[Option<Anchor>],
    levels: &[&Index<Cloud>],
    copies: &Copies,
) -> Vec<Option<Stencil>> {
    let mut stencils: Vec<Option<Stencil>> = anchors.iter().map(|_| None).collect();
    let mut open: Vec<_> = anchors
        .iter()
        .enumerate()
        .filter_map(|(nth, anchor)| Some((nth, anchor.as_ref()?)))
        .collect();
    open.retain(|(_, anchor)| anchor.offset.length() > stencil::NO_OFFSET * anchor.size);
    for index in levels {
        let lists = index
            .neighbours::<NEIGHBOURS>(copies, open.len(), |nth| Probe::anywhere(open[nth].1.point));
        let wider = index
            .comm
            .threads()
            .collect(open.len(), |nth| Stencil::new(open[nth].1.point, &lists[nth]));
        for (&(nth, _), wider) in open.iter().zip(wider) {
            if stencils[nth].as_ref().is_none_or(|narrow| wider.rank() > narrow.rank()) {
                stencils[nth] = Some(wider);
            }
        }
        open.retain(|&(nth, anchor)| {
            stencils[nth].as_ref().is_none_or(|stencil| !stencil.spans(anchor))
        });
    }
    stencils
}
