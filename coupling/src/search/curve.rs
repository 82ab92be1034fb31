//! Morton's space-filling curve, which puts near points near in a list.

use std::sync::{Mutex, PoisonError};

use faying_cluster::Threads;
use glam::DVec3;

use super::Aabb;
use crate::vectors::rounded;

/// A short code has thirty bits. A sort splits by the first of them, and then sorts each bucket,
/// which the cache holds, by two digits.
const BUCKET_BITS: u32 = 12;
const BUCKETS: usize = 1 << BUCKET_BITS;
const DIGIT_BITS: u32 = 9;
const DIGITS: usize = 1 << DIGIT_BITS;
/// The points that are split into buckets together.
const CHUNK: usize = 1 << 15;

/// A cube cut into 2^21 steps along each axis.
#[derive(Clone, Copy)]
pub(crate) struct Curve {
    low: DVec3,
    steps_per_length: f64,
}

/// Moves bit k to bit 3k.
#[inline]
const fn spread(mut bits: u64) -> u64 {
    bits = (bits | bits << 32) & 0x001f_0000_0000_ffff;
    bits = (bits | bits << 16) & 0x001f_0000_ff00_00ff;
    bits = (bits | bits << 8) & 0x100f_00f0_0f00_f00f;
    bits = (bits | bits << 4) & 0x10c3_0c30_c30c_30c3;
    (bits | bits << 2) & 0x1249_2492_4924_9249
}

/// [`spread`] of every ten bits.
static SPREAD: [u32; 1024] = {
    let (mut all, mut bits) = ([0; 1024], 0);
    while bits < all.len() {
        all[bits] = spread(bits as u64) as u32;
        bits += 1;
    }
    all
};

impl Curve {
    const LAST_STEP: u32 = (1 << 21) - 1;

    pub fn through(bounds: &Aabb) -> Self {
        let side = bounds.extent().max_element().max(1e-300);
        Self { low: bounds.low, steps_per_length: f64::from(Self::LAST_STEP) / side }
    }

    /// How far along the curve a point lies.
    pub fn code(&self, point: DVec3) -> u64 {
        let steps = ((point - self.low) * self.steps_per_length).to_array();
        let [x, y, z] = steps.map(|x| spread((x as u32).min(Self::LAST_STEP).into()));
        x << 2 | y << 1 | z
    }

    /// The same in 2^10 steps.
    #[inline(always)]
    pub fn short_code(&self, point: DVec3) -> u32 {
        let DVec3 { x, y, z } = (point - self.low) * (self.steps_per_length / 2050.0);
        let spread = |steps: f64| SPREAD[rounded(steps) as usize % SPREAD.len()];
        spread(x) << 2 | spread(y) << 1 | spread(z)
    }
}

/// Indices in the order of a curve, with their short codes.
pub(crate) struct Sorted<List> {
    pub order: List,
    pub codes: List,
}

impl Sorted<Vec<u32>> {
    /// Sorts `0..count`. `encode` sets the short codes of some indices, from a first one on.
    pub fn new(threads: &Threads, count: usize, encode: impl Fn(usize, &mut [u32]) + Sync) -> Self {
        if count < BUCKETS {
            let mut sorted = Self { order: vec![0; count], codes: vec![0; count] };
            encode(0, &mut sorted.codes);
            let words: Vec<_> = words(0, &sorted.codes).collect();
            sorted.whole().set_by_comparing(words);
            return sorted;
        }
        let bounds = Mutex::new(vec![Vec::new(); count.div_ceil(CHUNK)]);
        let dealt = threads.fill_chunks(count, CHUNK, |first, dealt| {
            let mut codes = vec![0; dealt.len()];
            encode(first, &mut codes);
            let own = deal_into_buckets(first, &codes, dealt);
            bounds.lock().unwrap_or_else(PoisonError::into_inner)[first / CHUNK] = own;
        });
        let bounds = bounds.into_inner().unwrap_or_else(PoisonError::into_inner);
        let chunks: Vec<_> = dealt.chunks(CHUNK).zip(bounds).collect();
        let [order, codes] = [(); 2].map(|()| threads.fill_chunks(count, 8 * CHUNK, |_, _| {}));
        let mut sorted = Self { order, codes };

        let mut starts = vec![0; BUCKETS + 1];
        for (_, bounds) in &chunks {
            starts.iter_mut().zip(bounds).for_each(|(start, &own)| *start += usize::from(own));
        }
        let mut rest = sorted.whole();
        let mut buckets: Vec<_> = (0..BUCKETS)
            .filter(|&bucket| starts[bucket] < starts[bucket + 1])
            .map(|bucket| (bucket, rest.split_off(starts[bucket + 1] - starts[bucket])))
            .collect();
        threads.for_chunks(&mut buckets, 16, |_, buckets| {
            let (mut words, mut spare) = (Vec::new(), Vec::new());
            for (bucket, sorted) in buckets {
                words.clear();
                for (dealt, bounds) in &chunks {
                    words.extend(&dealt[bounds[*bucket].into()..bounds[*bucket + 1].into()]);
                }
                sorted.set_by_digits(&mut words, &mut spare);
            }
        });
        sorted
    }

