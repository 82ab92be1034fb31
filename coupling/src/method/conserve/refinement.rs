//! The common refinement of two meshes, as the matrices of what their cells and values share.
//!
//! Cells are first cut across the usual gap only, which is fast and keeps other sheets out. Those
//! that this leaves partly bare are cut again, across as wide a gap as their own spot shows.

use faying_cluster::Result;

use super::chart::Chart;
use super::donor::charted_nodes;
use super::overlap::{Cutter, Overlap, Workspace};
use super::rule::rule_for;
use super::sweep::{Sweep, TASK};
use super::tour::Tour;
use crate::handle::{Side, placement};
use crate::mesh::{Home, Homes};
use crate::method::Places;
use crate::method::facing::{Facing, SAMPLES, sample};
use crate::method::landing::refuse_if_apart;
use crate::operator::{Block, Entry, Matrix, Term, Turn};
use crate::search::{Cells, Copies, Index, Items, Probe, Site};
use crate::vectors::larger;
use crate::{Location, Transfer};

/// A cell that is covered less than this may have pieces across a wider gap.
const COVERED: f64 = 0.999;
/// Flat meshes have no gap but their rounding, in single precision at worst.
const LEAST_GAP: f64 = 1e-3;

pub(crate) struct Refinement {
    /// The measure that each cell of the source gives each of the target, in the source's units.
    pub areas: Matrix,
    /// The same for their values, unless both have them on cells.
    pub moments: Option<Matrix>,
    /// For each cell of the target here, the part that is covered.
    pub parts: Vec<f64>,
    /// For each, the widest gap to the source, in the source's frame.
    pub gaps: Vec<f64>,
    pub facing: Facing,
}

/// What some cells of the target add to the matrices.
#[derive(Default)]
struct Harvest {
    blocks: Vec<Block>,
    areas: Vec<Entry>,
    /// Marked with the place on this rank whose row they are in.
    moments: Vec<Term>,
    /// Each cell's covered part and widest gap.
    covers: Vec<(f64, f64)>,
}

/// The target's side of the work.
struct Receivers<'a> {
    side: &'a Side,
    location: Location,
    cells: Cells,
    homes: Homes,
    /// For each place, a power of two above which the sums of its row are exact.
    quanta: Vec<f64>,
}

impl Receivers<'_> {
    /// Rounds a cell's moments so that they add up to the same bits in any order, and keeps them.
    fn keep_moments(&self, cell: usize, moments: &mut Vec<Term>, harvest: &mut Harvest) {
        if moments.is_empty() {
            return;
        }
        for term in moments.iter_mut() {
            let place = self.side.partition().place_in(self.location, cell, term.mark as usize);
            // Adding a large number drops the bits below its last.
            let large = self.quanta[place].copysign(term.weight);
            (term.mark, term.weight) = (place as u32, (term.weight + large) - large);
        }
        Term::merge(moments);
        harvest.moments.append(moments);
    }
}

impl Refinement {
    /// `supports` is the measure of the cells at each of the target's places. Collective.
    pub fn new(
        (source, from): Places,
        (target, to): Places,
        supports: &[f64],
        transfer: &Transfer,
    ) -> Result<Self> {
        // First, so that the cells carry them when they go to other ranks.
        source.normals();
        let (index, copies) = (source.cells(), placement::copies(source, target)?);
        let (comm, mesh) = (source.comm(), target.partition().mesh());
        let size = |cell: usize| mesh.view(cell).size() / copies.stretch;
        let limit = transfer.max_distance.map(|distance| distance / source.scale());
        if !transfer.allow_invalid {
            let largest = index
                .largest_size
                .max(target.partition().aabb().extent().length() / copies.stretch);
            refuse_if_apart(
                source,
                target,
                &copies,
                source.scale() * limit.unwrap_or(Cells::REACH * largest),
            )?;
        }
        let facing =
            Facing::find(transfer.normals, (source, index), (target, Location::Cells), &copies)?;
        let chart = Chart::new(source, target);
        let cutter = Cutter {
            index,
            copies: &copies,
            chart,
            charted: charted_nodes(&chart, index),
            facing,
            usual_gap: usual_gap(index, &copies, target, limit),
            from,
            to,
            rule: rule_for((source.partition(), from), (target.partition(), to)),
        };
        let to_source_units = copies.stretch.powi(-(source.partition().dimension() as i32));
        let quantum = |support: &f64| {
            f64::from_bits((4.0 * support * to_source_units).to_bits() & 0x7ff << 52)
        };
        let receivers = Receivers {
            side: target,
            location: to,
            cells: Cells::with_ghosts(target.partition(), target.tied_normals()),
            homes: target.partition().homes(to),
            quanta: supports.iter().filter(|_| cutter.has_moments()).map(quantum).collect(),
        };

        let usual =
            |cell: usize| (cutter.usual_gap * size(cell)).min(limit.unwrap_or(f64::INFINITY));
        let owns = |cell: usize| target.partition().cells().owns(cell);
        let tour = Tour::of(target.partition());
        let sweep = Sweep::new(&cutter, &receivers.cells, mesh.cell_count(), |nth| {
            let cell = tour.cell(nth);
            owns(cell).then(|| (cell, usual(cell)))
        });
        let mut first = comm.threads().map_ranges(mesh.cell_count(), TASK, |entries| {
            first_pass(&sweep, &receivers, &tour, entries)
        });
        let cover = |cell: usize| first[tour.turn(cell) / TASK].covers[tour.turn(cell) % TASK];
        let mut parts = comm.threads().collect(mesh.cell_count(), |cell| cover(cell).0);
        let mut gaps = comm.threads().collect(mesh.cell_count(), |cell| cover(cell).1);

        let bare: Vec<_> =
            (0..mesh.cell_count()).filter(|&cell| owns(cell) && !is_covered(parts[cell])).collect();
        let sites: Vec<_> = bare.iter().map(|&cell| target.site(Location::Cells, cell)).collect();
        let hits = index.locate(&copies, bare.len(), |nth| Probe {
            reach: limit.unwrap_or(index.largest_gap(&sites[nth], &copies)),
            ..Probe::at(&sites[nth])
        });
        let wider = |nth: usize| {
            let (cell, hit) = (bare[nth], &hits[nth]);
            let local = f64::from(hit.size).max(size(cell));
            let reach = limit.unwrap_or(Cells::REACH * local);
            let gap = if hit.distance <= reach {
                (3.0 * hit.distance + 0.2 * local).min(reach)
            } else {
                0.0
            };
            Some((cell, gap.max(usual(cell))))
        };
        let sweep = Sweep::new(&cutter, &receivers.cells, bare.len(), wider);
        let mut second = comm.threads().map_ranges(bare.len(), TASK, |entries| {
            second_pass(&sweep, &receivers, &bare, entries)
        });
        for (&cell, cover) in bare.iter().zip(second.iter().flat_map(|harvest| &harvest.covers)) {
            (parts[cell], gaps[cell]) = *cover;
        }

        let turns = || copies.inverses.iter().map(Turn::of).collect();
        let blocks =
            first.iter_mut().flat_map(|harvest| std::mem::take(&mut harvest.blocks)).collect();
        let areas = Matrix::new(
            source.space(Location::Cells),
            target.space(Location::Cells),
            blocks,
            turns(),
        );
        let areas = tour
            .in_own_order(areas)
            .plus(second.iter_mut().flat_map(|harvest| std::mem::take(&mut harvest.areas)));
        let moments = first.into_iter().chain(second).flat_map(|harvest| harvest.moments);
        let entries =
            moments.map(|term| Entry { row: receivers.homes.of(term.mark as usize), term });
        let moments = cutter.has_moments().then(|| {
            Matrix::from_entries((source.space(from), target.space(to)), turns(), entries)
        });
        Ok(Self { areas, moments, parts, gaps, facing })
    }
}

