#!/usr/bin/env python3
"""Prints the licence notices of all that is linked into pstable for a target, by default this machine's."""

from __future__ import annotations

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent

Package = dict[str, Any]

PREFACE = """\
pstable is under the MIT licence, whose text is in the file LICENSE. The program also holds the works below.

splr is under the Mozilla Public License 2.0. It is used unchanged, and its source is at the address given below.

The Rust standard library is under the MIT licence or the Apache License 2.0. On Linux and Windows, parts of GCC's
libstdc++ and libgcc are linked in under the GCC Runtime Library Exception. On Windows, so is the runtime of MinGW-w64,
under the notices at https://www.mingw-w64.org.
"""


def output(*command: str) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def host() -> str:
    return output("rustc", "--print", "host-tuple").strip()


def linked(target: str) -> list[Package]:
    """The crates that pstable depends on, without those that only its tests or build scripts need."""
    metadata = json.loads(output("cargo", "metadata", "--locked", "--format-version=1", f"--filter-platform={target}"))
    nodes = {node["id"]: node for node in metadata["resolve"]["nodes"]}
    found: set[str] = set()
    pending = [metadata["resolve"]["root"]]
    while pending:
        needed = {it["pkg"] for it in nodes[pending.pop()]["deps"] if any(not use["kind"] for use in it["dep_kinds"])}
        pending += needed - found
        found |= needed
    return sorted((it for it in metadata["packages"] if it["id"] in found), key=lambda it: (it["name"], it["version"]))


def notice(package: Package) -> str:
    """The licence files may lie in folders, as that of a C++ library that a crate holds does."""
    folder = Path(package["manifest_path"]).parent
    is_notice = re.compile(r"(licen[cs]e|copying|copyright|notice|unlicense)(?!.*\.rs$)", re.IGNORECASE).match
    files = sorted(path for path in folder.rglob("*") if is_notice(path.name) and path.is_file())
    texts = [f"{path.relative_to(folder).as_posix()}:\n\n{path.read_text('utf-8', 'replace')}" for path in files]
    facts = {"Licence": package["license"], "Source": package["repository"], "Authors": ", ".join(package["authors"])}
    heading = [f"{package['name']} {package['version']}", *(f"{key}: {value}" for key, value in facts.items() if value)]
    return "\n\n".join(["=" * 100 + "\n" + "\n".join(heading), *texts])


def notices(target: str) -> str:
    return "\n\n".join([PREFACE, *map(notice, linked(target))])


if __name__ == "__main__":
    sys.stdout.buffer.write(notices(sys.argv[1] if len(sys.argv) > 1 else host()).encode())
