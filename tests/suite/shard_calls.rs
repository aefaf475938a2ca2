//! The calls on shards: lengths, threads, plans and refusals.

use agcfft::ErrorKind::{Length, Parameter};
use agcfft::ShardKind::{Curve, Mds};
use agcfft::{Options, Shard};

use crate::properties::losses;
use crate::support::{GARBAGE, Rng, each_kernel, failure, shards};

#[test]
fn every_length_from_1_to_257() {
    let rng = &mut Rng::new(70);
    for (kind, data, parity) in [(Mds, 10, 4), (Mds, 20, 60), (Mds, 250, 40), (Curve, 250, 70)] {
        let (_, words) = losses::known_words(kind, data, parity, rng);
        for options in each_kernel(1) {
            let coder = shards::build(kind, data, parity, options);
            for length in 1..=257 {
                let set = shards::check_encode(&coder, &words, length, rng);
                let count = rng.between(1, coder.guaranteed_losses());
                assert!(shards::recovers(&coder, &set, &rng.subset(data + parity, count)));
            }
        }
    }
}

#[test]
fn megabytes_on_one_thread_and_on_two() {
    let rng = &mut Rng::new(71);
    for (kind, data, parity, length) in [
        (Mds, 10, 4, 400_003),
        (Mds, 300, 100, 6001),
        (Curve, 400, 100, 12_345),
        (Curve, 3000, 260, 2049),
    ] {
        let (_, words) = losses::known_words(kind, data, parity, rng);
        for options in each_kernel(2).chain([Options::default()]) {
            let coder = shards::build(kind, data, parity, options);
            assert_eq!(coder.threads(), options.threads.max(1));
            let set = shards::check_encode(&coder, &words, length, rng);
            for count in [2, coder.guaranteed_losses().max(parity - 4)] {
                assert!(shards::recovers(&coder, &set, &rng.subset(data + parity, count)));
            }
        }
    }
}

#[test]
fn a_plan_outlives_its_handle_and_repairs_many_stripes() {
    let rng = &mut Rng::new(72);
    for (kind, data, parity, count) in
        [(Mds, 10, 4, 4), (Mds, 300, 90, 90), (Curve, 600, 200, 3), (Curve, 600, 200, 190)]
    {
        let (_, words) = losses::known_words(kind, data, parity, rng);
        let coder = shards::build(kind, data, parity, Options::default());
        let total = data + parity;
        let sets = [70, 1, 1000].map(|length| shards::check_encode(&coder, &words, length, rng));
        let lost = rng.subset(total, count);
        let present = shards::present(total, &lost);
        let some = &lost[1..];
        let whole = coder.plan(&present, None).unwrap();
        // Wanting a shard that is present asks for nothing.
        let part = coder.plan(&present, Some(&shards::present(total, &lost[..1]))).unwrap();
        drop(coder);
        assert_eq!(
            (whole.present(), whole.wanted()),
            (&present[..], &shards::flags(total, &lost)[..])
        );
        assert_eq!(part.wanted(), shards::flags(total, some));
        std::thread::scope(|scope| {
            for set in &sets {
                scope.spawn(|| {
                    for (plan, wanted) in
                        [(&whole, &lost[..]), (&whole, some), (&part, some), (&part, &[])]
                    {
                        assert!(shards::repairs(set, &lost, wanted, "a plan", |all| plan.run(all)));
                    }
                });
            }
        });
    }
}

#[test]
fn a_plan_refuses_a_stripe_that_it_was_not_made_for() {
    let coder = shards::build(Mds, 2, 2, Options::default());
    let present = [true, true, false, false];
    let plan = coder.plan(&present, Some(&[false, false, true, false])).unwrap();
    let shard = [7; 8];
    let mut output = [GARBAGE; 8];
    let kept = || Shard::Present(&shard);
    let absent = plan.run(&mut [kept(), Shard::Skip, Shard::Rebuild(&mut output), Shard::Skip]);
    let unwanted = plan.run(&mut [kept(), kept(), Shard::Skip, Shard::Rebuild(&mut output)]);
    let too_few = plan.run(&mut [kept(), kept(), Shard::Rebuild(&mut output)]);
    assert_eq!([absent, unwanted, too_few].map(failure), [Parameter, Parameter, Length].map(Some));
    assert_eq!(output, [GARBAGE; 8]);
    assert_eq!(failure(coder.plan(&present[1..], None)), Some(Length));
    assert_eq!(failure(coder.plan(&present, Some(&present[1..]))), Some(Length));
}

#[test]
fn shards_of_the_wrong_number_or_length() {
    // Each case is a list of lengths; the last two shards are the outputs.
    let uneven = |at: usize| (0..302).map(|shard| if shard == at { 6 } else { 8 }).collect();
    let cases = [
        vec![8; 301],
        vec![8; 303],
        vec![0; 302],
        vec![7; 302],
        uneven(0),
        uneven(150),
        uneven(301),
    ];
    let coder = shards::build(Mds, 300, 2, Options::default());
    for lengths in cases {
        let mut set: Vec<_> = lengths.iter().map(|&length| vec![GARBAGE; length]).collect();
        assert_eq!(failure(coder.verify(&shards::borrowed(&set))), Some(Length));
        let (data, parity) = set.split_at_mut(lengths.len() - 2);
        let mut outputs: Vec<_> = parity.iter_mut().map(Vec::as_mut_slice).collect();
        assert_eq!(failure(coder.encode(&shards::borrowed(data), &mut outputs)), Some(Length));
        let inputs = data.iter().map(|shard| Shard::Present(shard));
        let mut all: Vec<_> = inputs.chain(outputs.into_iter().map(Shard::Rebuild)).collect();
        assert_eq!(failure(coder.recover(&mut all)), Some(Length));
        assert!(set.concat().iter().all(|&byte| byte == GARBAGE));
    }
}

#[test]
fn verify_sees_damage_to_any_shard() {
    let rng = &mut Rng::new(73);
    for (kind, data, parity) in [(Mds, 5, 1), (Mds, 3, 20), (Mds, 260, 3), (Curve, 500, 30)] {
        let coder = shards::build(kind, data, parity, Options::default());
        let mut set =
            shards::check_encode(&coder, &losses::known_words(kind, data, parity, rng).1, 33, rng);
        for shard in 0..set.len() {
            let byte = shard % set[0].len();
            set[shard][byte] ^= 0x80;
            assert_eq!(
                coder.verify(&shards::borrowed(&set)),
                Ok(false),
                "{shard} of {data}+{parity}"
            );
            set[shard][byte] ^= 0x80;
        }
    }
}
