"""The rows of `audit`, and of primes with conditions."""

import base64
import random
from collections.abc import Iterator
from pathlib import Path

import gmpy2
from timing import BINARY, SCRATCH, Row, output_of, primality, process, require, write_numbers


def audit_group() -> Iterator[Row]:
    path = SCRATCH / "group.pem"
    SCRATCH.mkdir(parents=True, exist_ok=True)
    output_of(BINARY, "generate", "--bits", "2048", "--format", "dhparam", "--seed", "1", "-o", path)
    peer = process("openssl", "dhparam", "-check", "-noout", "-in", path)
    yield Row("`audit` a 2048-bit safe-prime group", primality("audit", path), {"OpenSSL": peer})


def public_keys(count: int) -> Path:
    """Each modulus is a product of eight primes, since those are quick to find. It passes every check, at the usual cost."""
    path = SCRATCH / f"keys-{count}"
    if path.exists():
        return path
    generator = random.Random(count)

    def line() -> str:
        modulus = 1
        for _ in range(8):
            modulus *= int(gmpy2.next_prime(generator.getrandbits(251) | 31 << 251))
        fields = [b"ssh-rsa", b"\1\0\1", modulus.to_bytes(257, "big")]
        return "ssh-rsa " + base64.b64encode(b"".join(len(field).to_bytes(4, "big") + field for field in fields)).decode()

    return write_numbers(path.name, [line() for _ in range(count)])


def audit_many_keys() -> Iterator[Row]:
    few, many = public_keys(10_000), public_keys(100_000)
    yield Row("`audit` 100,000 public keys", primality("audit", many), {"ours, on 10,000": primality("audit", few)}, repeats=1, peers_follow_backend=True)


def tuples() -> Iterator[Row]:
    for bounds, repeats in [(["1e10"], 7), (["1e12", "1e12+1e10"], 2), (["1e15", "1e15+1e10"], 2)]:
        twins = ["count", *bounds, "--tuple", "0,2"]
        sieve = ["primesieve", *bounds, "-c2", "--threads=1", "--quiet"]
        require(output_of(BINARY, *twins) == output_of(*sieve), "primesieve agrees")
        yield Row(f"`{' '.join(twins)}`", primality(*twins), {"primesieve": process(*sieve)}, repeats)

    seven = ["list", "1e11", "--tuple", "0,2,6,8,12,18,20"]
    perl = ["perl", "-MMath::Prime::Util=sieve_prime_cluster", "-E", "say for sieve_prime_cluster(0, 100_000_000_000, 2, 6, 8, 12, 18, 20)"]
    require(output_of(BINARY, *seven) == output_of(*perl), "Math::Prime::Util agrees")
    yield Row("`list 1e11`, tuples of seven", primality(*seven), {"Math::Prime::Util": process(*perl)})


GROUPS = [audit_group, audit_many_keys, tuples]
