//! `primality search`.

use crate::common::{self, backends, kill_when, primality, run};
use std::fs;

/// The `input` of each line.
fn inputs(output: &str) -> Vec<&str> {
    output.lines().map(|line| line.split_once(": ").unwrap().0).collect()
}

/// The lists are OEIS A002253, A002981, A006794, A004023 and A057002.
#[test]
fn known_lists_are_reproduced() {
    for (form, range, known) in [
        ("3*2^n+1", "1..5000", "1 2 5 6 8 12 18 30 36 41 66 189 201 209 276 353 408 438 534 2208 2816 3168 3189 3912"),
        ("n!+1", "0..900", "0 1 2 3 11 27 37 41 73 77 116 154 320 340 399 427 872"),
        ("n#-1", "primes:2..2400", "3 5 11 13 41 89 317 337 991 1873 2053 2377"),
        ("(10^n-1)/9", "1..1100", "2 19 23 317 1031"),
        ("n^1024+1", "1..900", "1 824"),
    ] {
        let expected: Vec<String> = known.split(' ').map(|value| form.replace('n', value)).collect();
        assert_eq!(inputs(&run(&format!("search {form} --for n={range}")).ok()), expected);
    }
}

#[test]
fn a_search_prints_what_test_would_on_any_threads_and_back_end() {
    for (form, first, last) in [("n^2+n+41", 0, 3000), ("5*3^n-2", 0, 400), ("10^40+n", 0, 3000), ("(3^n+1)/4", 1, 300)]
    {
        let members = common::lines((first..=last).map(|value| form.replace('n', &value.to_string())));
        let tested = primality("test --format jsonl --only prime").input(members).run().out;
        for (&backend, threads) in backends().iter().cycle().zip(1..=3) {
            let arguments = format!("search {form} --for n={first}..{last} --format jsonl -j{threads}");
            let found = primality(&arguments).backend(backend).run().ok();
            let without_variables = |line: &str| format!("{}}}", line.split_once(",\"variables\":").unwrap().0);
            assert_eq!(common::lines(found.lines().map(without_variables)), tested);
        }
    }
}

#[test]
fn every_form_must_be_prime() {
    assert_eq!(
        inputs(&run("search n n+2 n+6 --for n=-9..20").ok()),
        ["5", "5+2", "5+6", "11", "11+2", "11+6", "17", "17+2", "17+6"]
    );
    assert_eq!(inputs(&run("search 2-k --for k=-3..3").ok()), ["2-(-3)", "2-(-1)", "2-0"]);
}

#[test]
fn a_search_can_stop_early() {
    let search = |arguments: &str| inputs(&run(&format!("search {arguments}")).ok()).join(" ");
    assert_eq!(search("10^100+c --for c=1..10^18 --count 2"), "10^100+267 10^100+949");
    assert_eq!(search("10^100+c --for c=1..10^18 --first"), "10^100+267");
    assert_eq!(search("10^100+c --for c=1..10^18 --first --count 2"), "10^100+267 10^100+949");
    assert_eq!(search("k*2^n+1 --for k=45..49:2 --for n=1..99999 --first k"), "45*2^2+1 47*2^583+1 49*2^2+1");
    assert_eq!(search("k*2^n+1 --for n=1..99999 --for k=45..49:2 --first k"), "45*2^2+1 49*2^2+1 47*2^583+1");
    assert_eq!(search("k*2^n+1 --for k=45..49:2 --for n=1..9 --first k"), "45*2^2+1 49*2^2+1");
    assert_eq!(search("a*b^n+1 --for a=2,4 --for b=7,8 --for n=1..99 --first a"), "2*8^1+1 4*7^1+1");
}

