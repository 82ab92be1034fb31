//! What a Handle is asked to do.

use faying_cluster::{Error, Result, spelled};
use serde::{Deserialize, Serialize};

use crate::{Average, Location};

/// Defines an enum of choices that users name in files and on the command line.
macro_rules! choice {
    ($(#[$meta:meta])* $name:ident, $what:literal { $($(#[$inner:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum $name { $($(#[$inner])* #[serde(rename = $word)] $variant,)* }

        spelled!($name, $what, $($variant = $word),*);
    };
}

choice! {
    /// How values get from one mesh to another.
    Method, "method" {
        /// The value of the nearest source point. For clouds of points.
        Nearest = "nearest",
        /// The source cell's own interpolant at the closest point. For temperature or pressure.
        Interpolate = "interpolate",
        /// Radial basis functions on small patches. For smooth fields, and clouds of points.
        Rbf = "rbf",
        /// The integral kept, cell by cell, by common refinement. For fluxes and tractions.
        Conserve = "conserve",
        /// Least squares at the target's match points, with the integral kept exactly.
        Fit = "fit",
        /// Displacements across a gap. Any rigid-body motion is exact.
        Motion = "motion",
        /// Forces, as the transpose of `Motion`: force, moment and work are kept.
        Loads = "loads",
        /// Averages round a wheel, in spanwise bands. For mixing planes, and to or from a profile.
        Mix = "mix",
    }
}

choice! {
    /// How the normals of two meshes relate, which tells the two skins of a thin wall apart.
    #[derive(Default)]
    Normals, "choice of normals" {
        /// Find out from the meshes.
        #[default]
        Auto = "auto",
        /// They face the same way.
        Same = "same",
        /// They face opposite ways, as a fluid's and a solid's do.
        Opposed = "opposed",
        /// They mean nothing: the closest cell is taken.
        Ignore = "ignore",
    }
}

choice! {
    /// What `conserve` keeps on a curved surface, where the two meshes' areas differ.
    #[derive(Default)]
    Keep, "thing to keep" {
        /// The integral, exactly. A uniform field changes by the ratio of the areas.
        #[default]
        Integral = "integral",
        /// A uniform field, exactly. The integral changes by the ratio of the areas.
        Constant = "constant",
    }
}

choice! {
    /// How `conserve` trades accuracy against new extremes.
    #[derive(Default)]
    Form, "form" {
        /// The best fit of the source's own interpolant, which on cells is piecewise constant.
        #[default]
        Standard = "standard",
        /// The same, after giving each of the source's cell values a slope.
        SecondOrder = "second-order",
        /// First order, with no value outside the source's range.
        Bounded = "bounded",
    }
}

/// A method, with its settings. A [`Method`] alone converts to one with the defaults.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Transfer {
    pub(crate) method: Method,
    pub(crate) source_at: Location,
    target_at: Option<Location>,
    pub(crate) normals: Normals,
    pub(crate) max_distance: Option<f64>,
    pub(crate) allow_invalid: bool,
    pub(crate) rotations: bool,
    pub(crate) keep: Keep,
    pub(crate) form: Form,
    pub(crate) average: Average,
    /// A direction and a point.
    pub(crate) axis: Option<[[f64; 3]; 2]>,
    pub(crate) scale_pitch: bool,
}

impl From<Method> for Transfer {
    fn from(method: Method) -> Self {
        Self::new(method)
    }
}

impl Transfer {
    /// A transfer from nodes to nodes.
    pub fn new(method: Method) -> Self {
        Self {
            method,
            source_at: Location::Nodes,
            target_at: None,
            normals: Normals::Auto,
            max_distance: None,
            allow_invalid: false,
            rotations: false,
            keep: Keep::Integral,
            form: Form::Standard,
            average: Average::Area,
            axis: None,
            scale_pitch: false,
        }
    }

    /// Says where the source has its values.
    #[must_use]
    pub fn source_at(self, location: Location) -> Self {
        Self { source_at: location, ..self }
    }

