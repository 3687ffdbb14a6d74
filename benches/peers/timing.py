"""Times us and a peer in turn, and prints the ratio with AVX-512 and without."""

import math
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
HAS_AVX512 = "avx512f" in Path("/proc/cpuinfo").read_text().split()
# Everything that the CPU has, and the same without AVX-512 where that differs.
BACKENDS = ["auto", "avx2"] if HAS_AVX512 else ["auto"]

# A side does its work once and returns the seconds that it took.
Side = Callable[[], float]


@dataclass(frozen=True)
class Row:
    work: str
    ours: Side
    # The fastest of these counts.
    peers: dict[str, Side]
    repeats: int = 7
    cores: int = 1
    # Whether the peers are limited to the same instructions as we are.
    peers_follow_backend: bool = False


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


def table_head(*titles: str) -> str:
    """Columns of figures are aligned to the right."""
    alignments = ["---" if title in ("Work", "Peer") else "--:" for title in titles]
    return f"| {' | '.join(titles)} |\n|{'|'.join(alignments)}|"


def titles_by_backend(title: str) -> list[str]:
    return [title if backend == "auto" else f"{title}, {backend.upper()}" for backend in BACKENDS]


def on_backend(backend: str, side: Side) -> float:
    os.environ["PRIMALITY_BACKEND"] = backend
    try:
        return side()
    finally:
        del os.environ["PRIMALITY_BACKEND"]


def measure(row: Row) -> str:
    """Pins all sides to the same cores, runs them in turn, and keeps each one's best."""
    sides = {("ours", backend): row.ours for backend in BACKENDS}
    for name, peer in row.peers.items():
        sides |= {(name, backend): peer for backend in (BACKENDS if row.peers_follow_backend else BACKENDS[:1])}
    os.sched_setaffinity(0, ALL_CORES[-row.cores :])
    rounds = [[on_backend(backend, side) for (_, backend), side in sides.items()] for _ in range(row.repeats)]
    os.sched_setaffinity(0, ALL_CORES)
    best = dict(zip(sides, map(min, zip(*rounds))))
    seconds, name = min((best[name, "auto"], name) for name in row.peers)
    of_peers = {backend: min(best.get((peer, backend), seconds) for peer in row.peers) for backend in BACKENDS}
    ratios = " | ".join(f"{best['ours', backend] / of_peers[backend]:.2f}" if of_peers[backend] < math.inf else "" for backend in BACKENDS)
    return f"| {row.work} | {in_units(best['ours', 'auto'])} | {name} | {in_units(seconds)} | {ratios} |"