#[test]
fn a_family_that_is_ruled_out_ends_at_once_and_says_why() {
    for (arguments, finds, reason) in [
        ("78557*2^n+1 --for n=1..10^8", "", "a multiple of 3, 5, 7, 13, 19, 37 or 73"),
        ("4*24^n-1 --for n=1..10^7", "", "a multiple of 5, or of the form x^2-y^2"),
        ("4*b^4+1 --for b=1..10^12", "4*1^4+1", "4*x^4+y^4"),
        ("n^2-1 --for n=1..10^12", "2^2-1", "x^2-y^2"),
        ("n n+2 n+4 --for n=1..10^12", "3 3+2 3+4", "a multiple of 3"),
        ("1009*n+1009 --for n=0..10^12", "1009*0+1009", "a multiple of 1009"),
        ("n!+6 --for n=30..9999", "", "no primes found: every candidate"),
    ] {
        let outcome = run(&format!("search {arguments}"));
        assert!(outcome.err.contains(reason), "{outcome:?}");
        assert_eq!(inputs(&outcome.ok()).join(" "), finds);
    }
}

#[test]
fn bad_families_are_refused_before_any_work() {
    for (arguments, words) in [
        ("k*2^n+1 --for n=1..9", "`k` has no values"),
        ("2^n+1 --for n=1..9 --for k=1..9", "`k` has a range, but no expression uses it"),
        ("2^n+1 --for n=1..9 --for n=1..9", "two ranges"),
        ("6n+1 --for n=1..9", "needs a `*`"),
        ("2^n + 1 --for n=1..9", "`+`"),
        ("2^n+1 7 --for n=1..9", "has no variable"),
        ("2^n+1 --for n=9..1", "ends before it starts"),
        ("2^n+1 --for n=1..9:0", "step"),
        ("2^n+1 --for n=..9", "expected a range"),
        ("2^n+1 --for n=1..9:-1", "goes up"),
        ("k*2^n+1 --for k=1..9 --for n=1..", "k would never reach its next value"),
        ("2^n+1 --for n=1.. --sieve-only", "has an end"),
        ("2^n+1 --for n=1..9 --print k", "expected a variable"),
        ("2^n+1 --for n=1..9 --remaining -", "needs --first"),
        ("2^n+1 --for n=1..9 --depth 2^62+1", "2^62"),
        ("sum(n,1,n,n) --for n=1..9", "another letter"),
        ("2^n+1 --for n=1...9", "--for n=1...9"),
        ("2^n+1 --for n=1.5..9", "--for n=1.5..9"),
        ("2^n+1 --for n=1,000", "commas"),
        ("2^n+1 --for n=primes:24..28", "no prime"),
        ("2^n+1 --for nn=1..9", "one letter"),
        ("n+1 --for n=1..2^70", "fewer than 2^64"),
        ("2^n+1 --for n=1..10^9", "`2^1000000000+1`: too large"),
        ("2^n+1 --for n=2^28..2^28", "too large"),
        ("2*2^n-1 --for n=2^28-1", "too large"),
        ("2^n+1 --for n=1..9 --first k", "no such variable"),
        ("2^n+1 --for n=1..9 --sieve-only --count 1", "cannot be used with"),
    ] {
        run(&format!("search {arguments}")).refused(words);
    }
}

#[test]
fn an_undecided_member_is_printed() {
    let outcome = run("search 10^100+c --for c=267 -m sieve");
    assert_eq!((outcome.status, inputs(&outcome.out)), (3, vec!["10^100+267"]));
}

#[test]
fn shards_add_up_to_the_whole() {
    let search = "search k*2^n+1 --for k=primes:3..60 --for n=1..200";
    let mut whole: Vec<String> = run(search).ok().lines().map(String::from).collect();
    let of_shard =
        |shard| run(&format!("{search} --shard {shard}/3")).ok().lines().map(String::from).collect::<Vec<_>>();
    let mut parts: Vec<String> = (1..=3).flat_map(of_shard).collect();
    whole.sort();
    parts.sort();
    assert!(whole.len() > 100 && whole == parts);
}

