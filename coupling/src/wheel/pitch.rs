//! Whether a mesh is as wide as its copies say, and which of its cells are a halo beyond that.

use std::f64::consts::TAU;
use std::sync::Arc;

use faying_cluster::{Error, ErrorKind, Result};

use super::{Axis, Figure, Sector};
use crate::handle::Side;
use crate::handle::misfit::number;
use crate::search::{Copies, Probe};
use crate::{Location, Method, Partition, Transfer};

/// Files round their pitch, and so their coordinates, by up to this part of it.
const TOLERANCE: f64 = 2e-3;
/// A halo is at most this many cells deep.
const HALO_CELLS: f64 = 2.5;

/// A replicated surface of revolution, measured.
pub(crate) struct Passage {
    pub axis: Axis,
    /// As the Replication states it.
    pub pitch: f64,
    pub sector: Sector,
    pub core: Option<Core>,
}

/// A passage without the cells that repeat others one pitch on.
pub(crate) struct Core {
    /// It has all the nodes.
    pub partition: Arc<Partition>,
    /// Which cells of the whole mesh it has, in order.
    pub cells: Vec<u32>,
}

impl Passage {
    /// Collective.
    pub fn of(side: &Side) -> Option<Self> {
        let (axis, pitch) = Axis::of_copies(side.end.replication.as_ref()?)?;
        let figure = Figure::of(side.partition(), &axis)?;
        let sector = Sector::of(side.partition(), &axis, figure)?;
        let mut passage = Self { axis, pitch, sector, core: None };
        let excess = sector.width - pitch;
        if excess > 0.0
            && !passage.fits(sector.width)
            && excess < HALO_CELLS * sector.cell
            && passage.count(1e-6).is_none()
        {
            let fits = |core: &Core| {
                Sector::of(&core.partition, &axis, figure)
                    .is_some_and(|core| passage.fits(core.width))
            };
            passage.core = core(side).filter(fits);
        }
        Some(passage)
    }

    fn fits(&self, width: f64) -> bool {
        let one_blade = if self.axis.is_straight { 1.0 } else { self.pitch / TAU };
        (width / self.pitch - 1.0).abs() <= TOLERANCE.min(0.3 * one_blade)
    }

    /// The whole number of such sectors that make a wheel, if there is one.
    fn count(&self, tolerance: f64) -> Option<f64> {
        let count = TAU / self.sector.width;
        let is_whole = (count - count.round()).abs() <= (tolerance * count).min(0.05);
        (self.sector.is_even && !self.axis.is_straight && is_whole).then(|| count.round())
    }

    /// Refuses a pitch that contradicts the mesh. A narrower mesh may be a patch of its passage.
    pub fn check(&self, side: &Side, is_source: bool, transfer: &Transfer) -> Result<()> {
        let (Sector { width, is_even, .. }, name) = (self.sector, side.name());
        if self.core.is_some() && is_source && transfer.method == Method::Loads {
            let cause = format!(
                "mesh {name:?} reaches a cell or two beyond its pitch, where loads would count twice"
            );
            return Err(Error::new(ErrorKind::Mismatch, cause)
                .hint("leave out the halo, or use `conserve`"));
        }
        let may_be_narrow =
            transfer.allow_invalid || matches!(transfer.method, Method::Motion | Method::Loads);
        let seems_whole =
            self.count(TOLERANCE).is_some() || is_source && is_even && width > 0.6 * self.pitch;
        if self.fits(width)
            || self.core.is_some()
            || width < self.pitch && (may_be_narrow || !seems_whole)
        {
            return Ok(());
        }
        let cause = if self.axis.is_straight {
            format!(
                "mesh {name:?} has a pitch of {}, but its copies are {} apart",
                number(width),
                number(self.pitch)
            )
        } else {
            let [width, pitch] = [width, self.pitch].map(|angle| number(angle.to_degrees()));
            let copies = (TAU / self.pitch).round();
            format!(
                "mesh {name:?} has a pitch of {width} degrees, but {copies} passages have {pitch} each"
            )
        };
        let advice = match self.count(TOLERANCE) {
            Some(count) => format!("{count} such passages make a wheel"),
            None => "check the number of blades and the axis".into(),
        };
        Err(Error::new(ErrorKind::Mismatch, cause).hint(advice))
    }
}

/// Collective.
fn core(side: &Side) -> Option<Core> {
    let (partition, next) = (side.partition(), side.end.replication?.matrix());
    let copies = Copies::new(side.comm().threads(), vec![next], partition.aabb());
    let (index, sites) = (side.points(Location::Cells), &side.searchers(Location::Cells).sites);
    let probe =
        |nth: usize| Probe { reach: 0.1 * f64::from(sites[nth].size), ..Probe::at(&sites[nth]) };
    let mut repeats = vec![0u8; partition.count(Location::Cells)];
    for (site, hit) in sites.iter().zip(index.locate(&copies, sites.len(), probe)) {
        repeats[site.home.index as usize] = hit.is_found().into();
    }
    partition.cells().spread(&mut repeats, 1);
    let cells: Vec<_> =
        (0..repeats.len() as u32).filter(|&cell| repeats[cell as usize] == 0).collect();
    let core =
        Partition::new(side.comm(), side.name(), partition.mesh().only_cells(&cells)).ok()?;
    Some(Core { partition: Arc::new(core), cells })
}
