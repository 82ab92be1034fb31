//! The places of a mesh that hold values: nodes, cells and data points, treated alike.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use faying_cluster::{Error, Result, Sharing};
use glam::DVec3;

use super::{Mesh, Partition};
use crate::Location;

/// Where the original of a place is kept.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
pub(crate) struct Home {
    pub rank: u32,
    pub index: u32,
}

/// The homes of a list of places.
pub(crate) enum Homes {
    /// Each is its own original, on this rank.
    Own(u32),
    Listed(Vec<Home>),
}

impl Homes {
    #[inline]
    pub fn of(&self, place: usize) -> Home {
        match self {
            Self::Own(rank) => Home { rank: *rank, index: place as u32 },
            Self::Listed(homes) => homes[place],
        }
    }
}

pub(super) fn data_ends(mesh: &Mesh) -> Result<Vec<u32>> {
    let cells = if mesh.element_types.is_empty() { 0 } else { mesh.cell_count() };
    let mut end = 0;
    let ends = (0..cells).map(|cell| {
        end += mesh.view(cell).count(Location::DataPoints);
        u32::try_from(end)
            .map_err(|_| Error::invalid("one rank holds 2^32 data points: use more ranks"))
    });
    ends.collect()
}

impl Partition {
    /// The number of places here that hold values.
    pub fn count(&self, location: Location) -> usize {
        match location {
            Location::Nodes => self.mesh.points.len(),
            Location::Cells => self.mesh.cell_count(),
            Location::DataPoints => self.data_ends().last().map_or(0, |&end| end as usize),
        }
    }

    fn data_ends(&self) -> &[u32] {
        if self.data_ends.is_empty() { &self.mesh.ends } else { &self.data_ends }
    }

    /// The cell of a data point, and the point's place among that cell's.
    pub fn cell_of_data_point(&self, point: usize) -> (usize, usize) {
        let cell = self.data_ends().partition_point(|&end| end as usize <= point);
        (cell, point - self.data_points(cell).start)
    }

    /// A cell's data points, among those of this rank.
    pub fn data_points(&self, cell: usize) -> Range<usize> {
        let ends = self.data_ends();
        cell.checked_sub(1).map_or(0, |before| ends[before] as usize)..ends[cell] as usize
    }

    /// The place that holds a cell's `nth` value.
    #[inline]
    pub(crate) fn place_in(&self, location: Location, cell: usize, nth: usize) -> usize {
        match location {
            Location::Nodes => self.mesh.nodes_of(cell)[nth] as usize,
            Location::Cells => cell,
            Location::DataPoints => self.data_points(cell).start + nth,
        }
    }

    /// Which places count here. The first call for data points is collective.
    pub(crate) fn sharing(&self, location: Location) -> &Sharing {
        match location {
            Location::Nodes => self.nodes(),
            Location::Cells => self.cells(),
            Location::DataPoints => self.data_sharing.get_or_init(|| {
                let ids: Vec<_> =
                    (0..self.count(location)).map(|point| self.id(location, point)).collect();
                Sharing::new(self.comm(), &ids)
            }),
        }
    }

    /// The places here whose originals are elsewhere. The first call for data points is collective.
    pub(crate) fn copies(&self, location: Location) -> impl Iterator<Item = usize> {
        self.sharing(location).originals().map(|(copy, ..)| copy)
    }

    /// A place's global id.
    #[inline]
    pub(crate) fn id(&self, location: Location, place: usize) -> u64 {
        match location {
            Location::Nodes => self.mesh.node_ids[place],
            Location::Cells => self.mesh.cell_ids[place],
            Location::DataPoints => {
                let (cell, nth) = self.cell_of_data_point(place);
                Self::data_point_id(self.mesh.cell_ids[cell], nth)
            }
        }
    }

    /// 1024 times the cell's id, plus the point's place in the cell.
    #[inline]
    pub(crate) fn data_point_id(cell: u64, nth: usize) -> u64 {
        cell.rotate_left(10) ^ nth as u64
    }

    pub(crate) fn homes(&self, location: Location) -> Homes {
        let (own, sharing) = (Homes::Own(self.comm().rank() as u32), self.sharing(location));
        if sharing.copies() == 0 {
            return own;
        }
        let mut homes: Vec<_> = (0..self.count(location)).map(|place| own.of(place)).collect();
        for (copy, rank, index) in sharing.originals() {
            homes[copy] = Home { rank: rank as u32, index };
        }
        Homes::Listed(homes)
    }

    /// Where a place is. A cell's value belongs at its centroid.
    #[inline]
    pub fn position(&self, location: Location, place: usize) -> [f64; 3] {
        match location {
            Location::Nodes => self.mesh.points[place],
            Location::Cells => self.mesh.view(place).centre().into(),
            Location::DataPoints => {
                let (cell, nth) = self.cell_of_data_point(place);
                self.mesh.view(cell).point_of(location, nth).into()
            }
        }
    }

    #[inline]
    pub(crate) fn point(&self, location: Location, place: usize) -> DVec3 {
        self.position(location, place).into()
    }

    /// A place, as its owner knows it, for messages.
    pub(crate) fn place_name(&self, location: Location, place: usize) -> String {
        match location {
            Location::Nodes => self.mesh.node_name(place),
            Location::Cells => self.mesh.cell_name(place),
            Location::DataPoints => {
                let (cell, nth) = self.cell_of_data_point(place);
                format!("data point {nth} of {}", self.mesh.cell_name(cell))
            }
        }
    }
}
