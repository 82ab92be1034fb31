//! How well a Handle's points found the other mesh.

use faying_cluster::{Error, ErrorKind, Result};

use super::{Side, Transfer, misfit};
use crate::Location;
use crate::vectors::larger;

const CHUNK: usize = 1 << 14;

/// What became of one point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// It lies on or over the other mesh.
    Interpolated,
    /// It lies beyond the other mesh's rim, but near.
    Extrapolated,
    /// It is too far from the other mesh. Its values are zero.
    Invalid,
}

const STATUSES: [Status; 3] = [Status::Interpolated, Status::Extrapolated, Status::Invalid];

/// A status and a distance for each of the target's places on this rank. For loads they are the
/// source's places, since it is there that a force can be lost.
#[derive(Clone, Debug, PartialEq)]
pub struct Coverage {
    statuses: Vec<Status>,
    distances: Vec<f64>,
    counts: [u64; 3],
    max_distance: f64,
    /// For the source's cells, then the target's.
    parts: [Vec<f64>; 2],
    pub(crate) lost_cells: u64,
    pub(crate) constant_defect: Option<f64>,
    pub(crate) integral_defect: Option<f64>,
}

impl Coverage {
    /// Each place's status.
    pub fn statuses(&self) -> &[Status] {
        &self.statuses
    }

    /// Each place's distance from the other mesh, after both Displacements.
    pub fn distances(&self) -> &[f64] {
        &self.distances
    }

    /// The number of places with this status on all ranks. Shared ones count once.
    pub fn count(&self, status: Status) -> u64 {
        self.counts[status as usize]
    }

    /// The largest distance on all ranks.
    pub fn max_distance(&self) -> f64 {
        self.max_distance
    }

    /// For `conserve` and `fit`, the part of each of the source's cells here that the target covers.
    /// Each copy of the source that the target meets adds to it.
    pub fn source_parts(&self) -> &[f64] {
        &self.parts[0]
    }

    /// For `conserve` and `fit`, the part of each of the target's cells here that the source covers.
    pub fn target_parts(&self) -> &[f64] {
        &self.parts[1]
    }

    /// For `conserve` and `fit`, how many of the source's cells on all ranks reach no target.
    pub fn lost_cells(&self) -> u64 {
        self.lost_cells
    }

    /// For `conserve`, the largest relative change of a uniform field, away from the source's rim.
    pub fn constant_defect(&self) -> Option<f64> {
        self.constant_defect
    }

    /// For `conserve`, the relative change of a uniform field's integral, if the target takes the
    /// whole source.
    pub fn integral_defect(&self) -> Option<f64> {
        self.integral_defect
    }

    /// From the parts of the source's and the target's original cells.
    pub(crate) fn set_parts(&mut self, parts: [(&Side, Vec<f64>); 2]) {
        self.parts = parts.map(|(side, mut parts)| {
            side.partition().cells().spread(&mut parts, 1);
            parts
        });
    }

    /// Lists the cells of the source's halo too, which give nothing.
    pub(crate) fn restore_halo(&mut self, source: &Side) {
        let core = source.passage().and_then(|passage| passage.core.as_ref());
        if let Some(core) = core.filter(|core| core.cells.len() == self.parts[0].len()) {
            let mut parts = vec![0.0; source.partition().mesh().cell_count()];
            core.cells
                .iter()
                .zip(&self.parts[0])
                .for_each(|(&cell, &part)| parts[cell as usize] = part);
            self.parts[0] = parts;
        }
    }

    pub(crate) fn with_parts_of(self, cells: Self) -> Self {
        Self { parts: cells.parts, lost_cells: cells.lost_cells, ..self }
    }

