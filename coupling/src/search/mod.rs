//! Exact search across ranks: closest cells, nearest points, overlapping boxes.

mod aabb;
mod cells;
mod copies;
mod curve;
mod index;
mod locate;
mod neighbours;
mod normals;
mod packet;
mod query;
mod sites;
mod surroundings;
mod tree;

pub(crate) use aabb::Aabb;
pub(crate) use cells::Cells;
pub(crate) use copies::{Copies, matrix_of};
pub(crate) use index::{Index, Items};
pub(crate) use locate::Hit;
pub(crate) use neighbours::Neighbour;
pub(crate) use normals::MeshNormals;
pub(crate) use query::{Probe, Scratch};
pub(crate) use sites::{Cloud, Searchers, Site};
pub(crate) use surroundings::{Member, Region};
pub(crate) use tree::{Boxed, Pairs, SWARM, Stack, Swarm};
