//! One end of a Handle, and what is worked out about it for searching.

use std::sync::{Arc, OnceLock};

use faying_cluster::Comm;
use faying_geometry::Transform;

use crate::operator::Space;
use crate::search::{Aabb, Cells, Cloud, Index, MeshNormals, Searchers, Site, matrix_of};
use crate::wheel::Passage;
use crate::{Attachment, Location, Partition, Replication, Spin, Tie};

/// A mesh, and where its Volume puts it.
#[derive(Clone)]
pub struct End {
    /// The mesh.
    pub partition: Arc<Partition>,
    /// Its Volume's Displacement, which must have an inverse.
    pub displacement: Transform,
    /// Its Volume's Replication.
    pub replication: Option<Replication>,
    /// Its Volume's spin, which the Displacement already holds.
    pub spin: Option<Spin>,
    /// Where its nodes lie on its Volume's CAD.
    pub tie: Option<Arc<Tie>>,
}

impl From<&Arc<Partition>> for End {
    fn from(partition: &Arc<Partition>) -> Self {
        Self {
            partition: partition.clone(),
            displacement: Transform::IDENTITY,
            replication: None,
            spin: None,
            tie: None,
        }
    }
}

/// All that is kept here is in the mesh's own frame, so it outlasts any motion.
///
/// Each part is made on first use, and that use is collective.
pub(crate) struct Side {
    pub end: End,
    normals: OnceLock<Arc<MeshNormals>>,
    cells: OnceLock<Index<Cells>>,
    passage: OnceLock<Option<Passage>>,
    searchers: [OnceLock<Searchers>; 3],
    samples: [OnceLock<Vec<Site>>; 3],
    points: [OnceLock<Index<Cloud>>; 3],
}

impl Side {
    pub fn new(end: End) -> Self {
        let normals = end.tie.as_ref().map_or_else(OnceLock::new, |tie| tie.normals.clone().into());
        Self {
            end,
            normals,
            cells: OnceLock::new(),
            passage: OnceLock::new(),
            searchers: Default::default(),
            samples: Default::default(),
            points: Default::default(),
        }
    }

    /// The same, without its search structures.
    pub fn lightened(self) -> Self {
        Self { passage: self.passage, ..Self::new(self.end) }
    }

    /// Its measures, if it is a passage of a wheel or a cascade.
    pub fn passage(&self) -> Option<&Passage> {
        self.passage.get_or_init(|| Passage::of(self)).as_ref()
    }

    /// The integral of a field, to which a passage's halo adds nothing. Collective.
    pub fn integral(&self, field: &Attachment) -> Vec<f64> {
        let core = self.passage().and_then(|passage| passage.core.as_ref());
        self.partition().integral_over(field, |cell| {
            core.is_none_or(|core| core.cells.binary_search(&(cell as u32)).is_ok())
        })
    }

    pub fn partition(&self) -> &Arc<Partition> {
        &self.end.partition
    }

    pub fn comm(&self) -> &Comm {
        self.partition().comm()
    }

    pub fn name(&self) -> &str {
        self.partition().name()
    }

    pub fn space(&self, location: Location) -> Space {
        Space::new(self.partition(), location)
    }

    /// How much its Displacement lengthens.
    pub fn scale(&self) -> f64 {
        let scale = matrix_of(&self.end.displacement).determinant().abs().cbrt();
        if (scale - 1.0).abs() < 1e-12 { 1.0 } else { scale }
    }

    /// A box around it, after its Displacement.
    pub fn placed_bounds(&self) -> Aabb {
        self.partition().aabb().moved(&self.end.displacement)
    }

    pub fn normals(&self) -> &Arc<MeshNormals> {
        self.normals.get_or_init(|| Arc::new(MeshNormals::of_cells(self.partition())))
    }

    /// The CAD's normals, or else none for nodes and those that the cells' own order gives.
    pub fn tied_normals(&self) -> Arc<MeshNormals> {
        self.end.tie.as_ref().map(|tie| tie.normals.clone()).unwrap_or_default()
    }

    /// One place here. For a node, [`normals`](Self::normals) must have been made.
    pub fn site(&self, location: Location, place: usize) -> Site {
        Site::of(
            self.partition(),
            location,
            place,
            self.normals.get().map_or(const { &MeshNormals::NONE }, |normals| normals),
        )
    }

    /// Its cells, ready for searching. They carry their nodes' normals if those were made first.
    pub fn cells(&self) -> &Index<Cells> {
        self.cells.get_or_init(|| {
            let normals = self.normals.get().cloned().unwrap_or_default();
            Index::new(self.comm(), Cells::of(self.partition(), normals))
        })
    }

    /// This rank's original places.
    pub fn searchers(&self, location: Location) -> &Searchers {
        self.searchers[location as usize]
            .get_or_init(|| Searchers::of(self.partition(), location, self.normals()))
    }

    /// The few places that every build polls, which `choose` finds once.
    pub fn usual_sample(&self, location: Location, choose: impl FnOnce() -> Vec<Site>) -> &[Site] {
        self.samples[location as usize].get_or_init(choose)
    }

    /// Its places, ready for searching.
    pub fn points(&self, location: Location) -> &Index<Cloud> {
        self.points[location as usize].get_or_init(|| {
            Index::new(self.comm(), Cloud::of(self.partition(), location, self.normals()))
        })
    }
}
