"""The rows for `prove` and `verify`."""

import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from rows_search import in_sequence
from rows_test import primes
from timing import BINARY, SCRATCH, Row, Side, output_of, primality, require, write_numbers


def gp(script: str) -> str:
    return output_of("gp", "-q", "-s", "2000000000", "-D", "nbthreads=1", stdin=script)


def seconds_in_gp(set_up: str, work: str) -> float:
    """Without PARI's start-up, where ours is counted."""
    return float(gp(f"{set_up}; started = getwalltime(); {work}; print(getwalltime() - started)")) / 1000


def proofs() -> Iterator[Row]:
    for bits, count in [(332, 20), (1024, 6), (1330, 4), (2048, 3)]:
        numbers = primes(bits, count)
        ours = in_sequence([primality("prove", str(n)) for n in numbers])
        peer = partial(seconds_in_gp, f"numbers = {numbers}", "apply(primecert, numbers)")
        yield Row(f"`prove` {count} primes, {bits} bits", ours, {"`primecert`": peer}, repeats=3 if bits < 1000 else 1)

    path = SCRATCH / "certificate.gp"
    output_of(BINARY, "prove", str(primes(2048, 3)[0]), "--format", "pari", "-o", path)
    peer = partial(seconds_in_gp, f'certificate = read("{path}")', "primecertisvalid(certificate)")
    require(gp(f'print(primecertisvalid(read("{path}")))').strip() == "1", "PARI accepts our certificate")
    yield Row("`verify`, 2048 bits", primality("verify", path), {"`primecertisvalid`": peer})


def long_proof() -> Iterator[Row]:
    peer = partial(seconds_in_gp, "n = 10^1000+453", "primecert(n)")
    yield Row("`prove 10^1000+453`", primality("prove", "10^1000+453"), {"`primecert`": peer}, repeats=1)


def provable_in_perl(path: Path) -> float:
    """Without Perl's start-up or its reading, where ours are counted."""
    script = "chomp(my @n = <>); my $started = time; is_provable_prime($_) == 2 or die for @n; print time - $started"
    return float(output_of("perl", "-MMath::Prime::Util::GMP=is_provable_prime", "-MTime::HiRes=time", "-e", script, path))


def batch_proofs() -> Iterator[Row]:
    for digits, count in [(26, 2000), (30, 2000), (40, 600), (50, 300), (60, 200), (75, 100), (100, 60), (300, 8), (600, 3)]:
        numbers = primes(int(digits * math.log2(10)), count)
        path = write_numbers("to-prove", numbers)
        peers: dict[str, Side] = {"`is_provable_prime`": partial(provable_in_perl, path)}
        # On shorter primes PARI is several times slower than the other peer.
        if digits >= 75:
            peers["`primecert`"] = partial(seconds_in_gp, f"numbers = {numbers}", "apply(primecert, numbers)")
        ours = primality("test", path, "--prove", "--check")
        yield Row(f"`test --prove` on {count} primes of {digits} digits", ours, peers, repeats=3 if digits <= 100 else 1)


GROUPS = [proofs, batch_proofs, long_proof]
