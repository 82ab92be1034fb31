//! The overlaps of many pairs of triangles at once, with no branch, and so in vector instructions.
//!
//! In the coordinates of the source's triangle, that is 0 ≤ y ≤ 1 - x. Under one side of the
//! target's triangle it has the area ∫ clamp(y, 0, 1 - x) dx = ∫ y⁺ - (y + x - 1)⁺ dx, and the three
//! sides' areas add up with their signs. That is continuous in the corners, so sides that coincide
//! are no special case.

use glam::{DVec3, DVec4};

use crate::vectors::{Four, Triple};

const LANES: usize = 4;

/// Projection may scale a triangle's corners differently by this part. The part of it that is
/// covered is then off by no more than the square.
const EVEN: f64 = 1e-3;
/// Beyond this many sizes of the source's triangle, the three areas cancel too many digits.
const NEAR: f64 = 32.0;

/// What a pair shares.
pub(super) struct Shared {
    /// The parts of the source's triangle and of the target's.
    pub parts: [f64; 2],
    /// Its centroid, as shares of the source's corners.
    pub centre: DVec3,
    /// The gap there.
    pub gap: f64,
}

/// For each corner of the target's triangle, its three shares and its height.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Given([[f64; 4]; 3]);

/// Pairs of facets, each with a note of the caller's.
#[derive(Default)]
pub(super) struct Batch<T> {
    given: Vec<Given>,
    /// The two parts, the centroid's x and y, and the gap, which is negative if these do not hold.
    found: Vec<[[f64; LANES]; 5]>,
    notes: Vec<T>,
    count: usize,
}

/// The room of a batch that is being filled.
pub(super) struct Filling<'a, T> {
    given: &'a mut [Given],
    notes: &'a mut [T],
    pub count: usize,
}

impl<T> Filling<'_, T> {
    /// Adds a pair if it is `wanted`. It is written either way, which spares a branch.
    #[inline(always)]
    pub fn push<V: Four>(&mut self, [a, b, c]: [V; 3], note: T, wanted: bool) {
        (self.given[self.count], self.notes[self.count]) =
            (Given([a.lanes(), b.lanes(), c.lanes()]), note);
        self.count += usize::from(wanted);
    }
}

impl<T: Copy + Default> Batch<T> {
    pub fn notes(&self) -> &[T] {
        &self.notes[..self.count]
    }

    /// Room for at most so many pairs, of which [`keep`](Self::keep) must then learn the number.
    #[inline(always)]
    pub fn refill(&mut self, most: usize) -> Filling<'_, T> {
        if self.notes.len() < most {
            self.found.resize(most.div_ceil(LANES), Default::default());
            self.given.resize(LANES * self.found.len(), Given::default());
            self.notes.resize(self.given.len(), T::default());
        }
        Filling { given: &mut self.given[..most], notes: &mut self.notes[..most], count: 0 }
    }

    pub fn keep(&mut self, count: usize) {
        self.count = count;
    }

    /// What a pair was pushed with.
    pub fn shares(&self, nth: usize) -> [DVec4; 3] {
        self.given[nth].0.map(DVec4::from)
    }

    #[inline(always)]
    pub fn measure<V: Four>(&mut self) {
        let fours = self.given.as_chunks().0.iter().zip(&mut self.found);
        for ([Given(a), Given(b), Given(c), Given(d)], found) in
            fours.take(self.count.div_ceil(LANES))
        {
            let parts = overlap(
                projected(V::transposed([V::of(a[0]), V::of(b[0]), V::of(c[0]), V::of(d[0])])),
                projected(V::transposed([V::of(a[1]), V::of(b[1]), V::of(c[1]), V::of(d[1])])),
                projected(V::transposed([V::of(a[2]), V::of(b[2]), V::of(c[2]), V::of(d[2])])),
            );
            for (found, part) in found.iter_mut().zip(&parts) {
                *found = part.lanes();
            }
        }
    }

    /// What [`measure`](Self::measure) found, unless the pair must be clipped.
    #[inline(always)]
    pub fn shared(&self, nth: usize) -> Option<Shared> {
        let found = |what: usize| self.found[nth / LANES][what][nth % LANES];
        let centre = DVec3::new(1.0 - found(2) - found(3), found(2), found(3));
        (found(4) >= 0.0).then_some(Shared { parts: [found(0), found(1)], centre, gap: found(4) })
    }
}

