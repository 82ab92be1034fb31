//! The cluster layer, under real `mpirun`.

use faying_cluster::testing::{on_ranks, same_on_ranks};
use faying_cluster::{Comm, Error, ExactSum, Plan, Sharing, scramble};
use proptest::prelude::*;

#[test]
fn routing_delivers_every_list_in_order() {
    let list = |from: usize, to: usize, round: usize| -> Vec<u64> {
        let length = scramble((from * 31 + to * 7 + round) as u64) % 3 * 20_000;
        (0..length).map(|item| item + from as u64).collect()
    };
    on_ranks(&[1, 2, 5], |comm, _| {
        for round in 0..10 {
            let got = comm.route((0..comm.size()).map(|to| list(comm.rank(), to, round)).collect());
            let sent: Vec<_> =
                (0..comm.size()).map(|from| list(from, comm.rank(), round)).collect();
            assert!(got == sent);
        }
    });
}

#[test]
fn many_short_lists_share_few_messages() {
    // Empty, short and long ones. Ranks with few of them still pass on the others'.
    let list = |from: usize, to: usize| -> Vec<[u8; 3]> {
        let luck = scramble((from * 100 + to) as u64);
        let length = if to == (from + 1) % 30 { 5000 } else { luck % 40 };
        let count = if from.is_multiple_of(7) && to > 4 { 0 } else { length };
        (0..count).map(|item| [from as u8, to as u8, (item ^ luck) as u8]).collect()
    };
    on_ranks(&[30], |comm, _| {
        comm.take_tally();
        let got = comm.route((0..comm.size()).map(|to| list(comm.rank(), to)).collect());
        let [messages, ..] = comm.take_tally();
        assert!(got == Vec::from_iter((0..comm.size()).map(|from| list(from, comm.rank()))));
        assert!(messages <= 18, "{messages} messages");

        // Each rank shares one item with each other rank.
        let id = |other: usize| (100 * other.min(comm.rank()) + other.max(comm.rank())) as u64;
        let sharing = Sharing::new(comm, &Vec::from_iter((0..comm.size()).map(id)));
        let mut sums = vec![[comm.rank(), 1]; comm.size()];
        sharing.combine(sums.as_flattened_mut(), 2, |own, theirs| *own += theirs);
        for (other, sum) in sums.into_iter().enumerate() {
            let is_shared = usize::from(other != comm.rank());
            assert_eq!(sum, [comm.rank() + is_shared * other, 1 + is_shared]);
        }
    });
}

#[test]
fn a_plan_fetches_from_others_and_from_itself() {
    on_ranks(&[1, 3], |comm, _| {
        let values: Vec<_> = (0..8).map(|place| 100 * comm.rank() + place).collect();
        let plan = Plan::fetching(comm, vec![vec![3, 0]; comm.size()]);
        let expected: Vec<_> = (0..comm.size())
            .flat_map(|rank| [6, 7, 0, 1].map(|place| 100 * rank + place))
            .collect();
        assert_eq!(plan.fetch(&values, 2), expected);
    });
}

#[test]
fn one_failure_reaches_all_ranks_and_names_its_rank() {
    let messages = on_ranks(&[3], |comm, _| {
        let own =
            if comm.rank() == 0 { Ok(()) } else { Err(Error::invalid("bad").hint("mend it")) };
        let some = comm.agree(own).unwrap_err().to_string();
        assert!(comm.all_same(&some));
        (some, comm.agree::<()>(Err(Error::invalid("bad"))).unwrap_err().to_string())
    });
    assert_eq!(messages[0], ("bad (rank 1)\n  mend it".to_owned(), "bad".to_owned()));
}

#[test]
#[should_panic(expected = "exit status: 101")]
fn a_panic_on_one_rank_ends_the_job() {
    on_ranks(&[3], |comm, _| {
        assert_ne!(comm.rank(), 1);
        comm.barrier();
    });
}

#[test]
fn shared_items_count_once() {
    on_ranks(&[1, 2, 4], |comm, _| {
        let rank = comm.rank() as u64;
        let ascending: Vec<_> = (10 * rank..=10 * rank + 10).collect();
        let repeated: Vec<_> = ascending.iter().rev().chain(&ascending).copied().collect();
        for (ids, repeats) in [(ascending, 1), (repeated, 2)] {
            let sharing = Sharing::new(comm, &ids);
            let last = 10 * comm.size() as u64;
            assert_eq!(sharing.distinct(), last + 1);
            let mut holders = vec![1; ids.len()];
            sharing.combine(&mut holders, 1, |own, theirs| *own += theirs);
            for (id, holders) in ids.iter().zip(holders) {
                let between_ranks = id % 10 == 0 && ![0, last].contains(id);
                assert_eq!(holders, if between_ranks { 2 * repeats } else { repeats });
            }
        }
    });
}

#[test]
fn numbers_follow_the_keys_alone() {
    on_ranks(&[1, 3], |comm, _| {
        let places: Vec<_> = comm.share(5000).collect();
        let keys: Vec<_> = places.iter().map(|place| place * 7 % 1000 * 3).collect();
        assert!(
            comm.number_distinct(&keys).iter().zip(&keys).all(|(number, key)| number * 3 == *key)
        );
        let least = comm.least_id_of_equal(&keys, &places);
        assert!(least.iter().zip(&places).all(|(least, place)| *least == place % 1000));
        assert!(places.iter().all(|&place| comm.holder(place, 5000) == comm.rank()));
    });
}

#[test]
fn a_total_is_exact_on_any_partition() {
    let total = same_on_ranks(&[1, 2, 7], |comm, _| {
        let term = |place: u64| [1e300, 0.125, -1e300, 1e-300, -1e-300][place as usize % 5];
        comm.total(comm.share(5000).map(term))
    });
    assert_eq!(total, 125.0);
}

#[test]
fn ranks_on_one_node_share_its_processors() {
    let processors = Comm::serial().threads().count() as u64;
    let threads = on_ranks(&[2, 3], |comm, _| comm.sum(comm.threads().count() as u64));
    assert!(threads[0] <= processors.max(2) && threads[1] <= processors.max(3));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn an_exact_sum_rounds_as_one_addition_does(a: f64, b: f64, noise: f64) {
        let sum: ExactSum = [a, noise, b, -noise].into_iter().collect();
        prop_assert_eq!(sum.value(), a + b);
    }

    #[test]
    fn an_exact_sum_equals_integer_arithmetic(terms: Vec<(i32, u8)>) {
        let terms: Vec<_> = terms.iter().map(|&(m, e)| i128::from(m) << (e % 80)).collect();
        let sum: ExactSum = terms.iter().map(|&term| term as f64).collect();
        prop_assert_eq!(sum.value(), terms.iter().sum::<i128>() as f64);
    }
}
