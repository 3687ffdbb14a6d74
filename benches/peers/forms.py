"""The time of a squaring modulo k*b^n+c over that modulo a Mersenne number of the same size, at seeded random points."""

import json
import math
import os
import random
import subprocess
import time
from dataclasses import dataclass

import gmpy2
from timing import ALL_CORES, BINARY, SCRATCH, in_units, table_head

POINTS = 40
REPEATS = 2
SECONDS_TO_CHECKPOINT = 0.5


@dataclass(frozen=True)
class Form:
    k: int
    b: int
    n: int
    c: int

    def __str__(self) -> str:
        return f"{'' if self.k == 1 else f'{self.k}*'}{self.b}^{self.n}{self.c:+}"

    def bits(self) -> int:
        return math.ceil(math.log2(self.k) + self.n * math.log2(self.b))


def random_form(draws: random.Random) -> Form:
    """Each part is uniform in its logarithm. The number is coprime to 6, since otherwise its test would end at once."""

    def between(least: float, most: float) -> int:
        return round(math.exp(draws.uniform(math.log(least), math.log(most))))

    bits, b = between(20_000, 4_000_000), between(2, 2e9)
    while True:
        k, c = draws.choice([1, between(2, 1e6), between(2, 1e6)]), draws.choice([1, -1, 1, -1, between(2, 1000)])
        form = Form(k, b, int(bits / math.log2(b)), c)
        if math.gcd(k * pow(b, form.n, 6) + c, 6) == 1 and math.gcd(k * b, c) == 1:
            return form


def seconds_per_squaring(form: Form) -> float:
    """From the squarings of a Fermat test that are done at its first checkpoint, or from the whole test if it ends sooner."""
    SCRATCH.mkdir(parents=True, exist_ok=True)
    for left_over in SCRATCH.glob("*sweep*"):
        left_over.unlink()
    progress = SCRATCH / "sweep.progress"
    flags = ["-m", "prp", "-j", "1", "--checkpoint-interval", f"{SECONDS_TO_CHECKPOINT}s", "-o", str(SCRATCH / "sweep")]
    started = time.perf_counter()
    with subprocess.Popen([BINARY, "test", str(form), *flags], stderr=subprocess.DEVNULL) as run:
        while run.poll() is None:
            try:
                counts: list[int] = json.loads(progress.read_text().splitlines()[1])["marks"][0]["steps"]
            except FileNotFoundError:
                counts = []
            # A loop that has ended saves only one count.
            if len(counts) < 2:
                time.sleep(0.002)
                continue
            run.kill()
            steps, steps_left = counts
            # A step is several squarings. The count of steps is rounded up, and the extra steps take no time.
            squarings_left: int = steps_left * round(form.bits() / steps)
            return SECONDS_TO_CHECKPOINT / (form.bits() - squarings_left)
    return (time.perf_counter() - started) / form.bits()


def print_table() -> None:
    draws = random.Random(43)
    os.sched_setaffinity(0, ALL_CORES[-1:])
    print()
    print(table_head("Work", "Bits", "One squaring", "Over 2^n-1"))
    for form in sorted((random_form(draws) for _ in range(POINTS)), key=lambda form: form.b):
        mersenne = Form(1, 2, int(gmpy2.next_prime(form.bits())), -1)
        runs = [(seconds_per_squaring(form), seconds_per_squaring(mersenne)) for _ in range(REPEATS)]
        seconds, of_mersenne = map(min, zip(*runs))
        print(f"| `{form}` | {form.bits():,} | {in_units(seconds)} | {seconds / of_mersenne:.2f} |", flush=True)
    os.sched_setaffinity(0, ALL_CORES)
