#!/usr/bin/env python3
"""Runs pstable and its peers side by side, and prints the medians as Markdown tables.

Build first with `cargo build --release`. The peer is native clingo: PSTABLE_CLINGO, or `clingo` on PATH.
"""

from __future__ import annotations

import argparse
import importlib
import shutil
import sys
import tempfile
from pathlib import Path

from harness import CLINGO, ROOT, Bench, Group


def discover() -> dict[str, Group]:
    groups: dict[str, Group] = {}
    for path in sorted(Path(__file__).parent.glob("*.py")):
        if path.name != Path(__file__).name:
            groups |= getattr(importlib.import_module(path.stem), "GROUPS", {})
    return groups


def main() -> int:
    groups = discover()
    listing = "\n".join(f"  {name:14}{(group.__doc__ or '').partition(chr(10))[0]}" for name, group in groups.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=f"groups:\n{listing}", formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("groups", nargs="*", metavar="group", help="what to run (default: all)")
    parser.add_argument("--pstable", type=Path, default=ROOT / "target" / "release" / "pstable", metavar="BINARY")
    parser.add_argument("--corpus", type=Path, metavar="DIR", help="the public programs, as OWNER+NAME@COMMIT folders")
    parser.add_argument("--runs", type=int, default=3, metavar="N", help="runs for each median (default: 3)")
    parser.add_argument("--timeout", type=float, default=60, metavar="SECONDS", help="for one run (default: 60)")
    parser.add_argument("--cpu", action="store_true", help="report processor time, which a busy machine changes less")
    parser.add_argument("--only", default="", metavar="TEXT", help="run only the cases with this in their name")
    args = parser.parse_args()
    if unknown := [name for name in args.groups if name not in groups]:
        parser.error(f"no group {unknown[0]!r}; there are {', '.join(groups)}")
    if not args.pstable.is_file():
        parser.error(f"{args.pstable} is missing; run `cargo build --release`")
    if not shutil.which(CLINGO):
        parser.error("native clingo is missing; conda-forge has it")
    if args.runs < 1:
        parser.error("--runs must be at least 1")
    failures = 0
    for name in args.groups or groups:
        with tempfile.TemporaryDirectory(prefix="pstable-bench-") as scratch:
            corpus = args.corpus.resolve() if args.corpus else None
            bench = Bench(args.pstable.resolve(), Path(scratch), corpus, args.runs, args.timeout, args.cpu, args.only)
            groups[name](bench)
            failures += bench.failures
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
