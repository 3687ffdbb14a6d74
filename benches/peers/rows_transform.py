"""Times in units: plain GMP squarings of a random number of the same size, for each bit or step."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import gmpy2
from growth import seconds_per_squaring
from timing import BACKENDS, Side, in_units, on_backend, primality, table_head, titles_by_backend

FERMAT = ["-m", "fermat", "--bases", "3", "--check"]
REPEATS = 3


@dataclass(frozen=True)
class UnitRow:
    work: str
    bits: int
    ours: Side
    # The squarings that the time is divided among.
    steps: int
    # The peer's figure from a Zen 4 with AVX-512. The peer is not run here.
    stated: str


def whole_test(text: str, bits: int, stated: str, flags: Sequence[str] = ("--check",)) -> UnitRow:
    return UnitRow(f"{'Fermat on ' if flags is FERMAT else ''}`{text}`", bits, primality("test", text, *flags), bits, stated)


def one_squaring(exponent: int, stated: str, threads: int = 1) -> UnitRow:
    work = f"one squaring modulo 2^{exponent}-1{', two threads' if threads > 1 else ''}"
    return UnitRow(work, exponent, lambda: seconds_per_squaring(exponent, threads), 1, stated)


TRANSFORMS = [
    whole_test("2^86243-1", 86243, "0.059"),
    whole_test("3*2^80190+1", 80192, "0.065"),
    one_squaring(1257787, "0.063"),
    one_squaring(6972593, "0.044"),
    one_squaring(6972593, "0.026", threads=2),
    whole_test("2*3^43956+1", 69670, "0.067", FERMAT),
    whole_test("1534^4096+1", 43348, "0.072", FERMAT),
    whole_test("(2^42737+1)/3", 42736, "", FERMAT),
    whole_test("10^9999+33603", 33216, "0.22", FERMAT),
    whole_test("fib(81839)", 56815, "0.28", FERMAT),
]

PROOFS = [
    whole_test("2*3^43956+1", 69670, "0.08"),
    whole_test("1534^4096+1", 43348, "0.12"),
    whole_test("2*3^49340-1", 78204, "0.16"),
    whole_test("6380!+1", 71443, "0.39"),
    whole_test("3507!-1", 36247, "1.4"),
    whole_test("18523#+1", 26580, "3.0"),
]

# A search is counted in squarings of this size.
SEARCH_BITS = 100_000


def search(forms: list[str], values: str, stated: str, threads: int = 1) -> UnitRow:
    work = f"{' and '.join(f'`{form}`' for form in forms)}, {values}{', two threads' if threads > 1 else ''}"
    return UnitRow(work, SEARCH_BITS, primality("search", *forms, "--for", values, threads=threads), 1, stated)


SEARCHES = [
    search(["1281*2^n+1"], "n=1000..12000", "77,000"),
    search(["1281*2^n+1"], "n=1000..12000", "", threads=2),
    search(["2*3^n+1"], "n=1000..10000", "120,000"),
    search(["k*2^2000+1", "k*2^2000-1"], "k=3..600003:6", ""),
]


def unit_seconds(bits: int) -> float:
    """A mean over half a second, since our side is a mean too."""
    value = gmpy2.mpz_urandomb(gmpy2.random_state(1), bits)
    started = time.perf_counter()
    count = 0
    while time.perf_counter() - started < 0.5:
        _ = value * value
        count += 1
    return (time.perf_counter() - started) / count


def shown(units: float) -> str:
    return f"{units:.3g}" if units < 1000 else f"{round(units, -2):,.0f}"


def print_table(peer: str, rows: Sequence[UnitRow]) -> None:
    print()
    print(table_head("Work", "Time", *titles_by_backend("Units"), f"{peer}, as stated"))
    for row in rows:
        rounds = [[unit_seconds(row.bits), *(on_backend(backend, row.ours) for backend in BACKENDS)] for _ in range(REPEATS)]
        unit, *ours = map(min, zip(*rounds))
        units = " | ".join(shown(seconds / row.steps / unit) for seconds in ours)
        print(f"| {row.work} | {in_units(ours[0])} | {units} | {row.stated} |", flush=True)
