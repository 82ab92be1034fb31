//! Small values that all ranks need. None depends on the order of the ranks' arithmetic.

use bytemuck::Pod;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Comm;
use crate::wire::{Audience, Reduction};

fn pack(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("plain data serializes")
}

fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> T {
    postcard::from_bytes(bytes).expect("ranks make the same collective calls in the same order")
}

/// Maps a float's bits to an integer of the same order, and back.
fn ordered(bits: i64) -> i64 {
    bits ^ (((bits >> 63) as u64) >> 1) as i64
}

impl Comm {
    /// Waits until all ranks have called it.
    pub fn barrier(&self) {
        if let Some(wire) = self.wire() {
            wire.barrier();
        }
    }

    /// The bytes of rank `root`, on every rank. What the others pass is dropped.
    pub fn broadcast_bytes(&self, root: usize, mut bytes: Vec<u8>) -> Vec<u8> {
        if let Some(wire) = self.wire() {
            let mut length = bytes.len();
            wire.broadcast(root, bytemuck::bytes_of_mut(&mut length));
            bytes.resize(length, 0);
            wire.broadcast(root, &mut bytes);
        }
        bytes
    }

    /// The value that `make` gives on rank `root`, on every rank.
    pub fn broadcast<T: Serialize + DeserializeOwned>(
        &self,
        root: usize,
        make: impl FnOnce() -> T,
    ) -> T {
        if self.rank() != root {
            return unpack(&self.broadcast_bytes(root, Vec::new()));
        }
        let value = make();
        if self.size() > 1 {
            self.broadcast_bytes(root, pack(&value));
        }
        value
    }

    /// Every rank's value, in the order of the ranks.
    pub fn all_gather<T: Pod>(&self, own: T) -> Vec<T> {
        self.wire().map_or_else(
            || vec![own],
            |wire| wire.gather(&[own], &vec![1; self.size()], Audience::All),
        )
    }

    /// Every rank's list, in the order of the ranks. For summaries, never for meshes.
    pub fn all_gather_lists<T: Pod>(&self, own: &[T]) -> Vec<Vec<T>> {
        let Some(wire) = self.wire() else { return vec![own.to_vec()] };
        let lengths = self.all_gather(own.len());
        let mut all = wire.gather(own, &lengths, Audience::All).into_iter();
        lengths.iter().map(|&length| all.by_ref().take(length).collect()).collect()
    }

    /// What rank 0 makes of all ranks' lists, joined, on every rank. No other holds them.
    pub fn digest<T: Pod>(&self, own: Vec<T>, make: impl FnOnce(Vec<T>) -> Vec<T>) -> Vec<T> {
        let Some(wire) = self.wire() else { return make(own) };
        let all = wire.gather(&own, &self.all_gather(own.len()), Audience::Root);
        let made = if self.is_root() { make(all) } else { Vec::new() };
        bytemuck::pod_collect_to_vec(&self.broadcast_bytes(0, bytemuck::cast_slice(&made).to_vec()))
    }

    /// Every rank's value, of any serializable type, in the order of the ranks.
    pub fn all_gather_values<T: Serialize + DeserializeOwned>(&self, own: &T) -> Vec<T> {
        self.all_gather_lists(&pack(own)).iter().map(|bytes| unpack(bytes)).collect()
    }

    /// Whether all ranks pass equal values.
    pub fn all_same(&self, own: &impl Serialize) -> bool {
        let own = pack(own);
        !self.any(self.broadcast_bytes(0, own.clone()) != own)
    }

    /// Replaces each value by its sum over the ranks.
    pub fn sum_each(&self, values: &mut [i64]) {
        if let Some(wire) = self.wire() {
            wire.all_reduce(values, Reduction::Sum);
        }
    }

    /// Replaces each value by the largest over the ranks.
    pub fn max_each(&self, values: &mut [f64]) {
        if let Some(wire) = self.wire() {
            let integers: &mut [i64] = bytemuck::cast_slice_mut(values);
            integers.iter_mut().for_each(|bits| *bits = ordered(*bits));
            wire.all_reduce(integers, Reduction::Max);
            integers.iter_mut().for_each(|bits| *bits = ordered(*bits));
        }
    }

    /// The sum of the ranks' counts.
    pub fn sum(&self, own: u64) -> u64 {
        let mut total = [own as i64];
        self.sum_each(&mut total);
        total[0] as u64
    }

    /// The largest of the ranks' values.
    pub fn max(&self, own: f64) -> f64 {
        let mut largest = [own];
        self.max_each(&mut largest);
        largest[0]
    }

    /// The smallest of the ranks' integers.
    pub fn least(&self, own: u64) -> u64 {
        const SIGN: u64 = 1 << 63;
        let mut reversed = [(!own ^ SIGN) as i64];
        if let Some(wire) = self.wire() {
            wire.all_reduce(&mut reversed, Reduction::Max);
        }
        !(reversed[0] as u64 ^ SIGN)
    }

    /// Whether any rank passes `true`.
    pub fn any(&self, own: bool) -> bool {
        self.sum(own.into()) > 0
    }

    /// The sum of the lower ranks' counts, and the sum of all.
    pub fn offset(&self, own: u64) -> (u64, u64) {
        (self.wire().map_or(0, |wire| wire.sum_below(own)), self.sum(own))
    }
}
