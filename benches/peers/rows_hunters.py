"""The rows beside the prime hunters' programs. Each of those runs only if it is on the path."""

import math
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import gmpy2
from growth import seconds_per_squaring
from rows_test import odd_numbers
from timing import BINARY, Row, Side, output_of, primality, require, write_numbers

# PFGW has no Gerbicz check, so PRST does without it too. Our times include ours.
PRST_FERMAT = ["-fermat", "a", "3", "-check", "strong", "disable"]


def is_limited_to_avx2() -> bool:
    return os.environ.get("PRIMALITY_BACKEND") == "avx2"


def in_fresh_folder(*command: str | Path) -> float:
    """These programs resume from the files that they leave. Their status tells the verdict, and not an error."""
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - started
    require(re.search("prime|PRP|composite", run.stdout) is not None, f"{command[0]} gives a verdict")
    return seconds


def pfgw(*arguments: str | Path) -> float:
    """It has no flag that turns AVX-512 off."""
    return math.inf if is_limited_to_avx2() else in_fresh_folder("pfgw64", "-f0", *arguments)


def prst_options(threads: int = 1) -> list[str]:
    return ["-d", "-t", str(threads), *(["-cpu", "FMA3"] if is_limited_to_avx2() else [])]


def prst(*arguments: str | Path) -> float:
    return in_fresh_folder("prst", *arguments, *prst_options())


def row(work: str, ours: Side, peers: dict[str, Side], repeats: int = 3, cores: int = 1) -> Iterator[Row]:
    """A peer's name lists the programs that it needs."""
    present = {name: side for name, side in peers.items() if all(map(shutil.which, re.findall("`(.*?)`", name)))}
    if present:
        yield Row(work, ours, present, repeats, cores, peers_follow_backend=True)
    else:
        print(f"no peer on the path for {work}", file=sys.stderr)


def whole_tests() -> Iterator[Row]:
    for text, side in [
        ("2^86243-1", "-tp"),
        ("3*2^80190+1", "-t"),
        ("2*3^43956+1", "-t"),
        ("1534^4096+1", "-t"),
        ("2*3^49340-1", "-tp"),
        ("6380!+1", "-t"),
        ("3507!-1", "-tp"),
    ]:
        # For a Mersenne number, the peers' Fermat test stands for the Lucas-Lehmer test.
        is_mersenne = text.startswith("2^")
        peers: dict[str, Side] = {
            "`pfgw64`": partial(pfgw, "-b3" if is_mersenne else side, f"-q{text}"),
            "`prst`": partial(prst, text, *(PRST_FERMAT if is_mersenne else [])),
        }
        yield from row(f"proof of `{text}`", primality("test", text, "--check"), peers)
    large_bases = ["100*1030^9991-1", "2*3001^8006-1", "1000030^4096+1", "123456790^4096+1"]
    for text in ["21181*2^200012+1", "2996863034895*2^100000+1", *large_bases, "10^9999+33603", "fib(81839)"]:
        spelt = str(gmpy2.fib(81839)) if text.startswith("fib") else text
        peers = {"`pfgw64`": partial(pfgw, "-b3", f"-q{spelt}"), "`prst`": partial(prst, spelt, *PRST_FERMAT)}
        yield from row(f"Fermat on `{text}`", primality("test", text, "-m", "prp"), peers)


def prst_seconds_per_squaring(exponent: int, threads: int) -> float:
    """From its first report of progress."""
    command = ["prst", f"2^{exponent}-1", *PRST_FERMAT, "-time", "progress", "1", *prst_options(threads)]
    with tempfile.TemporaryDirectory() as folder, subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE) as run:
        assert run.stdout is not None
        output = b""
        while (found := re.search(rb"time per op: ([\d.]+) ms", output)) is None:
            more = os.read(run.stdout.fileno(), 4096)
            require(more != b"", "prst reports its progress")
            output += more
        run.kill()
    return float(found[1]) / 1000


def squarings() -> Iterator[Row]:
    for exponent, repeats in [(1257787, 3), (6972593, 1), (30402457, 1)]:
        for threads in (1, 2):
            work = f"one squaring modulo 2^{exponent}-1{', two threads' if threads > 1 else ''}"
            peer: Side = partial(prst_seconds_per_squaring, exponent, threads)
            yield from row(work, partial(seconds_per_squaring, exponent, threads), {"`prst`": peer}, repeats, threads)


def on_file(work: str, numbers: Sequence[object]) -> Iterator[Row]:
    path = write_numbers("candidates.txt", numbers)
    peers: dict[str, Side] = {"`pfgw64`": partial(pfgw, "-b3", path), "`prst`": partial(prst, "-batch", path, *PRST_FERMAT)}
    yield from row(f"Fermat on {work}", primality("test", path, "-m", "prp"), peers)


def many_tests() -> Iterator[Row]:
    for n in (5000, 12000):
        sieved = output_of(BINARY, "search", f"k*2^{n}+1", "--for", "k=1001..20001:2", "--sieve-only").splitlines()
        yield from on_file(f"300 sieved k*2^{n}+1", [f"{k}*2^{n}+1" for k in sieved[1:301]])
    yield from on_file("32 odd numbers of 8,192 bits", odd_numbers(8192, 32))


def sieve_and_test(tester: str) -> float:
    """The sieve sleeps while it waits for its own threads, so only its time on the CPU counts."""
    with tempfile.TemporaryDirectory() as folder:
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        sieve = ["srsieve2", "-W1", "-n1000", "-N12000", "-P1e7", "-s1281*2^n+1", "-fA", "-oleft.abc"]
        subprocess.run(sieve, cwd=folder, check=True, capture_output=True)
        seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
        exponents = Path(folder, "left.abc").read_text().splitlines()[1:]
    path = write_numbers("candidates.txt", [f"1281*2^{n}+1" for n in exponents])
    return seconds + (pfgw("-b3", path) if tester == "pfgw64" else prst("-batch", path, *PRST_FERMAT))


def whole_search() -> Iterator[Row]:
    peers: dict[str, Side] = {f"`srsieve2`, then `{tester}`": partial(sieve_and_test, tester) for tester in ("pfgw64", "prst")}
    arguments = ["search", "1281*2^n+1", "--for", "n=1000..12000"]
    yield from row("`search '1281*2^n+1' --for n=1000..12000`", primality(*arguments), peers, repeats=2)


GROUPS = [whole_tests, squarings, many_tests, whole_search]