pub(crate) fn is_covered(part: f64) -> bool {
    part >= COVERED
}

/// Three times the gap under nearly all of a sample of the target's cells, in their sizes.
fn usual_gap(index: &Index<Cells>, copies: &Copies, target: &Side, limit: Option<f64>) -> f64 {
    let sites: Vec<Site> = sample(target, Location::Cells, SAMPLES);
    let hits = index.locate(copies, sites.len(), |nth| Probe {
        reach: limit.unwrap_or(index.largest_gap(&sites[nth], copies)),
        ..Probe::at(&sites[nth])
    });
    let relative = sites
        .iter()
        .zip(&hits)
        .filter(|(site, hit)| site.size > 0.0 && !hit.is_beyond_rim())
        .map(|(site, hit)| hit.distance * copies.stretch / f64::from(site.size));
    let near: Vec<_> = relative.filter(|&gap| gap <= Cells::REACH).collect();
    let mut all = index.comm.all_gather_lists(&near).concat();
    all.sort_unstable_by(f64::total_cmp);
    (3.0 * all.get(all.len() * 49 / 50).unwrap_or(&0.0)).clamp(LEAST_GAP, Cells::REACH)
}

fn cover(overlap: &Overlap) -> (f64, f64) {
    overlap
        .shares
        .iter()
        .fold((0.0, 0.0), |(part, gap), share| (part + share.part, larger(share.gap, gap)))
}

/// Keeps the cells that are covered, and leaves the others' rows empty.
fn first_pass(
    sweep: &Sweep<impl Fn(usize) -> Option<(usize, f64)> + Sync>,
    receivers: &Receivers,
    tour: &Tour,
    entries: std::ops::Range<usize>,
) -> Harvest {
    let mut harvest = Harvest { covers: Vec::with_capacity(entries.len()), ..Harvest::default() };
    let mut block = Block::new(receivers.side.comm().rank(), entries.len(), 7 * entries.len());
    sweep.each(entries, &mut Workspace::default(), |nth, overlap| {
        let (part, gap) = cover(overlap);
        harvest.covers.push((part, gap));
        if is_covered(part) {
            overlap.shares.iter().for_each(|share| block.push(share.area));
            receivers.keep_moments(tour.cell(nth), &mut overlap.moments, &mut harvest);
        }
        block.end_row();
    });
    harvest.blocks.push(block);
    Term::merge(&mut harvest.moments);
    harvest.moments.shrink_to_fit();
    harvest
}

fn second_pass(
    sweep: &Sweep<impl Fn(usize) -> Option<(usize, f64)> + Sync>,
    receivers: &Receivers,
    bare: &[usize],
    entries: std::ops::Range<usize>,
) -> Harvest {
    let mut harvest = Harvest::default();
    sweep.each(entries, &mut Workspace::default(), |nth, overlap| {
        let row = Home { rank: receivers.side.comm().rank() as u32, index: bare[nth] as u32 };
        harvest.covers.push(cover(overlap));
        harvest.areas.extend(overlap.shares.iter().map(|share| Entry { row, term: share.area }));
        receivers.keep_moments(bare[nth], &mut overlap.moments, &mut harvest);
    });
    harvest
}
