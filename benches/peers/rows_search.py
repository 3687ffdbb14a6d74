"""The rows for `count`, `list`, `next` and `generate`."""

import subprocess
from collections.abc import Iterator, Sequence
from functools import partial

import gmpy2
from rows_test import odd_numbers
from timing import BINARY, Row, Side, call, output_of, primality, process, require


def in_sequence(sides: Sequence[Side]) -> Side:
    return lambda: sum(side() for side in sides)


def into_pipe(*command: str) -> None:
    with subprocess.Popen(command, stdout=subprocess.PIPE) as source:
        subprocess.run(["cat"], stdin=source.stdout, stdout=subprocess.DEVNULL, check=True)


def ranges() -> Iterator[Row]:
    for bounds in (["1e10"], ["1e18", "1e18+1e9"]):
        require(output_of(BINARY, "count", "-m", "sieve", *bounds) == output_of("primesieve", *bounds, "-q"), "we agree with primesieve")
        for threads in (1, 2):
            peer = {"primesieve": process("primesieve", *bounds, "-q", f"-t{threads}")}
            work = f"`count -m sieve {' '.join(bounds)}`" + (", two threads" if threads == 2 else "")
            yield Row(work, primality("count", "-m", "sieve", *bounds, threads=threads), peer, repeats=5, cores=threads)
    for start, repeats in [("1e12", 3), ("1e15", 3), ("1e18", 1)]:
        wide = [start, f"{start}+1e10"]
        peer = {"primesieve": process("primesieve", *wide, "-q", "-t1")}
        yield Row(f"`count -m sieve {' '.join(wide)}`", primality("count", "-m", "sieve", *wide), peer, repeats=repeats)
    peer = {"`primesieve -p`": call(partial(into_pipe, "primesieve", "1e9", "-p", "-t1"))}
    yield Row("`list 1e9` to a pipe", call(partial(into_pipe, BINARY, "list", "1e9", "-j1")), peer, repeats=2, cores=2)


def counts() -> Iterator[Row]:
    require(output_of(BINARY, "count", "1e14") == output_of("primecount", "1e14"), "we agree with primecount")
    for bound, repeats in [("1e13", 7), ("1e15", 3), ("1e17", 1)]:
        yield Row(f"`count {bound}`", primality("count", bound), {"primecount": process("primecount", bound, "-t1")}, repeats=repeats)
    yield Row("`nth 1e13`", primality("nth", "1e13"), {"`primecount --nth-prime`": process("primecount", "--nth-prime", "1e13", "-t1")}, repeats=3)
    yield Row("`count 1e16`, two threads", primality("count", "1e16", threads=2), {"our one thread": primality("count", "1e16")}, repeats=3, cores=2, peers_follow_backend=True)


def next_primes(starts: list[int]) -> list[int]:
    return [int(gmpy2.next_prime(start)) for start in starts]


def nearest_primes() -> Iterator[Row]:
    for bits, count in [(1024, 100), (2048, 30)]:
        starts = odd_numbers(bits, count)
        require([int(output_of(BINARY, "next", str(n))) for n in starts[:5]] == next_primes(starts[:5]), "we agree with GMP")
        ours = in_sequence([primality("next", str(start)) for start in starts])
        yield Row(f"`next` of {count} numbers, {bits} bits, a process each", ours, {"gmpy2 `next_prime`": call(partial(next_primes, starts))}, repeats=3)


def generation() -> Iterator[Row]:
    for bits, flags, count in [("2048", [], 80), ("1024", ["-safe"], 40)]:
        own_flags = ["--bits", bits, *(f"-{flag}" for flag in flags)]
        require(output_of("openssl", "prime", output_of(BINARY, "generate", *own_flags).strip()).endswith(" is prime\n"), "OpenSSL agrees")
        peer = {"`openssl prime -generate`": in_sequence([process("openssl", "prime", "-generate", "-bits", bits, *flags)] * count)}
        yield Row(f"`generate {' '.join(own_flags)}`, {count} runs", in_sequence([primality("generate", *own_flags)] * count), peer, repeats=1)


def dhparam() -> Iterator[Row]:
    """The time of one search varies widely, so each side is the sum of many."""
    flags = ["generate", "--bits", "2048", "--safe", "--format", "dhparam"]
    output_of("openssl", "dhparam", "-check", "-noout", stdin=output_of(BINARY, *flags))
    peer = {"`openssl dhparam`": in_sequence([process("openssl", "dhparam", "2048")] * 20)}
    yield Row("`generate --bits 2048 --format dhparam`, 20 runs", in_sequence([primality(*flags)] * 20), peer, repeats=1)


def first_finds() -> Iterator[Row]:
    def search(*ranges: str) -> Side:
        return primality("search", "k*2^n+1", *(f"--for={each}" for each in ranges), "--first", "k")

    swapped = {"the two `--for` swapped": search("n=1..4000", "k=3..41:2")}
    yield Row("`--first k` on k*2^n+1, k=3..41:2, n=1..4000", search("k=3..41:2", "n=1..4000"), swapped, peers_follow_backend=True)
    fewer = {"a tenth as many k": search("n=1..1000", "k=3..20001:2")}
    yield Row("`--first k` on k*2^n+1, n=1..1000, k=3..200001:2", search("n=1..1000", "k=3..200001:2"), fewer, repeats=3, peers_follow_backend=True)


GROUPS = [ranges, counts, first_finds, nearest_primes, generation, dhparam]