#[test]
fn the_file_of_a_sieve_reads_back() {
    for arguments in [
        "k*3^n-1 --for n=1..60 --for k=2..20:2",
        "(n!!+c)/2 --for n=1..50 --for c=-3..3",
        "fib(n)-2^2^2 --for n=0..300",
        "R(n)+M(n)*L(3) --for n=1..99",
        "Phi(n,2) --for n=1..99",
    ] {
        let values = |outcome: common::Outcome| outcome.records().iter().map(|it| it["n"].clone()).collect::<Vec<_>>();
        let file = run(&format!("search {arguments} --sieve-only")).ok();
        let read_back = primality("test --only prime --format jsonl").input(file).run();
        assert_eq!((read_back.status, &*read_back.err), (0, ""));
        let found = values(run(&format!("search {arguments} --format jsonl")));
        assert!(!found.is_empty() && found == values(read_back), "{arguments}");
    }
    assert!(
        run("search k*2^n+1 k*2^n-1 --for n=9 --for k=1..99 --sieve-only")
            .ok()
            .starts_with("ABC $a*2^$b+1 & $a*2^$b-1 // Sieved to 4096\n")
    );
}

const RESUMED: &str = "search k*2^n+1 --for k=3..41:2 --for n=300..2000 --first k -o out --resume";

fn assert_resumes_to_the_same_bytes(arguments: &str) {
    let folder = tempfile::tempdir().unwrap();
    kill_when(arguments, folder.path(), || {
        fs::read_to_string(folder.path().join("out")).is_ok_and(|out| out.lines().count() > 2)
    });
    primality(arguments).within(&folder).run().ok();
    let whole = run(arguments.trim_end_matches(" -o out --resume")).ok();
    assert_eq!(fs::read_to_string(folder.path().join("out")).unwrap(), whole);
    assert_eq!(crate::common::visible_files(&folder), ["out"]);
}

#[test]
fn a_killed_search_over_exponents_resumes_to_the_same_bytes() {
    assert_resumes_to_the_same_bytes(RESUMED);
}

#[test]
fn a_killed_search_over_multipliers_resumes_to_the_same_bytes() {
    assert_resumes_to_the_same_bytes("search k*2^1500+1 --for k=1..60001:2 -o out --resume");
}

#[test]
fn a_search_checkpoint_of_version_1_resumes() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["out", "out.checkpoint"] {
        fs::copy(format!("tests/samples/search-checkpoint-1/{name}"), folder.path().join(name)).unwrap();
    }
    primality(&RESUMED.replace("2000", "2001")).within(&folder).run().refused("--for was");
    primality(RESUMED).within(&folder).run().ok();
    assert_eq!(
        fs::read_to_string(folder.path().join("out")).unwrap(),
        run(RESUMED.trim_end_matches(" -o out --resume")).ok()
    );
}

#[test]
fn the_sieve_changes_nothing_that_a_loop_prints() {
    for file in [
        "ABC2 $a*2^$b-1 | $a*2^$b+1\nb: from 0 to 300\na: in { 1 3 15 }\n",
        "ABC2 $a*6+1 & $a*6-1\na: from 0 to 5000\n",
        "ABC2 $a#+$b\nb: from 1 to 9 step 2\na: primes from 1 to 200\n",
        "ABC2 ($a^2+1)/2\na: from 1 to 300\n",
        "ABC2 $a^2-2000\na: from -50 to 300\n",
    ] {
        let test = |flags: &str| {
            let outcome = primality(&format!("test --only prime --summary {flags}")).input(file).run();
            let messages = outcome.err.rsplit_once(';').unwrap().0.to_owned();
            (outcome.status, outcome.out, messages)
        };
        // A shard is never sieved.
        assert_eq!(test(""), test("--shard 1/1"));
    }
}

#[test]
fn either_order_of_many_rows_gives_the_first_prime_of_each() {
    let first = |k: u128| (1..=100).find(|n| primality::test(&((k << n) + 1).into()).passed());
    for (ks, values) in [("3..8001:2", (3..=8001).step_by(2).collect::<Vec<_>>()), ("primes:3..9000", primes(9000))] {
        let mut finds: Vec<(u128, i32)> = values.into_iter().filter_map(|k| Some((k, first(k)?))).collect();
        for ranges in [format!("--for k={ks} --for n=1..100"), format!("--for n=1..100 --for k={ks}")] {
            let expected: Vec<String> = finds.iter().map(|(k, n)| format!("{k}*2^{n}+1")).collect();
            assert!(inputs(&run(&format!("search k*2^n+1 {ranges} --first k -j3")).ok()) == expected, "{ranges}");
            finds.sort_by_key(|&(k, n)| (n, k));
        }
    }
}

