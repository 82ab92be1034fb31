//! Loads of which each rank holds a part at the nodes that it shares.

use std::borrow::Cow;

use faying_coupling::{Attachment, Location, Partition, SharedLoads};

/// Copies of a state, such as a temperature, agree to this part of its largest value.
const ROUNDING: f64 = 1e-6;

pub(crate) const LOAD_WORDS: [&str; 3] = ["force", "load", "moment"];

/// Whether a field is a load, as against a state that each rank holds whole. Collective.
///
/// It is one if its name says so, or if the mesh has partial sums and the copies of a node differ.
pub fn is_load(partition: &Partition, name: &str, field: &Attachment) -> bool {
    field.location() == Location::Nodes
        && (has_word(name, &LOAD_WORDS) || has_parts(partition) && copies_differ(partition, field))
}

/// Whether a name has one of `words`, in any letter case and perhaps in the plural.
pub(crate) fn has_word(name: &str, words: &[&str]) -> bool {
    name.split(|letter: char| !letter.is_alphabetic()).any(|word| {
        let word = word.strip_suffix(['s', 'S']).unwrap_or(word);
        words.iter().any(|known| word.eq_ignore_ascii_case(known))
    })
}

fn has_parts(partition: &Partition) -> bool {
    partition.mesh().shared_loads() == SharedLoads::PartialSums
}

fn copies_differ(partition: &Partition, field: &Attachment) -> bool {
    let (comm, given) = (partition.comm(), field.values());
    let mut originals = given.to_vec();
    partition.nodes().spread(&mut originals, field.components());
    let largest = comm.max(given.iter().fold(0.0, |largest, value| value.abs().max(largest)));
    comm.any(given.iter().zip(originals).any(|(own, its)| (own - its).abs() > ROUNDING * largest))
}

/// A load's values at nodes, with the whole load at each. Collective.
pub(super) fn added_up<'v>(partition: &Partition, load: &'v Attachment) -> Cow<'v, [f64]> {
    let mut values = Cow::from(load.values());
    if has_parts(partition) {
        partition.nodes().combine(values.to_mut(), load.components(), |sum, part| *sum += part);
    }
    values
}
