"""Prints our times beside the peers' as a Markdown table. Usage: python3 benches/peers [GROUP...]

The peers: pip install gmpy2 python-flint; apt install primesieve-bin openssl pari-gp libmath-prime-util-perl libmath-prime-util-gmp-perl
"""

import subprocess
import sys

import growth
import rows_huge
import rows_proof
import rows_search
import rows_test
from timing import BINARY, ROOT, measure, output_of


def main() -> None:
    groups = {group.__name__: group for module in [rows_test, rows_search, rows_proof, rows_huge] for group in module.GROUPS}
    chosen = sys.argv[1:] or [*groups, "growth"]
    if not set(chosen) <= {*groups, "growth"}:
        sys.exit(f"{__doc__}\nGroups: {' '.join(groups)} growth")
    sys.set_int_max_str_digits(0)
    subprocess.run(["cargo", "build", "--release", "--bins", "--examples", "--quiet"], cwd=ROOT, check=True)
    print(output_of(BINARY, "--version"))
    print("| Work | Ours | Peer | Peer's | Ratio | Target |\n|---|--:|---|--:|--:|---|")
    for name in filter(groups.__contains__, chosen):
        for row in groups[name]():
            print(measure(row), flush=True)
    if "growth" in chosen:
        growth.print_table()


main()
