//! The interpolant on one patch, as weights of its points.
//!
//! A nearly flat kernel makes it about as good as a polynomial of degree four or five, whatever the
//! points' pattern. A ridge on the diagonal, which grows away from the first point, keeps the weights
//! small.

use glam::DVec3;

use super::column::{Basis, Cholesky, Column, POINTS, dot, filled};
use super::frame::Frame;
use crate::vectors::Four;

/// The kernel is `1 / (1 + FLATNESS r^2)`, with `r` in patch radii.
const FLATNESS: f64 = 0.004;
/// The ridges at one radius, tried in turn. The last leaves a weighted linear fit.
const RIDGES: [f64; 8] = [6e-12, 2e-10, 6e-9, 2e-7, 3e-6, 3e-5, 1e-3, 1.0];
/// The least ridge: somewhat more than the rounding of the kernel's matrix.
const LEAST_RIDGE: f64 = 1e-14;
/// Weights whose sizes add up to more than this amplify noise too much.
const MOST_GAIN: f64 = 20.0;

/// The systems that one patch's spots have needed so far. Their room serves patch after patch.
#[derive(Default)]
pub(super) struct Systems {
    all: Vec<System>,
    used: usize,
}

pub(super) struct Stencil {
    pub weights: Column,
    /// The number of directions in which it is exact for a linear field, and whether that brings it
    /// all the way to its spot.
    pub axes: usize,
    pub arrives: bool,
}

impl Systems {
    /// Forgets them, for another patch.
    pub fn clear(&mut self) {
        self.used = 0;
    }

    /// The weights that give a field's value at `spot`. Along an axis that does not reach it, it
    /// takes the value of its foot on the patch.
    #[inline(always)]
    pub fn stencil<V: Four>(&mut self, frame: &Frame, spot: DVec3) -> Stencil {
        let spot = frame.coordinates_of(spot);
        let axes = frame.axes_reaching(spot);
        let mut weights = [0.0; POINTS];
        for level in 0..RIDGES.len() {
            let nth = self.all[..self.used]
                .iter()
                .take_while(|own| (own.axes, own.level) != (axes, level))
                .count();
            if nth == self.used {
                self.used += 1;
                self.all.resize_with(self.used.max(self.all.len()), System::blank);
                self.all[nth].set::<V>(frame, axes, level);
            }
            weights = self.all[nth].weights::<V>(frame, spot);
            if dot::<V>(&filled(|row| weights[row].abs()), &[1.0; POINTS]) <= MOST_GAIN {
                break;
            }
        }
        let arrives = spot[axes..].iter().all(|left| left.abs() <= 100.0 * frame.rounding);
        Stencil { weights, axes, arrives }
    }
}

/// The equations of a patch's weights, factored, for its leading `axes` and one of the ridges.
struct System {
    axes: usize,
    level: usize,
    kernel: Kernel,
    factors: Cholesky,
    /// The frame's linear functions, after the first half of a solution.
    constraints: Basis<4>,
}

struct Kernel {
    points: [Column; 3],
    /// For each axis, the root of `FLATNESS`, or zero if it is left out.
    scales: [f64; 3],
}

impl Kernel {
    /// Its values between a spot and `N` points from `first` on.
    #[inline(always)]
    fn at<const N: usize>(&self, spot: [f64; 3], first: usize) -> [f64; N] {
        let along = |axis: usize| &self.points[axis][first..first + N];
        let (x, y, z) = (along(0), along(1), along(2));
        filled(|nth| {
            let (u, v, w) = (x[nth] - spot[0], y[nth] - spot[1], z[nth] - spot[2]);
            (1.0 + (u * u + v * v + w * w)).recip()
        })
    }
}

impl System {
    fn blank() -> Self {
        let kernel = Kernel { points: [[0.0; POINTS]; 3], scales: [0.0; 3] };
        Self { axes: 0, level: 0, kernel, factors: Cholesky::NONE, constraints: Basis::NONE }
    }

    #[inline(always)]
    fn set<V: Four>(&mut self, frame: &Frame, axes: usize, level: usize) {
        let (kernel, [u, v, w]) = (&mut self.kernel, &frame.coordinates);
        kernel.scales = filled(|axis| if axis < axes { FLATNESS.sqrt() } else { 0.0 });
        for axis in 0..3 {
            kernel.points[axis] = filled(|nth| kernel.scales[axis] * frame.coordinates[axis][nth]);
        }
        let ridges = filled(|nth| {
            let square = u[nth] * u[nth] + v[nth] * v[nth] + w[nth] * w[nth];
            LEAST_RIDGE + RIDGES[level] * square * square
        });
        self.factors.factor::<V>(
            frame.count,
            &ridges,
            #[inline(always)]
            |nth, first| kernel.at(filled(|axis| kernel.points[axis][nth]), first),
        );
        let mut functions = frame.linear.columns;
        self.factors.forward::<V>(&mut functions[..=axes]);
        (self.axes, self.level) = (axes, level);
        self.constraints = Basis::of::<V>(functions, axes + 1, [0.0; 4]);
    }

    /// It solves for the change from the first point's value, so that it is exact at that point.
    #[inline(always)]
    fn weights<V: Four>(&self, frame: &Frame, spot: [f64; 3]) -> Column {
        let (_, moments) = frame.linear.at([0.0, spot[0], spot[1], spot[2]]);
        let scaled = filled(|axis| self.kernel.scales[axis] * spot[axis]);
        let [there, here]: [Column; 2] = [self.kernel.at(scaled, 0), self.kernel.at([0.0; 3], 0)];
        let mut change = [filled(|nth| there[nth] - here[nth])];
        self.factors.forward::<V>(&mut change);
        let [mut weights] = change;
        self.constraints.enforce::<V>(&mut weights, &self.constraints.at(moments).1[..=self.axes]);
        self.factors.backward::<V>(&mut weights);
        // The system is ill-conditioned, and linear fields must not inherit its rounding.
        frame.linear.enforce::<V>(&mut weights, &moments[..=self.axes]);
        weights[0] += 1.0;
        weights
    }
}
