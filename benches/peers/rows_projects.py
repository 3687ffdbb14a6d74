"""The rows of whole projects: conjectures, deep sieves and proofs of powers."""

import resource
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial

import gmpy2
from timing import BINARY, SCRATCH, Row, Side, call, output_of, primality, require


def first_primes(last_k: int, last_n: int) -> list[str]:
    first_n = ((k, next((n for n in range(1, last_n + 1) if gmpy2.is_prime((k << n) + 1, 1)), None)) for k in range(1, last_k + 1, 2))
    return [f"{k} {n}" for k, n in first_n if n is not None]


def conjecture() -> Iterator[Row]:
    def search(last_k: int) -> list[str]:
        return ["search", "k*2^n+1", f"--for=k=1..{last_k}:2", "--for=n=1..2500", "--first", "k", "--print", "k,n"]

    require(output_of(BINARY, *search(999)).splitlines() == first_primes(999, 2500), "we agree with GMP")
    peer = {"a loop on gmpy2": call(partial(first_primes, 99_999, 2500))}
    yield Row("`--first k` on k*2^n+1, k=1..99999:2, n=1..2500", primality(*search(99_999)), peer, repeats=1)


def srsieve2(first: int, last: int) -> float:
    """It sleeps while it waits for its own threads, so only its time on the CPU counts."""
    with tempfile.TemporaryDirectory() as folder:
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        subprocess.run(["srsieve2", "-W1", f"-n{first}", f"-N{last}", "-P1e8", "-s1281*2^n+1"], cwd=folder, check=True, capture_output=True)
        return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


def deep_sieves() -> Iterator[Row]:
    def sieve(k: str, first: int, last: int) -> Side:
        return primality("search", "k*2^n+1", f"--for=k={k}", f"--for=n={first}..{last}", "--sieve-only", "--depth", "1e8")

    for first, last in [(25_000, 50_000), (1_000_000, 2_000_000)] if shutil.which("srsieve2") else []:
        peer: dict[str, Side] = {"`srsieve2`": partial(srsieve2, first, last)}
        yield Row(f"sieve 1281*2^n+1 to 10^8, n={first}..{last}", sieve("1281", first, last), peer, repeats=2)
    one = {"one of them": sieve("1281", 25_000, 50_000)}
    yield Row("sieve 100 sequences to 10^8, n=25000..50000", sieve("1201..1399:2", 25_000, 50_000), one, repeats=1, peers_follow_backend=True)


def power_proofs() -> Iterator[Row]:
    folder = SCRATCH / "proofs"

    def with_proof(*test: str) -> float:
        shutil.rmtree(folder, ignore_errors=True)
        return primality(*test, "--proofs", folder)()

    def check() -> float:
        return primality("verify", "--power", *folder.iterdir())()

    for number, method in [("2^500009-1", "prp"), ("3*2^500004+1", "proth"), ("2*3^315500-1", "prp")]:
        test = ["test", number, "--method", method]
        plain = {"the plain test": primality(*test)}
        yield Row(f"`{method}` on `{number}` with a proof", partial(with_proof, *test), plain, repeats=3, peers_follow_backend=True)
        yield Row("checking that proof", check, plain, repeats=1, peers_follow_backend=True)


GROUPS = [conjecture, deep_sieves, power_proofs]
