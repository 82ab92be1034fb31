//! Results, checkpoints and time series, as CGNS/HDF5 files. `docs/cgns.md` gives the layout.
//!
//! Every function here is collective, and returns the same error on all ranks.

mod archive;
mod arrays;
mod cell_share;
mod elements;
mod fields;
mod held;
mod index;
mod layout;
mod load;
mod manifest;
mod mesh;
mod names;
mod own_cells;
mod reader;
mod save;
mod series;
mod system;
mod zone;

use faying_coupling::{Discretization, Volume};

pub use archive::is_result;
pub use load::{extra, load, load_step, restore, times};
pub use manifest::Coordinates;
pub(crate) use reader::StoredMeshes;
pub use save::{save, save_with};
pub use series::Series;

/// A Discretization, and the Boundary that it lies on.
#[derive(Clone, Copy, Debug)]
pub struct Placed<D> {
    /// The index of the Volume.
    pub volume: usize,
    /// The index of the Boundary among that Volume's.
    pub boundary: usize,
    /// The mesh with its Attachments and groups.
    pub discretization: D,
}

/// All that a file holds.
pub struct Stored {
    /// The Volumes.
    pub volumes: Vec<Volume>,
    /// The meshes, in even shares.
    pub meshes: Vec<Placed<Discretization>>,
    /// The value that [`save_with`] was given.
    pub extra: Option<serde_json::Value>,
}
