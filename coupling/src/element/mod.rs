//! Kinds of cell, and what each can compute.

mod basis;
mod builtin;
mod cell;
mod closest;
mod corners;
mod element_type;
mod integrate;
mod polygon;
mod quadrature;
mod shape;

pub(crate) use builtin::bilinear;
pub(crate) use cell::{Cell, Weights};
pub(crate) use closest::Foot;
pub(crate) use corners::{Corners, Feet};
pub use element_type::{Domain, ElementType};
pub(crate) use quadrature::gauss;
pub use shape::Shape;
