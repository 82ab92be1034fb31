//! A fixed exchange between neighbours, set up once and run at every transfer.

use std::ffi::c_int;
use std::ops::Range;

use bytemuck::Pod;

use crate::wire::Requests;
use crate::{Comm, Mail};

/// Fetches the same items from the same ranks, again and again.
///
/// Running a plan involves only the ranks that it links.
pub struct Plan {
    comm: Comm,
    tag: c_int,
    sends: Vec<Departure>,
    /// The ranks that items come from, and how many.
    receives: Vec<(usize, usize)>,
    /// Whether any rank wants a little from each of many.
    is_scattered: bool,
}

/// A rank that wants items, and the items' indices here.
struct Departure {
    rank: usize,
    items: Vec<u32>,
    /// Whether they are consecutive.
    is_run: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Sending {
    Packed,
    InPlace,
}

/// The buffers of one exchange. Reusing them makes a steady exchange allocate nothing.
pub struct Flight<T> {
    outgoing: Vec<T>,
    incoming: Vec<T>,
    requests: Requests,
}

impl<T> Default for Flight<T> {
    fn default() -> Self {
        Self { outgoing: Vec::new(), incoming: Vec::new(), requests: Requests::default() }
    }
}

impl<T> Drop for Flight<T> {
    fn drop(&mut self) {
        // MPI may still use the buffers of an exchange that was never finished.
        if !self.requests.is_empty() {
            std::mem::forget(std::mem::take(&mut self.outgoing));
            std::mem::forget(std::mem::take(&mut self.incoming));
        }
    }
}

impl Plan {
    /// A plan that fetches, from each rank, the items at the indices in its list. They arrive
    /// joined in the order of `wanted`. Collective.
    pub fn fetching(comm: &Comm, wanted: Mail<u32>) -> Self {
        let receives = wanted.iter().map(Vec::len).enumerate().filter(|&(_, n)| n > 0).collect();
        let (asked, is_scattered) = comm.route_noting_relays(wanted);
        let asked = asked.into_iter().enumerate();
        let send = |(rank, items): (usize, Vec<u32>)| Departure {
            rank,
            is_run: items.is_sorted_by(|a, b| a + 1 == *b),
            items,
        };
        Self {
            comm: comm.clone(),
            tag: comm.wire().map_or(0, |wire| wire.plan_tag()),
            sends: asked.filter(|(_, items)| !items.is_empty()).map(send).collect(),
            receives,
            is_scattered,
        }
    }

    /// The number of items that arrive here.
    pub fn arrivals(&self) -> usize {
        self.receives.iter().map(|&(_, count)| count).sum()
    }

    /// Each rank that fetches items from here, with the items' indices.
    pub fn departures(&self) -> impl Iterator<Item = (usize, &[u32])> {
        self.sends.iter().map(|send| (send.rank, send.items.as_slice()))
    }

    /// Starts to send what others want of `values`, which holds `width` values for each item.
    pub fn start<T: Pod>(&self, values: &[T], width: usize, flight: &mut Flight<T>) {
        // SAFETY: all is sent from the flight's own buffer.
        unsafe { self.start_parts([(values, width)].into_iter(), Sending::Packed, flight) }
    }

    /// The same for several such lists, which share one message. Of a single list, runs of
    /// consecutive items are sent from where they lie.
    ///
    /// # Safety
    /// The lists must stay in place, unchanged, until the exchange is finished.
    pub unsafe fn start_in_place<'a, T: Pod>(
        &self,
        parts: impl Iterator<Item = (&'a [T], usize)> + Clone,
        flight: &mut Flight<T>,
    ) {
        let sending = if parts.clone().count() == 1 { Sending::InPlace } else { Sending::Packed };
        // SAFETY: the caller's promise.
        unsafe { self.start_parts(parts, sending, flight) }
    }

