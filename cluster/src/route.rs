//! Sparse all-to-all: ranks send to whom they please, and no rank knows who will write to it.

use bytemuck::Pod;

use crate::Comm;
use crate::wire::{Reduction, Requests};

/// One list for each rank: what goes to it, or what came from it.
pub type Mail<T> = Vec<Vec<T>>;

impl Comm {
    /// An empty list for each rank.
    pub fn mail<T>(&self) -> Mail<T> {
        std::iter::repeat_with(Vec::new).take(self.size()).collect()
    }

    /// Delivers each list to its rank, and returns what came from each rank.
    ///
    /// Only lists that hold something cost a message, and many short ones share a few. A rank's
    /// own list is moved, not copied.
    pub fn route<T: Pod>(&self, outgoing: Mail<T>) -> Mail<T> {
        self.route_noting_relays(outgoing).0
    }

    /// The same, and whether any rank's lists were so many and short that they were relayed.
    pub(crate) fn route_noting_relays<T: Pod>(&self, mut outgoing: Mail<T>) -> (Mail<T>, bool) {
        assert_eq!(outgoing.len(), self.size());
        let own = std::mem::take(&mut outgoing[self.rank()]);
        let bundle = self.bundle_short(&mut outgoing);
        outgoing[self.rank()] = own;
        let (mut incoming, relays) = self.route_directly(outgoing, !bundle.is_empty());
        if relays {
            self.relay(bundle, &mut incoming);
        }
        (incoming, relays)
    }

    /// The NBX scheme of Hoefler, Siebert and Lumsdaine. A sum stands for its barrier, and tells
    /// whether any rank raises `flag`.
    pub(crate) fn route_directly<T: Pod>(
        &self,
        mut outgoing: Mail<T>,
        flag: bool,
    ) -> (Mail<T>, bool) {
        let Some(wire) = self.wire() else { return (outgoing, flag) };
        let mut incoming = self.mail();
        incoming[self.rank()] = std::mem::take(&mut outgoing[self.rank()]);

        let tag = wire.routing_tag();
        let mut requests = Requests::default();
        for step in 1..self.size() {
            let rank = (self.rank() + step) % self.size();
            // SAFETY: `outgoing` is left alone until the sends are done.
            unsafe { wire.start_confirmed_send(&outgoing[rank], rank, tag, &mut requests) };
        }
        let mut receive_until_done = |requests: &mut Requests| {
            wire.wait_until(|| {
                while wire.receive_waiting(tag, &mut incoming) {}
                requests.done()
            });
        };
        receive_until_done(&mut requests);
        // Once all ranks are in the sum, every message has been taken.
        let (own, mut all) = ([i64::from(flag)], [0]);
        // SAFETY: both numbers are left alone until it is done.
        unsafe { wire.start_all_reduce(&own, &mut all, Reduction::Sum, &mut requests) };
        receive_until_done(&mut requests);
        (incoming, all[0] > 0)
    }

    /// Delivers each item to the rank that comes with it. Items arrive in the order of their
    /// senders.
    pub fn deliver<T: Pod>(&self, items: impl IntoIterator<Item = (usize, T)>) -> Vec<T> {
        let mut outgoing = self.mail();
        for (rank, item) in items {
            outgoing[rank].push(item);
        }
        let mut filled = self.route(outgoing).into_iter().filter(|list| !list.is_empty());
        let mut all = filled.next().unwrap_or_default();
        filled.for_each(|list| all.extend(list));
        all
    }

    /// Puts each question to the rank that comes with it, and returns the answers in the order
    /// of the questions. `answer` gets what each rank asked, and gives one answer for each.
    pub fn ask<Q: Pod, A: Pod>(
        &self,
        questions: impl IntoIterator<Item = (usize, Q)>,
        answer: impl FnOnce(Mail<Q>) -> Mail<A>,
    ) -> Vec<A> {
        let mut outgoing = self.mail();
        let mut asked = Vec::new();
        for (rank, question) in questions {
            outgoing[rank].push(question);
            asked.push(rank as u32);
        }
        let answers = self.route(answer(self.route(outgoing)));
        let mut answers: Vec<_> = answers.into_iter().map(Vec::into_iter).collect();
        let next = |&rank: &u32| answers[rank as usize].next().expect("an answer to each question");
        asked.iter().map(next).collect()
    }

    /// As [`ask`](Self::ask), where each answer depends on its question alone.
    pub fn ask_each<Q: Pod, A: Pod>(
        &self,
        questions: impl IntoIterator<Item = (usize, Q)>,
        mut answer: impl FnMut(Q) -> A,
    ) -> Vec<A> {
        self.ask(questions, |asked| {
            asked.into_iter().map(|list| list.into_iter().map(&mut answer).collect()).collect()
        })
    }

    /// As [`ask_each`](Self::ask_each), where `answer` appends any number of items to a list.
    pub fn ask_lists<Q: Pod, A: Pod>(
        &self,
        questions: impl IntoIterator<Item = (usize, Q)>,
        mut answer: impl FnMut(Q, &mut Vec<A>),
    ) -> Lists<A> {
        let mut lists = self.mail();
        let mut asked = Vec::new();
        let questions = questions.into_iter().inspect(|&(rank, _)| asked.push(rank as u32));
        let spans = self.ask(questions, |asked| {
            let answer_rank = |(questions, list): (Vec<Q>, &mut Vec<A>)| {
                let span = |question| {
                    let start = list.len();
                    answer(question, list);
                    [start, list.len()]
                };
                questions.into_iter().map(span).collect()
            };
            asked.into_iter().zip(&mut lists).map(answer_rank).collect()
        });
        Lists { by_rank: self.route(lists), asked, spans }
    }
}

/// The answers of [`Comm::ask_lists`].
pub struct Lists<A> {
    by_rank: Mail<A>,
    asked: Vec<u32>,
    spans: Vec<[usize; 2]>,
}

impl<A> Lists<A> {
    /// The answer to the `nth` question.
    pub fn get(&self, nth: usize) -> &[A] {
        let [start, end] = self.spans[nth];
        &self.by_rank[self.asked[nth] as usize][start..end]
    }
}
