//! The flags that ask more of a prime. The unit tests hold the conditions against filtering.

use crate::common::run;

#[test]
fn each_command_takes_its_conditions() {
    let cases = [
        ("list 30 --mod 4 --residue -1 --hex", "0x3 0x7 0xB 0x13 0x17"),
        ("list 7 --primitive-root", "2 1 3 2 5 2 7 3"),
        ("list 101 --tuple 2,8,6", "5 11 101"),
        ("list 10^100 --tuple 0,2,4", "3"),
        ("count 1e8 --tuple 0,2 -j 2", "440312"),
        ("count 1e8 --tuple 0,2,6,8 -m sieve", "4768"),
        ("count 100 --safe", "7"),
        ("count 2^200 --mod 6 --residue 3", "1"),
        ("next 2^64 --mod 2^64 --primitive-root", "221360928884514619393 10"),
        ("prev 2^62 --mod 2^32 --primitive-root", "4611685941117976577 3"),
        ("prev 12 --safe --count 3", "11 7 5"),
        ("generate --digits 2 --mod 50 --residue 47 --safe", "47"),
        ("generate --bits 4 --coprime-to 3", "11"),
    ];
    for (arguments, expected) in cases {
        assert_eq!(run(arguments).ok().split_whitespace().collect::<Vec<_>>().join(" "), expected, "{arguments}");
    }
}

#[test]
fn what_cannot_be_found_is_refused_at_once() {
    run("next 10 --tuple 0,2,4").refused("fixed divisor");
    run("prev 10^3000 --mod 10 --residue 4").refused("fixed divisor");
    run("prev 5 --safe").refused("no prime below 5");
    run("generate --bits 4096 --coprime-to 2").refused("fixed divisor");
    run("generate --bits 4096 --mod 3 --coprime-to 3").refused("fixed divisor");
    run("generate --bits 64 --mod 2^63").refused("no prime of this length");
    run("generate --bits 512 --format dhparam --mod 4").refused("7 modulo 8");
    run("generate --digits 2^27").refused("too large");
    run("list 9 --mod 0").refused("at least 1");
    run("list 9 --residue 1").refused("--mod");
    run("list 9 --tuple 0,-2").refused("negative");
    run("count 9 --primitive-root").refused("unexpected");
    run("generate --bits 9 --tuple 2").refused("unexpected");
}
