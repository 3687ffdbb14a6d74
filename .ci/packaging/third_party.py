"""Prints the licences of the crates that are linked into the command, on any platform."""

import json
import subprocess
from pathlib import Path

NOTICE_PREFIXES = ("licen", "copying", "copyright", "notice", "unlicense")


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments, "--locked"], check=True, stdout=subprocess.PIPE, text=True).stdout


def main() -> None:
    tree = cargo("tree", "--target", "all", "--edges", "normal,no-proc-macro", "--prefix", "none")
    linked = {" ".join(line.split()[:2]) for line in tree.splitlines()[1:]}
    crates_by_text: dict[str, list[str]] = {}
    for package in json.loads(cargo("metadata", "--format-version", "1"))["packages"]:
        crate = f"{package['name']} v{package['version']}"
        if crate not in linked:
            continue
        files = sorted(Path(package["manifest_path"]).parent.iterdir())
        texts = [path.read_text("utf-8") for path in files if path.is_file() and path.name.lower().startswith(NOTICE_PREFIXES)]
        authors = ", ".join(package["authors"]) or package["repository"]
        for text in texts or [f"By {authors}, under {package['license']}."]:
            crates_by_text.setdefault(text.strip(), []).append(crate)
    for text, crates in crates_by_text.items():
        print(f"===== {', '.join(crates)}\n\n{text}\n")


main()