fn primes(last: u64) -> Vec<u128> {
    primality::primes(3..=last).map(u128::from).collect()
}

/// A weak method shows the depth of each sieve, since it passes some composites that survive.
#[test]
fn a_killed_search_with_first_resumes_to_the_same_bytes_in_either_order() {
    for ranges in ["--for n=1..600 --for k=3..30001:2", "--for k=3..9001:2 --for n=1..600"] {
        assert_resumes_to_the_same_bytes(&format!(
            "search k*2^n+1 {ranges} --first k -m fermat --bases 2 -o out --resume"
        ));
    }
}

/// Each sample was left in the middle of a piece, that of version 1 in a larger piece than today's.
#[test]
fn a_search_checkpoint_with_finished_columns_resumes() {
    let search = "search k*2^n+1 --for n=1000..1400 --for k=3..201:2 --first k";
    for sample in ["search-checkpoint-1-columns", "search-checkpoint-2"] {
        let folder = tempfile::tempdir().unwrap();
        for name in ["out", "out.checkpoint"] {
            fs::copy(format!("tests/samples/{sample}/{name}"), folder.path().join(name)).unwrap();
        }
        let summary = |outcome: common::Outcome| outcome.err.split(',').nth(1).unwrap().to_owned();
        let resumed = primality(&format!("{search} -o out --resume --summary")).within(&folder).run();
        let whole = run(&format!("{search} --summary"));
        assert_eq!(fs::read_to_string(folder.path().join("out")).unwrap(), whole.out);
        assert_eq!(summary(resumed), summary(whole));
    }
}

#[test]
fn a_prime_that_cannot_be_reduced_by_the_check_prime_is_still_found() {
    for flags in ["", "--depth 100"] {
        let found = run(&format!("search n*(2^64-59)^3/(2^64-59)^3 --for n=1..20 --print n {flags}")).ok();
        assert_eq!(found, common::lines([2, 3, 5, 7, 11, 13, 17, 19]));
    }
}

#[test]
fn a_value_remains_unless_no_later_candidate_can_be_prime() {
    let folder = tempfile::tempdir().unwrap();
    // One of k and n-k is always even, but k = 1000000007 leaves the prime 2.
    let search = "search k n-k --for n=1000000009 --for k=3..10 --first n --remaining r";
    primality(search).within(&folder).run().ok();
    assert_eq!(fs::read_to_string(folder.path().join("r")).unwrap(), "1000000009\n");
}

#[test]
fn a_costly_constant_counts_as_its_value() {
    for (costly, plain) in [
        ("k*prime(10^6)+1 --for k=2..100:2", "k*15485863+1 --for k=2..100:2"),
        ("k*2^(100!/99!)+nextprime(10^200) --for k=1..900", "k*2^100+10^200+357 --for k=1..900"),
        ("k*R(317)+sum(i,1,10^4,1) --for k=1..200", "k*(10^317-1)/9+10000 --for k=1..200"),
        ("k+2 --for k=primes:1299000..prime(10^5)", "k+2 --for k=primes:1299000..1299709"),
    ] {
        let rows = |search: &str| {
            let file = run(&format!("search {search} --sieve-only --depth 1000")).ok();
            file.split_once(" // ").unwrap().1.to_owned()
        };
        assert_eq!(rows(costly), rows(plain));
    }
}

#[test]
fn a_range_with_no_end_takes_a_function_of_unknown_size() {
    for (form, first) in [("reverse(2^n)", [1, 4]), ("isqrt(3^n)", [2, 3]), ("len(2^n)", [4, 5])] {
        assert_eq!(run(&format!("search {form} --for n=1.. --count 2 --print n")).ok(), common::lines(first));
    }
}
