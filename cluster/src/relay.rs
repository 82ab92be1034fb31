//! Many short lists travel in bundles, by way of other ranks, so that their messages grow only
//! with the logarithm of the ranks.

use bytemuck::{Pod, Zeroable};

use crate::{Comm, Mail};

/// Up to so many bytes, a list costs less to copy a few times than to send by itself.
const SHORT: usize = 8 << 10;
/// A compact share has fewer neighbours than this.
const MANY: usize = 24;
/// Each stage covers one digit of a parcel's way round the ring of ranks, in this base.
const BASE: usize = 8;

/// What stands before each list in a bundle.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Label {
    from: u32,
    to: u32,
    bytes: u32,
}

/// Each label, with its list's bytes.
fn parcels(mut bundle: &[u8]) -> impl Iterator<Item = (Label, &[u8])> {
    std::iter::from_fn(move || {
        let label: Label = bytemuck::pod_read_unaligned(bundle.split_off(..size_of::<Label>())?);
        Some((label, bundle.split_off(..label.bytes as usize)?))
    })
}

fn add_parcel(bundle: &mut Vec<u8>, label: Label, bytes: &[u8]) {
    bundle.extend_from_slice(bytemuck::bytes_of(&label));
    bundle.extend_from_slice(bytes);
}

impl Comm {
    /// Takes the short lists out of `outgoing` and bundles them, if they are many.
    pub(crate) fn bundle_short<T: Pod>(&self, outgoing: &mut Mail<T>) -> Vec<u8> {
        let is_short = |list: &[T]| (1..=SHORT).contains(&size_of_val(list));
        let mut bundle = Vec::new();
        if outgoing.iter().filter(|list| is_short(list)).count() >= MANY {
            for (to, list) in (0..).zip(outgoing).filter(|(_, list)| is_short(list)) {
                let (from, list) = (self.rank() as u32, std::mem::take(list));
                let bytes: &[u8] = bytemuck::cast_slice(&list);
                add_parcel(&mut bundle, Label { from, to, bytes: bytes.len() as u32 }, bytes);
            }
        }
        bundle
    }

    /// Delivers the lists in all ranks' bundles, each to its sender's place in `incoming`.
    pub(crate) fn relay<T: Pod>(&self, mut bundle: Vec<u8>, incoming: &mut Mail<T>) {
        let (rank, size) = (self.rank(), self.size());
        let strides = std::iter::successors(Some(1), |stride| Some(stride * BASE));
        for stride in strides.take_while(|&stride| stride < size) {
            let mut onward = self.mail();
            for (label, bytes) in parcels(&bundle) {
                let digit = (label.to as usize + size - rank) % size / stride % BASE;
                add_parcel(&mut onward[(rank + digit * stride) % size], label, bytes);
            }
            bundle = self.route_directly(onward, false).0.concat();
        }
        for (label, bytes) in parcels(&bundle) {
            incoming[label.from as usize] = bytemuck::pod_collect_to_vec(bytes);
        }
    }
}