    /// Says where the target gets its values. The default is where the source has them, and nodes
    /// for loads.
    #[must_use]
    pub fn target_at(self, location: Location) -> Self {
        Self { target_at: Some(location), ..self }
    }

    /// Says how the two meshes' normals relate.
    #[must_use]
    pub fn normals(self, normals: Normals) -> Self {
        Self { normals, ..self }
    }

    /// Makes points invalid beyond this distance, measured after both Displacements.
    ///
    /// The default is half the size of the cells at each point, and for motion and loads about a
    /// wing's chord.
    #[must_use]
    pub fn max_distance(self, distance: f64) -> Self {
        Self { max_distance: Some(distance), ..self }
    }

    /// Lets invalid points get zero, and load that reaches no target be lost, without an error.
    #[must_use]
    pub fn allow_invalid(self) -> Self {
        Self { allow_invalid: true, ..self }
    }

    /// Gives the structure of motion and loads six components: three of displacement or force, then
    /// three of a rotation vector or moment. A line that carries a surface always has them.
    #[must_use]
    pub fn with_rotations(self) -> Self {
        Self { rotations: true, ..self }
    }

    /// Says what `conserve` and `mix` keep where they cannot keep both.
    #[must_use]
    pub fn keep(self, keep: Keep) -> Self {
        Self { keep, ..self }
    }

    /// Chooses the form of `conserve` and `mix`.
    #[must_use]
    pub fn form(self, form: Form) -> Self {
        Self { form, ..self }
    }

    /// Says how `mix` averages.
    #[must_use]
    pub fn average(self, average: Average) -> Self {
        Self { average, ..self }
    }

    /// Gives the axis of `mix`, after both Displacements. The default is that of either Volume's
    /// copies or spin, or else z.
    #[must_use]
    pub fn about(self, direction: [f64; 3], centre: [f64; 3]) -> Self {
        Self { axis: Some([direction, centre]), ..self }
    }

    /// Stretches the source's passage round the wheel until it has the target's pitch.
    #[must_use]
    pub fn scale_pitch(self) -> Self {
        Self { scale_pitch: true, ..self }
    }

    /// The method.
    pub fn method(&self) -> Method {
        self.method
    }

    /// Where the source has its values.
    pub fn source_location(&self) -> Location {
        self.source_at
    }

    /// Where the target gets its values.
    pub fn target_location(&self) -> Location {
        self.target_at.unwrap_or(if self.method == Method::Loads {
            Location::Nodes
        } else {
            self.source_at
        })
    }

    /// Whether its settings make sense.
    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        let method = self.method;
        if !matches!(method, Method::Conserve | Method::Mix)
            && (self.keep, self.form) != Default::default()
        {
            return Err(Error::invalid(format!(
                "`keep` and `form` are settings of `conserve` and `mix`, not of `{method}`"
            )));
        }
        if self.rotations && !matches!(method, Method::Motion | Method::Loads) {
            return Err(Error::invalid(format!(
                "`rotations` is a setting of `motion` and `loads`, not of `{method}`"
            )));
        }
        if method != Method::Mix && (self.average, self.axis) != Default::default() {
            return Err(Error::invalid(format!(
                "`average` and `axis` are settings of `mix`, not of `{method}`"
            )));
        }
        if self.scale_pitch && matches!(method, Method::Motion | Method::Loads | Method::Mix) {
            return Err(Error::invalid(format!("`{method}` does not scale a pitch")));
        }
        self.average.check()?;
        self.axis
            .iter()
            .try_for_each(|&[axis, centre]| crate::Spin::new(axis, 0.0).about(centre).check())?;
        match self.max_distance {
            Some(distance) if distance.is_nan() || distance < 0.0 => {
                Err(Error::invalid(format!("the largest distance must not be {distance}")))
            }
            _ => Ok(()),
        }
    }
}
