"""Times two sides in turn and prints their ratio."""

import os
import subprocess
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BINARY = str(ROOT / "target/release/primality")
EXAMPLES = ROOT / "target/release/examples"
SCRATCH = ROOT / "target/peers"
ALL_CORES = sorted(os.sched_getaffinity(0))

# A side does its work once and returns the seconds that it took.
Side = Callable[[], float]


@dataclass(frozen=True)
class Row:
    work: str
    ours: Side
    # The fastest of these counts.
    peers: dict[str, Side]
    target: float | None
    repeats: int = 7
    cores: int = 1


def call(work: Callable[[], object]) -> Side:
    def side() -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    return side


def process(*command: str | Path) -> Side:
    """The whole process, with its output thrown away."""
    return call(lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))


def output_of(*command: str | Path, stdin: str | None = None) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True, input=stdin).stdout


def primality(*arguments: str | Path, threads: int = 1) -> Side:
    return process(BINARY, *arguments, "--threads", str(threads))


def require(condition: bool, claim: str) -> None:
    """A time counts only if both sides gave the same answers."""
    if not condition:
        raise SystemExit(f"not true: {claim}")


def write_numbers(name: str, numbers: Sequence[object]) -> Path:
    SCRATCH.mkdir(parents=True, exist_ok=True)
    path = SCRATCH / name
    path.write_text("".join(f"{number}\n" for number in numbers))
    return path


def in_units(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def measure(row: Row) -> str:
    """Pins both sides to the same cores, alternates them, and keeps each one's best."""
    os.sched_setaffinity(0, ALL_CORES[-row.cores :])
    sides = [row.ours, *row.peers.values()]
    rounds = [[side() for side in sides] for _ in range(row.repeats)]
    os.sched_setaffinity(0, ALL_CORES)
    ours, *others = map(min, zip(*rounds))
    best, name = min(zip(others, row.peers))
    ratio = ours / best
    target = "" if row.target is None else f"{row.target}{'' if ratio <= row.target else ', **missed**'}"
    return f"| {row.work} | {in_units(ours)} | {name} | {in_units(best)} | {ratio:.2f} | {target} |"
