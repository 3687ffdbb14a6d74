"""Prints the licences of the crates that are linked into the command, on any platform."""

import json
import subprocess
from pathlib import Path

NOTICE_PREFIXES = ("licen", "copying", "copyright", "notice", "unlicense")


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments, "--locked"], check=True, stdout=subprocess.PIPE, text=True).stdout


def notices_in(folder: Path) -> list[str]:
    """Some crates were published with a symbolic link turned into a file. Its only word is a path, not a notice."""
    files = [path for path in sorted(folder.iterdir()) if path.is_file() and path.name.lower().startswith(NOTICE_PREFIXES)]
    texts = [path.read_text("utf-8").strip() for path in files]
    return [text for text in texts if len(text.split()) > 1]


def notice_from_manifest(authors: str, licence: str) -> str:
    """The MIT licence requires its terms to be included, and they are the same for every project."""
    notice = f"Copyright (c) {authors}. Licensed under {licence}."
    if "MIT" not in licence:
        return notice
    our_licence = Path("LICENSE-MIT").read_text("utf-8")
    return f"{notice}\n\n{our_licence[our_licence.index('Permission is hereby granted') :].strip()}"


def main() -> None:
    tree = cargo("tree", "--target", "all", "--edges", "normal,no-proc-macro", "--prefix", "none")
    linked = {" ".join(line.split()[:2]) for line in tree.splitlines()[1:]}
    crates_by_text: dict[str, list[str]] = {}
    for package in json.loads(cargo("metadata", "--format-version", "1"))["packages"]:
        crate = f"{package['name']} v{package['version']}"
        if crate not in linked:
            continue
        authors = ", ".join(package["authors"]) or f"the authors of {package['repository']}"
        for text in notices_in(Path(package["manifest_path"]).parent) or [notice_from_manifest(authors, package["license"])]:
            crates_by_text.setdefault(text, []).append(crate)
    for text, crates in crates_by_text.items():
        print(f"===== {', '.join(crates)}\n\n{text}\n")


main()