    pub fn whole(&mut self) -> Run<'_> {
        Sorted { order: &mut self.order, codes: &mut self.codes }
    }
}

pub(crate) type Run<'a> = Sorted<&'a mut [u32]>;

impl Run<'_> {
    /// Takes away its first `count`.
    pub fn split_off(&mut self, count: usize) -> Self {
        let both = self.order.split_off_mut(..count).zip(self.codes.split_off_mut(..count));
        let (order, codes) = both.expect("it has that many");
        Self { order, codes }
    }

    /// Sorts it again, along a curve through its own, smaller box.
    pub fn refine(&mut self, point: impl Fn(usize) -> DVec3) {
        let points: Vec<_> = self.order.iter().map(|&index| point(index as usize)).collect();
        let curve = Curve::through(&Aabb::around(points.iter().copied()));
        let own = self.order.iter().zip(points);
        let words: Vec<_> =
            own.map(|(&index, point)| word(curve.short_code(point), index)).collect();
        self.set_by_comparing(words);
    }

    #[inline(always)]
    fn set(&mut self, nth: usize, word: u64) {
        (self.codes[nth], self.order[nth]) = ((word >> 32) as u32, word as u32);
    }

    fn set_by_comparing(&mut self, mut words: impl AsMut<[u64]>) {
        words.as_mut().sort_unstable();
        words.as_mut().iter().enumerate().for_each(|(nth, &word)| self.set(nth, word));
    }

    /// From the words of one bucket.
    fn set_by_digits(&mut self, words: &mut [u64], spare: &mut Vec<u64>) {
        if words.len() < DIGITS / 4 {
            return self.set_by_comparing(words);
        }
        let digit = |word: u64, nth: u32| (word >> (32 + nth * DIGIT_BITS)) as usize % DIGITS;
        let [mut low, mut high] = [[0; DIGITS]; 2];
        for &word in &*words {
            low[digit(word, 0)] += 1;
            high[digit(word, 1)] += 1;
        }
        counts_to_starts(&mut low);
        counts_to_starts(&mut high);
        spare.resize(words.len().max(spare.len()), 0);
        words.iter().for_each(|&word| spare[take_next(&mut low[digit(word, 0)])] = word);
        for &word in &spare[..words.len()] {
            self.set(take_next(&mut high[digit(word, 1)]), word);
        }
    }
}

/// A short code above its index.
#[inline(always)]
fn word(code: u32, index: u32) -> u64 {
    u64::from(code) << 32 | u64::from(index)
}

fn words(first: usize, codes: &[u32]) -> impl Iterator<Item = u64> {
    codes.iter().enumerate().map(move |(nth, &code)| word(code, (first + nth) as u32))
}

/// Gives the bounds of the buckets in `dealt`.
fn deal_into_buckets(first: usize, codes: &[u32], dealt: &mut [u64]) -> Vec<u16> {
    let bucket = |code: u32| (code >> (2 * DIGIT_BITS)) as usize % BUCKETS;
    let mut next = [0; BUCKETS];
    codes.iter().for_each(|&code| next[bucket(code)] += 1);
    counts_to_starts(&mut next);
    for word in words(first, codes) {
        dealt[take_next(&mut next[bucket((word >> 32) as u32)])] = word;
    }
    [0].into_iter().chain(next.map(|end| end as u16)).collect()
}

fn counts_to_starts(counts: &mut [u32]) {
    let mut start = 0;
    counts.iter_mut().for_each(|count| start += std::mem::replace(count, start));
}

#[inline(always)]
fn take_next(next: &mut u32) -> usize {
    *next += 1;
    *next as usize - 1
}
