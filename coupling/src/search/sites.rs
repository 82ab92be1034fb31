//! The places of a mesh as bare points: those that search, and those that `nearest` searches for.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use bytemuck::{Pod, Zeroable};
use faying_cluster::{Comm, Mail};
use glam::{DVec3, Vec3};

use super::curve::{Curve, Sorted};
use super::index::Lie;
use super::{Aabb, Boxed, Items, MeshNormals};
use crate::element::{Feet, Foot};
use crate::mesh::Home;
use crate::vectors::{FORESEEN, Four, Triple, foresee, larger};
use crate::{Location, Partition};

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Site {
    pub point: DVec3,
    pub id: u64,
    pub home: Home,
    /// A unit normal, or zero.
    pub normal: Vec3,
    /// The size of the cells there.
    pub size: f32,
}

impl Site {
    /// A place here. Only a node needs `normals` to have any for nodes.
    #[inline(always)]
    pub fn of(
        partition: &Partition,
        location: Location,
        place: usize,
        normals: &MeshNormals,
    ) -> Self {
        let of_cell = |index: usize| {
            let cell = partition.mesh().view(index);
            let normal = cell.normal_of(cell.mean_direction(), partition.plane_normal());
            ((normals.sign(index) * normal).as_vec3(), cell.size() as f32)
        };
        let (normal, size) = match location {
            Location::Nodes => (normals.of_nodes[place], normals.sizes[place]),
            Location::Cells => of_cell(place),
            Location::DataPoints => of_cell(partition.cell_of_data_point(place).0),
        };
        let home = Home { rank: partition.comm().rank() as u32, index: place as u32 };
        Self {
            point: partition.point(location, place),
            id: partition.id(location, place),
            home,
            normal,
            size,
        }
    }
}

impl Partition {
    /// The places here, in an order that keeps near ones together.
    pub(crate) fn along_curve(&self, location: Location) -> Vec<u32> {
        let anchor = |place: usize| match location {
            Location::Cells => self.mesh().view(place).point(0),
            _ => self.point(location, place),
        };
        let curve = Curve::through(self.aabb());
        let encode = |first: usize, codes: &mut [u32]| {
            (first..).zip(codes).for_each(|(place, code)| *code = curve.short_code(anchor(place)));
        };
        Sorted::new(self.comm().threads(), self.count(location), encode).order
    }
}

#[derive(Clone)]
pub(crate) struct Cloud(pub Vec<Site>);

impl Cloud {
    /// This rank's original places, in an order that keeps near ones together.
    pub fn of(partition: &Partition, location: Location, normals: &MeshNormals) -> Self {
        let (mesh, comm, sharing) =
            (partition.mesh(), partition.comm(), partition.sharing(location));
        let mut order = partition.along_curve(location);
        if sharing.copies() > 0 {
            order.retain(|&place| sharing.owns(place as usize));
        }
        Self(comm.threads().collect(order.len(), |nth| {
            if let (Location::Nodes, Some(&next)) = (location, order.get(nth + FORESEEN)) {
                foresee(&mesh.points, next as usize);
                foresee(&mesh.node_ids, next as usize);
                foresee(&normals.of_nodes, next as usize);
                foresee(&normals.sizes, next as usize);
            }
            Site::of(partition, location, order[nth] as usize, normals)
        }))
    }
}

/// This rank's original places, as they search another mesh.
pub(crate) struct Searchers {
    pub sites: Vec<Site>,
    /// For each place here, its site, or `u32::MAX`.
    pub site_of_place: Vec<u32>,
    /// That of the sites on all ranks.
    pub largest_size: f64,
}

impl Searchers {
    /// Collective.
    pub fn of(partition: &Partition, location: Location, normals: &MeshNormals) -> Self {
        let (comm, Cloud(sites)) = (partition.comm(), Cloud::of(partition, location, normals));
        let site_of_place =
            comm.threads().collect(partition.count(location), |_| AtomicU32::new(u32::MAX));
        let sizes = comm.threads().map_ranges(sites.len(), 1 << 14, |range| {
            range.fold(0.0, |largest, nth| {
                site_of_place[sites[nth].home.index as usize].store(nth as u32, Relaxed);
                larger(sites[nth].size.into(), largest)
            })
        });
        let site_of_place =
            comm.threads().collect(site_of_place.len(), |place| site_of_place[place].load(Relaxed));
        Self { sites, site_of_place, largest_size: comm.max(sizes.into_iter().fold(0.0, larger)) }
    }
}

impl Boxed for Cloud {
    fn count(&self) -> usize {
        self.0.len()
    }

    #[inline]
    fn anchor(&self, item: usize) -> DVec3 {
        self.0[item].point
    }

    #[inline]
    fn bounds(&self, item: usize) -> Aabb {
        Aabb::point(self.0[item].point)
    }
}

impl Items for Cloud {
    // The nearest point of a mesh is up to half a cell farther than its surface.
    const REACH: f64 = 1.0;
    const IS_SURFACE: bool = false;

    fn all_bounds(&self) -> Aabb {
        Aabb::around(self.0.iter().map(|site| site.point))
    }

    fn largest_size(&self, _: f64) -> f64 {
        self.0.iter().map(|site| site.size).fold(0.0, f32::max).into()
    }

    #[inline]
    fn id(&self, item: usize) -> u64 {
        self.0[item].id
    }

    #[inline]
    fn foot(&self, item: usize, point: DVec3) -> Foot {
        Foot { at: [0.0; 2], gap: point - self.0[item].point }
    }

    #[inline]
    fn lie(&self, item: usize, foot: &Foot) -> Lie {
        let Site { normal, size, .. } = self.0[item];
        let (normal, size) = (normal.as_dvec3(), f64::from(size));
        // A point stands for the patch around it, so only what lies beyond that is sideways.
        let sideways = foot.gap.reject_from_normalized(normal).length() - 0.75 * size;
        Lie { normal: Triple::splat(normal), size, sideways: sideways.max(0.0) }
    }

    #[inline(always)]
    fn least_squares<V: Four>(&self, [a, b, c, d]: [usize; 4], points: Triple<V>) -> V {
        let own = Triple::of([self.anchor(a), self.anchor(b), self.anchor(c), self.anchor(d)]);
        (points - own).square() * V::splat(1.0 - 1e-9)
    }

    #[inline(always)]
    fn feet<V: Four>(&self, _: [usize; 4], _: Triple<V>) -> Option<(Feet<V>, Lie<V>)> {
        None
    }

    fn sent(&self, comm: &Comm, lists: &Mail<u32>) -> Self {
        let pack = |items: &Vec<u32>| items.iter().map(|&item| self.0[item as usize]).collect();
        Self(comm.route(lists.iter().map(pack).collect()).concat())
    }
}
