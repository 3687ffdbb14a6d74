"""How the time for a squaring grows with the size, in the Lucas-Lehmer test."""

import json
import math
import subprocess
import time

import gmpy2
from timing import BINARY, SCRATCH, in_units, table_head

SIZES = [100_000, 300_000, 1_000_000, 3_000_000, 10_000_000]
CHECKPOINTS_READ = 3


def seconds_per_squaring(exponent: int, threads: int = 1) -> float:
    """From the checkpoints of a real run, or from the whole run if it is short."""
    SCRATCH.mkdir(parents=True, exist_ok=True)
    output, progress = SCRATCH / "growth", SCRATCH / "growth.progress"
    for left_over in SCRATCH.glob("*growth*"):
        left_over.unlink()
    seen: dict[int, float] = {}
    started = time.perf_counter()
    with subprocess.Popen([BINARY, "test", f"2^{exponent}-1", "-m", "lucas-lehmer", "-q", "-j", str(threads), "-o", output]) as run:
        while len(seen) < CHECKPOINTS_READ:
            if run.poll() is not None:
                return (time.perf_counter() - started) / exponent
            try:
                written, text = progress.stat().st_mtime, progress.read_text()
                seen.setdefault(json.loads(text.splitlines()[1])["marks"][-1]["steps"][-1], written)
            except FileNotFoundError:
                pass
            time.sleep(0.1)
        run.kill()
    counted = [steps for steps in seen if steps > 0]
    return (seen[counted[-1]] - seen[counted[0]]) / (counted[-1] - counted[0])


def print_table() -> None:
    print()
    print(table_head("Bits n", "One squaring", "Over n log2(n)"))
    for size in SIZES:
        seconds = seconds_per_squaring(int(gmpy2.next_prime(size)))
        print(f"| {size:,} | {in_units(seconds)} | {seconds / size / math.log2(size) * 1e12:.0f} ps |", flush=True)
