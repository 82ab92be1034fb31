//! The built-in shapes, defined as a solver would define its own.

use std::sync::LazyLock;

use super::{Domain, ElementType, Shape};

const LINE: [[f64; 2]; 3] = [[0., 0.], [1., 0.], [0.5, 0.]];
const TRIANGLE: [[f64; 2]; 6] = [[0., 0.], [1., 0.], [0., 1.], [0.5, 0.], [0.5, 0.5], [0., 0.5]];
const SQUARE: [[f64; 2]; 9] = [
    [0., 0.],
    [1., 0.],
    [1., 1.],
    [0., 1.],
    [0.5, 0.],
    [1., 0.5],
    [0.5, 1.],
    [0., 0.5],
    [0.5, 0.5],
];

/// The parabola through 0, ½ and 1 that is one at `node` and zero at the other two.
fn parabola(node: f64, x: f64) -> f64 {
    [0.0, 0.5, 1.0]
        .iter()
        .filter(|&&other| other != node)
        .map(|other| (x - other) / (node - other))
        .product()
}

fn biquadratic(node: usize, [s, t]: [f64; 2]) -> f64 {
    parabola(SQUARE[node][0], s) * parabola(SQUARE[node][1], t)
}

fn quadratic_triangle(node: usize, [s, t]: [f64; 2]) -> f64 {
    let linear = [1.0 - s - t, s, t];
    match node {
        0..3 => linear[node] * (2.0 * linear[node] - 1.0),
        _ => 4.0 * linear[node - 3] * linear[(node - 2) % 3],
    }
}

/// The eight-node quadrilateral is the nine-node one, with the centre fixed by the others.
fn serendipity(node: usize, at: [f64; 2]) -> f64 {
    biquadratic(node, at) + if node < 4 { -0.25 } else { 0.5 } * biquadratic(8, at)
}

pub(crate) fn bilinear([s, t]: [f64; 2]) -> [f64; 4] {
    [(1.0 - s) * (1.0 - t), s * (1.0 - t), s * t, (1.0 - s) * t]
}

fn define(domain: Domain, nodes: &[[f64; 2]], weight: fn(usize, [f64; 2]) -> f64) -> ElementType {
    let interpolate = |at, weights: &mut [f64]| {
        weights.iter_mut().enumerate().for_each(|(node, value)| *value = weight(node, at));
    };
    ElementType::new("", domain, nodes, interpolate).expect("the built-in shapes are polynomials")
}

/// The definition of a built-in shape. A polygon has none.
pub(super) fn element_type(shape: Shape) -> Option<&'static ElementType> {
    macro_rules! once {
        ($($argument:expr),*) => {{
            static TYPE: LazyLock<ElementType> = LazyLock::new(|| define($($argument),*));
            Some(&*TYPE)
        }};
    }
    match shape {
        Shape::Line => once!(Domain::Line, &LINE[..2], |node, [s, _]| [1.0 - s, s][node]),
        Shape::Line3 => once!(Domain::Line, &LINE, |node, [s, _]| parabola(LINE[node][0], s)),
        Shape::Triangle => {
            once!(Domain::Triangle, &TRIANGLE[..3], |node, [s, t]| [1.0 - s - t, s, t][node])
        }
        Shape::Triangle6 => once!(Domain::Triangle, &TRIANGLE, quadratic_triangle),
        Shape::Quad => once!(Domain::Square, &SQUARE[..4], |node, at| bilinear(at)[node]),
        Shape::Quad8 => once!(Domain::Square, &SQUARE[..8], serendipity),
        Shape::Quad9 => once!(Domain::Square, &SQUARE, biquadratic),
        Shape::Polygon | Shape::Custom(_) => None,
    }
}