    /// Starts and finishes, and gives what arrived.
    pub fn exchange<'a, T: Pod>(
        &self,
        values: &[T],
        width: usize,
        flight: &'a mut Flight<T>,
    ) -> &'a [T] {
        // SAFETY: `values` is borrowed until the exchange is finished.
        unsafe { self.start_in_place([(values, width)].into_iter(), flight) };
        self.finish(flight)
    }

    /// One list's share of what arrived of several: the values `own` out of each item's `all`.
    pub fn part<'a, T: Pod>(
        &self,
        arrived: &'a [T],
        (own, all): (Range<usize>, usize),
        room: &'a mut Vec<T>,
    ) -> &'a [T] {
        if let [(_, count)] = self.receives[..] {
            return &arrived[count * own.start..count * own.end];
        } else if own.len() == all {
            return arrived;
        }
        room.clear();
        let mut rest = arrived;
        for &(_, count) in &self.receives {
            room.extend_from_slice(&rest[count * own.start..count * own.end]);
            rest = &rest[count * all..];
        }
        room
    }

    unsafe fn start_parts<'a, T: Pod>(
        &self,
        parts: impl Iterator<Item = (&'a [T], usize)> + Clone,
        sending: Sending,
        flight: &mut Flight<T>,
    ) {
        assert!(flight.requests.is_empty(), "an exchange is finished before the next starts");
        let Flight { outgoing, incoming, requests } = flight;
        let (own_rank, wire) = (self.comm.rank(), self.comm.wire());
        let width: usize = parts.clone().map(|(_, width)| width).sum();
        let pack = |items: &[u32], mut room: &mut [T]| {
            for (values, width) in parts.clone() {
                gather(
                    values,
                    width,
                    items,
                    room.split_off_mut(..items.len() * width).expect("there is room"),
                );
            }
        };
        let remote = || self.sends.iter().filter(move |send| send.rank != own_rank);
        let is_packed = |send: &&Departure| sending == Sending::Packed || !send.is_run;
        incoming.resize(self.arrivals() * width, T::zeroed());
        outgoing.resize(
            remote().filter(is_packed).map(|send| send.items.len() * width).sum(),
            T::zeroed(),
        );

        let mut room = incoming.as_mut_slice();
        for &(rank, count) in &self.receives {
            let part = room.split_off_mut(..count * width).expect("there is room");
            match wire.filter(|_| rank != own_rank) {
                // SAFETY: the flight keeps its buffers in place until the requests are done.
                Some(wire) => unsafe { wire.start_receive(part, rank, self.tag, requests) },
                None => pack(
                    self.departures()
                        .find(|&(rank, _)| rank == own_rank)
                        .map_or(&[], |(_, items)| items),
                    part,
                ),
            }
        }
        let Some(wire) = wire else { return };
        let mut room = outgoing.as_mut_slice();
        for send in remote() {
            let length = send.items.len() * width;
            let part = match parts.clone().next().filter(|_| !is_packed(&send)) {
                Some((values, _)) => &values[send.items[0] as usize * width..][..length],
                None => {
                    let part = room.split_off_mut(..length).expect("there is room");
                    pack(&send.items, part);
                    part
                }
            };
            // SAFETY: as above, or by the promise that comes with `Sending::InPlace`.
            unsafe { wire.start_send(part, send.rank, self.tag, requests) };
        }
    }

    /// Waits for the exchange that [`start`](Self::start) began, and gives what arrived.
    pub fn finish<'a, T>(&self, flight: &'a mut Flight<T>) -> &'a mut [T] {
        if let Some(wire) = self.comm.wire() {
            wire.wait(&mut flight.requests);
        }
        &mut flight.incoming
    }

    /// Runs the whole exchange once, with buffers of its own. Collective, since other ranks may
    /// relay it.
    pub fn fetch<T: Pod>(&self, values: &[T], width: usize) -> Vec<T> {
        if self.is_scattered {
            let mut outgoing = self.comm.mail();
            for (rank, items) in self.departures() {
                outgoing[rank] = vec![T::zeroed(); items.len() * width];
                gather(values, width, items, &mut outgoing[rank]);
            }
            return self.comm.route(outgoing).concat();
        }
        let mut flight = Flight::default();
        self.start(values, width, &mut flight);
        self.finish(&mut flight);
        std::mem::take(&mut flight.incoming)
    }
}

fn gather<T: Copy>(values: &[T], width: usize, items: &[u32], packed: &mut [T]) {
    if width == 1 {
        packed.iter_mut().zip(items).for_each(|(slot, &item)| *slot = values[item as usize]);
    } else if width > 1 {
        for (slot, &item) in packed.chunks_exact_mut(width).zip(items) {
            slot.copy_from_slice(&values[item as usize * width..][..width]);
        }
    }
}
