"""Prints our times beside the peers' as a Markdown table. Usage: python3 benches/peers [GROUP...]

The peers: pip install gmpy2 python-flint; apt install primesieve-bin primecount-bin openssl pari-gp gmp-ecm libgmp-dev libmath-prime-util-perl libmath-prime-util-gmp-perl
The rows of pfgw64, prst and srsieve2 run if those are on the path.
"""

import subprocess
import sys
from collections.abc import Callable

import forms
import grid
import growth
import rows_audit
import rows_factor
import rows_huge
import rows_hunters
import rows_projects
import rows_proof
import rows_search
import rows_test
import timeouts
from timing import BINARY, ROOT, measure, output_of, table_head, titles_by_backend


def main() -> None:
    groups = {group.__name__: group for module in [rows_test, rows_search, rows_proof, rows_huge, rows_hunters, rows_factor, rows_audit, rows_projects] for group in module.GROUPS}
    tables: dict[str, Callable[[], None]] = {
        "grid": grid.print_table,
        "growth": growth.print_table,
        "forms": forms.print_table,
        "timeouts": timeouts.print_table,
    }
    chosen = sys.argv[1:] or [*groups, *tables]
    if not set(chosen) <= {*groups, *tables}:
        sys.exit(f"{__doc__}\nGroups: {' '.join([*groups, *tables])}")
    sys.set_int_max_str_digits(0)
    subprocess.run(["cargo", "build", "--release", "--bins", "--examples", "--quiet"], cwd=ROOT, check=True)
    print(output_of(BINARY, "--version"))
    print(table_head("Work", "Ours", "Peer", "Peer's", *titles_by_backend("Ratio")))
    for name in filter(groups.__contains__, chosen):
        for row in groups[name]():
            print(measure(row), flush=True)
    for name in filter(tables.__contains__, chosen):
        tables[name]()


main()
