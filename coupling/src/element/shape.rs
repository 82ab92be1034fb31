//! The kinds of cell.

/// The kind of a cell. Nodes come in the order that VTK, CGNS and Gmsh share: the corners,
/// right-handed about the normal, then the middles of the sides, then the centre.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shape {
    /// A straight line of 2 nodes: a 2D solver's boundary, or a beam.
    Line,
    /// A curved line of 3 nodes.
    Line3,
    /// A triangle of 3 nodes.
    Triangle,
    /// A curved triangle of 6 nodes.
    Triangle6,
    /// A bilinear quadrilateral of 4 nodes, which may be warped.
    Quad,
    /// A curved quadrilateral of 8 nodes.
    Quad8,
    /// A curved quadrilateral of 9 nodes.
    Quad9,
    /// A polygon of 3 or more nodes.
    Polygon,
    /// A solver's own type, by its place in [`Mesh::element_types`](crate::Mesh::element_types).
    Custom(u8),
}

impl Shape {
    /// The number of nodes, where the shape fixes it.
    pub const fn nodes(self) -> Option<usize> {
        match self {
            Self::Line => Some(2),
            Self::Line3 | Self::Triangle => Some(3),
            Self::Quad => Some(4),
            Self::Triangle6 => Some(6),
            Self::Quad8 => Some(8),
            Self::Quad9 => Some(9),
            Self::Polygon | Self::Custom(_) => None,
        }
    }

    /// Whether it is one of the built-in lines.
    pub const fn is_line(self) -> bool {
        matches!(self, Self::Line | Self::Line3)
    }

    /// Whether its sides are straight and its weights never negative.
    #[inline]
    pub(crate) fn is_linear(self) -> bool {
        matches!(self, Self::Triangle | Self::Quad | Self::Line | Self::Polygon)
    }

    /// Whether it is one of the two that [`Corners`](super::Corners) stands for.
    pub(crate) fn has_corners_only(self) -> bool {
        matches!(self, Self::Triangle | Self::Quad)
    }

    /// A number that stands for the shape in a message between ranks.
    pub(crate) fn code(self) -> u32 {
        match self {
            Self::Custom(index) => BUILT_IN.len() as u32 + u32::from(index),
            _ => BUILT_IN.iter().take_while(|&&shape| shape != self).count() as u32,
        }
    }

    pub(crate) fn from_code(code: u32) -> Self {
        let custom = || Self::Custom((code as usize - BUILT_IN.len()) as u8);
        BUILT_IN.get(code as usize).copied().unwrap_or_else(custom)
    }
}

const BUILT_IN: [Shape; 8] = {
    use Shape::*;
    [Triangle, Quad, Line, Polygon, Line3, Triangle6, Quad8, Quad9]
};
