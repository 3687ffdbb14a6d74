"""The rows for `primality test`."""

import random
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path

import flint
import gmpy2
from timing import BINARY, EXAMPLES, SCRATCH, Row, Side, call, output_of, primality, process, require, write_numbers

# Bits, then how many primes and how many random odd numbers. Sizes between the round ones would show a cliff.
FILES = [(256, 8000, 200_000), (300, 8000, 200_000), (1024, 600, 20_000), (1500, 240, 10_000), (2048, 128, 6000), (3000, 48, 2000)]
SINGLES = [(128, 4000), (192, 2000), (256, 2000), (300, 2000), (384, 1000), (512, 600), (768, 300), (1024, 200), (1500, 60), (2048, 32), (3000, 12), (4096, 6)]


def odd_numbers(bits: int, count: int) -> list[int]:
    draws = random.Random(bits)
    return [draws.getrandbits(bits) | 1 << (bits - 1) | 1 for _ in range(count)]


@cache
def primes(bits: int, count: int) -> list[int]:
    """Found by GMP, and kept on disk between runs."""
    name = f"primes-{bits}-{count}.txt"
    if not (SCRATCH / name).exists():
        write_numbers(name, [gmpy2.next_prime(start) for start in odd_numbers(bits, count)])
    return [int(line) for line in (SCRATCH / name).read_text().split()]


def in_memory(numbers: list[int]) -> dict[str, Side]:
    for_gmp, for_flint = list(map(gmpy2.mpz, numbers)), list(map(flint.fmpz, numbers))
    return {
        "gmpy2": call(lambda: [gmpy2.is_prime(n, 1) for n in for_gmp]),
        "python-flint": call(lambda: [n.is_probable_prime() for n in for_flint]),
    }


def modular_powers(powers: list[tuple[int, int, int]]) -> dict[str, Side]:
    for_gmp, for_flint = ([list(map(integer, power)) for power in powers] for integer in (gmpy2.mpz, flint.fmpz))
    return {
        "gmpy2 `powmod`": call(lambda: [gmpy2.powmod(*power) for power in for_gmp]),
        "python-flint `pow`": call(lambda: [pow(*power) for power in for_flint]),
    }


def file_row(kind: str, bits: int, numbers: list[int]) -> Row:
    path = write_numbers("file.txt", numbers)
    expected = [str(int(gmpy2.is_prime(n, 1))) for n in numbers]
    require(output_of(BINARY, "test", path, "--format", "bit").split() == expected, f"we agree with GMP at {bits} bits")
    return Row(f"file of {len(numbers):,} {kind}, {bits} bits", primality("test", path), in_memory(numbers), repeats=5)


def words() -> Iterator[Row]:
    files = [
        ("5 million odd 64-bit numbers", odd_numbers(64, 5_000_000)),
        ("a million 32-bit primes", primes(32, 1_000_000)),
        ("the numbers up to 10 million", list(range(1, 10_000_001))),
    ]
    for name, numbers in files:
        path = write_numbers("words.txt", numbers)
        same = output_of(BINARY, "test", path, "--only", "prime") == output_of(EXAMPLES / "word_filter", path)
        require(same, "we agree with machine-prime")
        peer = {"machine-prime filter": process(EXAMPLES / "word_filter", path)}
        yield Row(f"file of {name}, `--only prime`", primality("test", path, "--only", "prime"), peer, repeats=9)


def formats() -> Iterator[Row]:
    path = write_numbers("words.txt", odd_numbers(64, 2_000_000))
    peer = {"our `--format text`": primality("test", path)}
    yield Row("`--format jsonl` on 2 million odd 64-bit numbers", primality("test", path, "--format", "jsonl"), peer, peers_follow_backend=True)


def two_words() -> Iterator[Row]:
    def on_file(bits: int) -> Side:
        return primality("test", "--only", "prime", write_numbers(f"odd-{bits}", odd_numbers(bits, 1_000_000)))

    peer = {"our file of 64 bits": on_file(64)}
    for bits in (65, 81, 128):
        yield Row(f"file of a million odd numbers, {bits} bits", on_file(bits), peer, peers_follow_backend=True)


def files() -> Iterator[Row]:
    for bits, prime_count, odd_count in FILES:
        yield file_row("primes", bits, primes(bits, prime_count))
        yield file_row("odd numbers", bits, odd_numbers(bits, odd_count))


def in_process(path: Path) -> float:
    return float(output_of(EXAMPLES / "in_process", path))


def singles() -> Iterator[Row]:
    for bits, count in SINGLES:
        numbers = primes(bits, count)
        ours = partial(in_process, write_numbers("file.txt", numbers))
        yield Row(f"{count:,} primes one at a time, {bits} bits", ours, in_memory(numbers))


def threads() -> Iterator[Row]:
    path = write_numbers("file.txt", primes(2048, 128) * 4)
    yield Row("two threads on 512 primes, 2048 bits", primality("test", path, threads=2), {"our one thread": primality("test", path)}, cores=2, peers_follow_backend=True)


def start_up() -> Iterator[Row]:
    yield Row("`test 97`, whole process", process(BINARY, "test", "97"), {"`factor 97`": process("factor", "97")}, repeats=300, cores=2)


GROUPS = [words, formats, two_words, files, singles, threads, start_up]
