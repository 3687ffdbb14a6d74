"""The rows of `factor`."""

import random
import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import flint
import gmpy2
from timing import BINARY, Row, Side, call, output_of, primality, require, write_numbers


def factor_in_perl(path: Path) -> float:
    """Without Perl's start-up or its reading, where ours are counted."""
    script = "my @n = map { $_ + 0 } <>; my $started = time; my @f; @f = factor($_) for @n; print time - $started"
    return float(output_of("perl", "-MMath::Prime::Util=factor", "-MTime::HiRes=time", "-e", script, path))


def factor_words() -> Iterator[Row]:
    generator = random.Random(64)
    numbers = [generator.getrandbits(63) | 1 << 63 for _ in range(50_000)]
    path = write_numbers("words-to-factor", numbers)
    require(output_of(BINARY, "factor", path) == output_of("factor", stdin=path.read_text()), "GNU factor agrees")
    peers: dict[str, Side] = {
        "python-flint": call(lambda: [flint.fmpz(n).factor() for n in numbers]),
        "Math::Prime::Util": partial(factor_in_perl, path),
    }
    yield Row("`factor` 50,000 numbers, 64 bits", primality("factor", path), peers, repeats=5)


def gmp_ecm(path: Path, b1: int) -> None:
    """It goes on to the next number once it has a factor. Its status tells what it found, and not an error."""
    run = subprocess.run(["ecm", "-one", "-c", "100000", "-inp", path, str(b1)], capture_output=True, text=True, check=False)
    require(run.stdout.count("Factor found") == len(path.read_text().split()), "GMP-ECM splits every number")


def factor_by_curves() -> Iterator[Row]:
    generator = random.Random(72)

    def prime(bits: int) -> int:
        return int(gmpy2.next_prime(generator.getrandbits(bits - 2) | 3 << bits - 2))

    path = write_numbers("products-to-factor", [prime(72) * prime(260) for _ in range(30)])
    peers = {f"GMP-ECM, B1 = {b1}": call(partial(gmp_ecm, path, b1)) for b1 in [11_000, 25_000]}
    yield Row("a 72-bit factor of 30 numbers, 332 bits", primality("factor", path), peers, repeats=1)


def factor_in_pari(path: Path) -> float:
    """Without its start-up or its reading, where ours are counted."""
    script = f'v = readvec("{path}"); t = getwalltime(); apply(factor, v); print(getwalltime() - t)'
    return float(output_of("gp", "-q", "-D", "parisize=256M", "-D", "nbthreads=1", stdin=script)) / 1000


def semiprime(digits: int, generator: random.Random) -> int:
    first = int(gmpy2.next_prime(generator.randrange(3 * 10 ** (digits // 2 - 1), 10 ** (digits // 2))))
    return first * int(gmpy2.next_prime(generator.randrange(2 * 10 ** (digits - 1) // first, 10**digits // first)))


def quadratic_sieve() -> Iterator[Row]:
    def row(work: str, numbers: list[int], repeats: int) -> Row:
        path = write_numbers("for-the-sieve", numbers)
        return Row(f"`factor` {work}", primality("factor", path), {"PARI/GP": partial(factor_in_pari, path)}, repeats)

    generator = random.Random(44)
    for digits, count in [(22, 500), (25, 400), (30, 200), (35, 60), (40, 30), (45, 10), (50, 4), (55, 2), (60, 2), (65, 1), (70, 1)]:
        numbers = [semiprime(digits, generator) for _ in range(count)]
        yield row(f"{count} semiprimes of {digits} digits", numbers, 3 if digits <= 50 else 1)
    for digits, count in [(30, 1000), (40, 200)]:
        yield row(f"{count} random numbers of {digits} digits", [generator.randrange(10 ** (digits - 1), 10**digits) for _ in range(count)], 3)
    arguments = ["factor", str(semiprime(60, generator))]
    yield Row("a semiprime of 60 digits, two threads", primality(*arguments, threads=2), {"our one thread": primality(*arguments)}, 3, cores=2, peers_follow_backend=True)


GROUPS = [factor_words, factor_by_curves, quadratic_sieve]
