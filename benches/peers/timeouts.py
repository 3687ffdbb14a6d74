"""The worst overshoot of --timeout, for each kind of expression and each method at the size limit."""

import subprocess
import time
from collections.abc import Sequence

from timing import BINARY, SCRATCH, table_head

# The short one ends within the evaluation, and the longer ones within later phases.
TIMEOUTS = [0.1, 1.5, 6.0]
MERSENNE = "2^268435399-1"
EXPRESSIONS = [
    *[MERSENNE, "fermat(27)", "3*2^268435000+1", "3^169000000+2", "R80807123", "fib(386000000)", "12000000!+1", "186000000#+1"],
    *["110059!+1", "nextprime(2^16383)", "prime(10^12)", "Phi(80000023,10)", "lucasU(3,1,190000001)", "C(2^40,6000000)+1"],
    *["Sm(10000000)+1", "(3^169000001-1)/(3^84500000+2)", "gcd(3^84000000+2,5^57000000+2)"],
]
METHODS = "trial sieve gcd fermat ss mr miller lucas bpsw aks prp n-1 n+1 ecpp adleman-huang".split()
# These two have no small factor. The second has no form that a transform could use.
WITH_FORM, GENERAL = MERSENNE, "2^268435399-2^134217728+2^4000+7"


def overshoot(arguments: Sequence[str], timeout: float) -> float:
    started = time.perf_counter()
    status = subprocess.run([BINARY, *arguments, "--timeout", str(timeout)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL).returncode
    if status not in (0, 1, 2, 3):
        raise SystemExit(f"{arguments} ended with {status}")
    return time.perf_counter() - started - timeout


def print_table() -> None:
    SCRATCH.mkdir(parents=True, exist_ok=True)
    digits = SCRATCH / "digits.txt"
    digits.write_text("7" * 80_000_000 + "1\n")
    of_forms = [(MERSENNE, "lucas-lehmer"), ("fermat(27)", "pepin"), ("3*2^268435000+1", "proth"), ("3*2^268435000-1", "llr")]
    groups: dict[str, list[list[str]]] = {
        "each kind of expression": [["test", text] for text in [*EXPRESSIONS, str(digits)]],
        "each method": [["test", n, "-m", method] for n, method in [*of_forms, *((n, it) for it in METHODS for n in (WITH_FORM, GENERAL))]],
        "the other commands": [
            *[[command, n] for command in ("prove", "explain") for n in (MERSENNE, "12000000!+1")],
            ["prove", MERSENNE, "--format", "json"],
            ["compare", MERSENNE, "-m", "prp"],
            *[["search", form, "--for", values] for form, values in [("2^n-1", "n=268435399"), ("n!+1", "n=12000000")]],
        ],
    }
    print(table_head("Work", "Worst overshoot of `--timeout`"))
    for name, runs in groups.items():
        seconds, arguments, timeout = max((overshoot(arguments, timeout), arguments, timeout) for arguments in runs for timeout in TIMEOUTS)
        print(f"| {name}, at worst `{' '.join(arguments).replace(str(SCRATCH) + '/', '')} --timeout {timeout}` | {seconds:.2f} s |", flush=True)
