//! Loads between a surface and a structure that stand for different parts of the whole.
//!
//! Half a wing's surface loads a whole wingbox twice, and a whole wheel loads one sector of a disc
//! with its mean. The copies that count are spread out as a cloud of points.

use std::sync::Arc;

use faying_cluster::Result;
use faying_geometry::Transform;
use glam::DVec3;

use crate::handle::{Side, placement};
use crate::mesh::Home;
use crate::method::Places;
use crate::method::facing::sample;
use crate::operator::{Linear, Matrix, Term, Turn};
use crate::replication::Pattern;
use crate::search::{Copies, Hit, Probe};
use crate::{Coverage, End, Location, Mesh, Partition, Replication, Status};

pub(super) struct Spread {
    /// Each original place of the surface, in each copy in turn.
    pub cloud: Side,
    maps: Vec<Transform>,
    weight: f64,
    /// For each place of the surface, where its copies start in the cloud.
    starts: Vec<usize>,
}

impl Spread {
    /// There is none where each load counts once, in whichever copy is nearest. Collective.
    pub fn of(structure: Places, (surface, at): Places) -> Result<Option<Self>> {
        let (maps, weight) = match (surface.end.replication, structure.0.end.replication) {
            (
                Some(Replication(Pattern::Wheel { copies: own, .. })),
                Some(Replication(Pattern::Wheel { copies: other, .. })),
            ) => {
                let common = (1..=own)
                    .rev()
                    .find(|factor| own % factor == 0 && other % factor == 0)
                    .unwrap_or(1);
                let copy = |nth| {
                    surface.end.replication.map_or(Transform::IDENTITY, |copies| copies.copy(nth))
                };
                (
                    (0..i64::from(own / common)).map(copy).collect(),
                    f64::from(common) / f64::from(other),
                )
            }
            (Some(replication), None) => {
                (borne_copies(structure, (surface, at), &replication)?, 1.0)
            }
            (None, Some(_)) => {
                (vec![Transform::IDENTITY], 1.0 / copies_loaded_alike(structure, (surface, at))?)
            }
            _ => return Ok(None),
        };
        if maps.len() <= 1 && weight == 1.0 {
            return Ok(None);
        }
        let (partition, count) = (surface.partition(), maps.len() as u64);
        let (mut points, mut ids, mut starts, sharing) =
            (Vec::new(), Vec::new(), Vec::new(), partition.sharing(at));
        for place in 0..partition.count(at) {
            starts.push(points.len());
            if sharing.owns(place) {
                points.extend(maps.iter().map(|map| map.point(partition.position(at, place))));
                ids.extend(
                    (0..count)
                        .map(|copy| partition.id(at, place).wrapping_mul(count).wrapping_add(copy)),
                );
            }
        }
        let cloud = Arc::new(Partition::new(
            surface.comm(),
            surface.name(),
            Mesh::new(points).with_node_ids(ids),
        )?);
        let cloud = Side::new(End { displacement: surface.end.displacement, ..End::from(&cloud) });
        Ok(Some(Self { cloud, maps, weight, starts }))
    }

    /// The stage that adds up each place's copies, and the worst of their statuses. Collective.
    pub fn gathering(&self, (surface, at): Places, of_cloud: &Coverage) -> (Linear, Coverage) {
        let (inputs, outputs) = (self.cloud.space(Location::Nodes), surface.space(at));
        let (points, rank) = (
            |place: usize| self.starts[place]..self.starts[place] + self.maps.len(),
            surface.comm().rank() as u32,
        );
        let turns = self.maps.iter().map(|map| Turn::of(&map.inverse().unwrap_or(*map))).collect();
        let matrix = Matrix::from_rows(
            (inputs.clone(), outputs.clone()),
            turns,
            self.maps.len(),
            |place, block| {
                for (copy, point) in (0..).zip(points(place)).filter(|_| outputs.owns(place)) {
                    block.push(Term::new(
                        (inputs.id(point), Home { rank, index: point as u32 }),
                        copy,
                        self.weight,
                    ));
                }
            },
        );
        let coverage = Coverage::new(surface, at, |place| {
            let status =
                of_cloud.statuses()[points(place)].iter().max_by_key(|status| **status as u8);
            (
                status.copied().unwrap_or(Status::Invalid),
                of_cloud.distances()[points(place)].iter().copied().fold(0.0, f64::max),
            )
        });
        (matrix.into(), coverage)
    }
}

/// Collective.
fn locate((structure, at): Places, copies: &Copies, points: &[DVec3]) -> Vec<Hit> {
    let probe = |nth: usize| Probe::anywhere(points[nth]);
    if structure.partition().dimension() == 0 {
        structure.points(at).locate(copies, points.len(), probe)
    } else {
        structure.cells().locate(copies, points.len(), probe)
    }
}

/// The copies of the surface that lie on the structure about as closely as any point can. Collective.
fn borne_copies(
    structure: Places,
    (surface, at): Places,
    replication: &Replication,
) -> Result<Vec<Transform>> {
    let (comm, over) = (surface.comm(), placement::between(structure.0, surface));
    let bounds = structure.0.partition().aabb();
    let maps = replication.copies_near(surface.partition().aabb(), &bounds.moved(&over))?;
    let sites = sample(surface, at, 64);
    let points: Vec<_> = maps
        .iter()
        .flat_map(|map| sites.iter().map(|site| DVec3::from(map.point(site.point.into()))))
        .collect();
    let hits = locate(structure, &Copies::new(comm.threads(), vec![over], bounds), &points);
    let hit = |copy: usize, site: usize| &hits[copy * sites.len() + site];
    let mut sums = vec![faying_cluster::ExactSum::default(); maps.len() + 1];
    for site in 0..sites.len() {
        (0..maps.len()).for_each(|copy| sums[copy].add(hit(copy, site).distance));
        let nearest = (0..maps.len())
            .map(|copy| hit(copy, site))
            .min_by(|a, b| a.distance.total_cmp(&b.distance));
        sums[maps.len()]
            .add(nearest.map_or(0.0, |hit| 1.25 * hit.distance + 0.1 * f64::from(hit.size)));
    }
    let sums = comm.totals(sums);
    Ok(maps
        .iter()
        .zip(&sums)
        .filter(|(_, sum)| **sum <= sums[maps.len()])
        .map(|(map, _)| *map)
        .collect())
}

/// The number of the structure's copies, if the surface covers all of them, or else one. Collective.
fn copies_loaded_alike(structure: Places, (surface, at): Places) -> Result<f64> {
    let copies = placement::copies(structure.0, surface)?;
    let Some(count) = structure.0.end.replication.and_then(|replication| replication.copies())
    else {
        return Ok(1.0);
    };
    let points: Vec<_> = surface.searchers(at).sites.iter().map(|site| site.point).collect();
    let mut counts = vec![0; count as usize];
    locate(structure, &copies, &points).iter().for_each(|hit| counts[hit.copy as usize] += 1);
    surface.comm().sum_each(&mut counts);
    let mean = counts.iter().sum::<i64>() as f64 / f64::from(count);
    Ok(if counts.iter().all(|&hits| hits as f64 > 0.4 * mean) { count.into() } else { 1.0 })
}
