"""The rows for huge numbers, AKS and pseudoprimes."""

from collections.abc import Iterator
from functools import partial

import gmpy2
from rows_test import modular_powers, odd_numbers
from timing import BINARY, Row, call, output_of, primality, require, write_numbers


def lucas_lehmer(exponent: int) -> None:
    modulus, term = gmpy2.mpz(2) ** exponent - 1, gmpy2.mpz(4)
    for _ in range(exponent - 2):
        term = term * term - 2
        term = (term & modulus) + (term >> exponent)
        if term >= modulus:
            term -= modulus
    require(term == 0, "GMP finds the Mersenne prime")


def special_forms() -> Iterator[Row]:
    for exponent in (86243, 216091):
        text = f"2^{exponent}-1"
        yield Row(f"`{text}`", primality("test", text, "--check"), {"Lucas-Lehmer on gmpy2": call(partial(lucas_lehmer, exponent))}, repeats=1)
    n = 3 * 2**42294 + 1
    yield Row("`3*2^42294+1`", primality("test", "3*2^42294+1", "--check"), modular_powers([(5, n >> 1, n)]), repeats=1)


def strong_tests() -> Iterator[Row]:
    """A composite takes as long as a prime here. The base is of full size, so neither side has a short cut."""
    cases = [(f"{bits:,} bits", odd_numbers(bits, 1)[0]) for bits in (8192, 16384)]
    for name, n in [*cases, ("`10^9999+33603`", 10**9999 + 33603), ("100,000 bits", odd_numbers(100_000, 1)[0])]:
        ours = primality("test", write_numbers("file.txt", [n]), "--method", "mr", "--rounds", "1")
        peers = modular_powers([(n // 3 + 12345, n >> 1, n)])
        yield Row(f"one strong test, {name}", ours, peers, repeats=7 if n.bit_length() < 20_000 else 1)


def aks_in_perl(n: int) -> float:
    """Without Perl's start-up, where ours is counted."""
    script = f'my $started = time; is_aks_prime("{n}") or die; print time - $started'
    return float(output_of("perl", "-MMath::Prime::Util::GMP=is_aks_prime", "-MTime::HiRes=time", "-e", script))


def aks() -> Iterator[Row]:
    for text, n in [("10^18+3", 10**18 + 3), ("10^30+57", 10**30 + 57)]:
        yield Row(f"`aks` on `{text}`", primality("test", text, "-m", "aks", "--check"), {"`is_aks_prime`": partial(aks_in_perl, n)}, repeats=3)


def pseudoprimes() -> Iterator[Row]:
    for flags, count in [([], "38975"), (["--carmichael"], "3605")]:
        arguments = ["pseudoprimes", "1e11", "--count", *flags]
        require(output_of(BINARY, *arguments).strip() == count, "we find the published count")
        yield Row(f"`{' '.join(arguments)}`", primality(*arguments), {"our `count -m sieve 1e11`": primality("count", "-m", "sieve", "1e11")}, repeats=1)


def long_gcd() -> Iterator[Row]:
    """The inverse and the Jacobi symbol take the same steps."""
    text = "gcd(3^6309298+2,7^3562072+4)"
    yield Row(f"`{text}`, ten million bits", primality("test", text), {"gmpy2": call(lambda: gmpy2.gcd(gmpy2.mpz(3) ** 6309298 + 2, gmpy2.mpz(7) ** 3562072 + 4))}, repeats=3)


GROUPS = [special_forms, long_gcd, strong_tests, aks, pseudoprimes]