/// A corner, projected onto the source's triangle.
#[derive(Clone, Copy)]
struct Corner<V> {
    x: V,
    y: V,
    /// By how much projection has scaled it.
    scale: V,
    height: V,
}

#[inline(always)]
fn projected<V: Four>([a, b, c, height]: [V; 4]) -> Corner<V> {
    let scale = V::splat(1.0) / (a + b + c);
    Corner { x: b * scale, y: c * scale, scale, height }
}

/// Within 0 and 1. NaN gives 0.
#[inline(always)]
fn clamped<V: Four>(value: V) -> V {
    value.max(V::splat(0.0)).min(V::splat(1.0))
}

/// Six times the integrals of u⁺, x u⁺ and (u⁺)²/2, where u runs from `a` at `from` to `b` at `to`.
#[inline(always)]
fn ramp<V: Four>(from: V, to: V, a: V, b: V) -> Triple<V> {
    let (zero, first, last) = (V::splat(0.0), a.max(V::splat(0.0)), b.max(V::splat(0.0)));
    let length = (to - from) * ((first + last) / (a.abs() + b.abs() + V::splat(f64::MIN_POSITIVE)));
    let (start, sum) = (a.if_above(zero, from, to - length), V::splat(3.0) * (first + last));
    let (y, z) =
        (start * sum + length * (first + last + last), first * (first + last) + last * last);
    Triple { x: sum, y, z } * length
}

/// Six times the area of the source's triangle under one side, and its moments by x and y.
#[inline(always)]
fn under<V: Four>(a: Corner<V>, b: Corner<V>) -> Triple<V> {
    let (from, to, one) = (clamped(a.x), clamped(b.x), V::splat(1.0));
    let per_x = one / (b.x - a.x);
    let first = a.y + clamped((from - a.x) * per_x) * (b.y - a.y);
    let last = b.y - clamped((b.x - to) * per_x) * (b.y - a.y);
    let above = ramp(from, to, first + from - one, last + to - one);
    ramp(from, to, first, last) - Triple { z: above.z + above.x - above.y, ..above }
}

#[inline(always)]
fn overlap<V: Four>(a: Corner<V>, b: Corner<V>, c: Corner<V>) -> [V; 5] {
    let (zero, one) = (V::splat(0.0), V::splat(1.0));
    let sums = under(a, b) + under(b, c) + under(c, a);
    let per_area = one / sums.x;
    let (x, y) = (clamped(sums.y * per_area), clamped(sums.z * per_area));

    let (s, t) = ([b.x - a.x, b.y - a.y], [c.x - a.x, c.y - a.y]);
    let per_whole = one / (s[0] * t[1] - s[1] * t[0]);
    let third = per_whole.if_above(zero, V::splat(-1.0 / 3.0), V::splat(1.0 / 3.0));
    let of_source = (sums.x * third).max(zero);
    // The centroid's shares of the second and the third corner of the target's triangle.
    let second = clamped(((x - a.x) * t[1] - (y - a.y) * t[0]) * per_whole);
    let third = clamped(((y - a.y) * s[0] - (x - a.x) * s[1]) * per_whole);
    let scale = a.scale + second * (b.scale - a.scale) + third * (c.scale - a.scale);
    let of_target =
        of_source * per_whole.abs() * (a.scale * b.scale * c.scale) / (scale * scale * scale);
    let mut gap = (a.height + second * (b.height - a.height) + third * (c.height - a.height)).abs();

    let (least, most) = (a.scale.min(b.scale).min(c.scale), a.scale.max(b.scale).max(c.scale));
    let farthest =
        a.x.abs().max(b.x.abs()).max(c.x.abs()).max(a.y.abs().max(b.y.abs()).max(c.y.abs()));
    let none = V::splat(-1.0);
    gap = least.if_above(V::splat(0.5), V::splat(2.0).if_above(most, gap, none), none);
    gap = V::splat(EVEN).if_above(
        most - least,
        V::splat(1e30).if_above(per_whole.abs(), gap, none),
        none,
    );
    [of_source, of_target, x, y, V::splat(NEAR).if_above(farthest, gap, none)]
}
