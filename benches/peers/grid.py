"""The time of each classic method for one number of a file, at every size, beside a Miller-Rabin loop on GMP."""

import os
import subprocess
from collections.abc import Callable
from functools import cache
from pathlib import Path

from rows_test import odd_numbers, primes
from timing import ALL_CORES, BINARY, ROOT, SCRATCH, Side, output_of, primality, process, require, table_head, write_numbers

# The sizes on both sides of each change of ring would show a cliff.
SIZES = [32, 40, 50, 51, 64, 65, 80, 83, 84, 100, 128, 129, 160, 192, 256, 257, 384, 512, 768, 1024, 2048, 4096]
ROUNDS = "10"
METHODS = ["trial", "sieve", "aks", "fermat", "ss", "mr", "bpsw", "auto"]
# The time of these methods grows quickly. For each practical size, they get only so many numbers.
COUNTS_OF_SLOW_METHODS = {
    "trial": {32: 20_000, 40: 2000, 50: 60, 51: 40, 64: 1, 65: 1},
    "sieve": {32: 2000, 40: 200, 50: 10, 51: 10, 64: 1},
    "aks": {32: 100, 40: 40, 50: 20, 51: 20, 64: 8, 65: 8, 80: 3, 83: 3, 84: 3, 100: 1, 128: 1, 129: 1},
}


@cache
def gmp_loop() -> Path:
    SCRATCH.mkdir(parents=True, exist_ok=True)
    program = SCRATCH / "gmp_miller_rabin"
    subprocess.run(["cc", "-O2", ROOT / "benches/peers/gmp_miller_rabin.c", "-lgmp", "-o", program], check=True)
    return program


def arguments(method: str, path: Path) -> list[str | Path]:
    rounds = ["--rounds", ROUNDS] if method in ("fermat", "ss", "mr") else []
    return ["test", path, "--only", "prime", "--method", method, *rounds]


def in_microseconds(seconds: float) -> str:
    microseconds = seconds * 1e6
    return f"{microseconds:.3g}" if microseconds < 999 else f"{microseconds:,.0f}"


def table_row(bits: int, numbers: list[int]) -> str:
    path = write_numbers("grid.txt", numbers)
    require(output_of(BINARY, *arguments("mr", path)) == output_of(gmp_loop(), path, ROUNDS), f"we agree with GMP at {bits} bits")
    sides: dict[str, tuple[Side, int]] = {"GMP": (process(gmp_loop(), path, ROUNDS), len(numbers))}
    for method in METHODS:
        count = COUNTS_OF_SLOW_METHODS.get(method, {bits: len(numbers)}).get(bits)
        if count is not None:
            sides[method] = (primality(*arguments(method, write_numbers(f"grid-{method}.txt", numbers[:count]))), count)
    runs = [[side() / count for side, count in sides.values()] for _ in range(3)]
    best = dict(zip(sides, map(min, zip(*runs))))
    cells = [in_microseconds(best[name]) if name in best else "" for name in [*METHODS, "GMP"]]
    return f"| {bits} | {' | '.join(cells)} | {best['mr'] / best['GMP']:.2f} |"


def print_table() -> None:
    os.sched_setaffinity(0, ALL_CORES[-1:])
    kinds: list[tuple[str, Callable[[int, int], list[int]], int]] = [("primes", primes, 100_000), ("random odd numbers", odd_numbers, 800_000)]
    for kind, make, count_at_64_bits in kinds:
        print(f"\nMicroseconds for each number in a file of {kind}, with {ROUNDS} rounds where a method has them:\n")
        print(table_head("Bits", *(f"`{method}`" for method in METHODS), "GMP loop", "`mr` over GMP"))
        for bits in SIZES:
            count = max(4, int(count_at_64_bits / max(1, bits / 64) ** 2.3))
            print(table_row(bits, make(bits, count)), flush=True)
    os.sched_setaffinity(0, ALL_CORES)