    /// From what `judge` says of each original place. Collective.
    pub(crate) fn new(
        side: &Side,
        location: Location,
        judge: impl Fn(usize) -> (Status, f64) + Sync,
    ) -> Self {
        let (comm, partition) = (side.comm(), side.partition());
        let (sharing, count) = (partition.sharing(location), partition.count(location));
        let threads = comm.threads();
        let (mut codes, mut distances) = (vec![0u8; count], threads.collect(count, |_| 0.0));
        let chunks = codes.chunks_mut(CHUNK).zip(distances.chunks_mut(CHUNK));
        let mut chunks: Vec<_> = chunks.map(|lists| (lists, [0; 3], 0.0)).collect();
        threads.for_chunks(&mut chunks, 1, |chunk, own| {
            let ((codes, distances), counts, farthest) = &mut own[0];
            let places = (chunk * CHUNK..).zip(codes.iter_mut().zip(distances.iter_mut()));
            let (mut most, mut lesser) = (0.0, [0; 2]);
            for (place, (code, distance)) in places.filter(|&(place, _)| sharing.owns(place)) {
                let judged = judge(place);
                (*code, *distance, most) = (judged.0 as u8, judged.1, larger(judged.1, most));
                lesser[0] += usize::from(judged.0 == Status::Extrapolated);
                lesser[1] += usize::from(judged.0 == Status::Invalid);
            }
            (*counts, *farthest) =
                ([codes.len() - lesser[0] - lesser[1], lesser[0], lesser[1]], most);
        });
        let mut counts =
            [0, 1, 2].map(|nth| chunks.iter().map(|(_, own, _)| own[nth] as i64).sum());
        let max_distance =
            comm.max(chunks.iter().map(|&(.., farthest)| farthest).fold(0.0, larger));
        counts[0] -= sharing.copies() as i64;
        comm.sum_each(&mut counts);
        sharing.spread(&mut codes, 1);
        sharing.spread(&mut distances, 1);
        Self {
            statuses: threads.collect(count, |place| STATUSES[usize::from(codes[place])]),
            max_distance,
            distances,
            counts: counts.map(|count| count as u64),
            parts: Default::default(),
            lost_cells: 0,
            constant_defect: None,
            integral_defect: None,
        }
    }

    /// Refuses invalid places of `side`, which searched `other`, unless they are allowed. Collective.
    pub(crate) fn check(
        &self,
        (side, location): (&Side, Location),
        other: &Side,
        transfer: &Transfer,
    ) -> Result<()> {
        let invalid = self.count(Status::Invalid);
        if invalid == 0 || transfer.allow_invalid {
            return Ok(());
        }
        let (comm, partition) = (side.comm(), side.partition());
        let invalid_here = (0..self.statuses.len()).filter(|&place| {
            self.statuses[place] == Status::Invalid && partition.sharing(location).owns(place)
        });
        let order =
            |&place: &usize| (self.distances[place].to_bits(), !partition.id(location, place));
        let own = invalid_here.max_by_key(order).map(|place| {
            let (name, point) =
                (partition.place_name(location, place), partition.point(location, place));
            let rank =
                if comm.size() > 1 { format!(" (rank {})", comm.rank()) } else { String::new() };
            let (point, distance) = (misfit::point(point), misfit::number(self.distances[place]));
            (order(&place), format!("the farthest is {name} at {point}, {distance} away{rank}"))
        });
        let farthest =
            comm.all_gather_values(&own).into_iter().flatten().max().map(|(_, line)| line);

        let limit =
            transfer.max_distance.map_or("too far".into(), |limit| format!("farther than {limit}"));
        let (all, places) = (self.counts.iter().sum::<u64>(), location.plural());
        let cause = format!(
            "{invalid} of {all} {places} of {:?} are {limit} from {:?}",
            side.name(),
            other.name()
        );
        Err(advise(Error::new(ErrorKind::Mismatch, cause), farthest, side, other))
    }
}

/// Adds to an error what the two meshes' boxes suggest.
pub(crate) fn advise(error: Error, detail: Option<String>, side: &Side, other: &Side) -> Error {
    let boxes = [side, other].map(|side| (side.name(), side.placed_bounds()));
    let suggestion = misfit::suggest(boxes);
    let advice = "set a displacement or a larger --max-distance, or pass --allow-invalid";
    detail.into_iter().chain([suggestion, advice.into()]).fold(error, Error::hint)
}
