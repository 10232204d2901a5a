"""Beyond plain rules: incremental planning against native clingo, and scheduling against clingo-dl."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable
from pathlib import Path

import instances
from harness import CLINGO, Bench, Command, Group, Run, Table
from solving import PLANNING, Case, arguments, ours

PLANS: dict[str, Case] = {f"hanoi-{n}": ("plan-hanoi", lambda: "", f"-c n={n}") for n in (6, 7)}

# Each is the folder of a domain in the public repository, and an instance there.
PUBLIC_PLANS = {
    "nomystery-33": ("Nomistery", "0033-nomystery-32-0"),
    "nomystery-37": ("Nomistery", "0037-nomystery-36-0"),
    "labyrinth-45": ("Labyrinth", "0045-labyrinth-11-0"),
    "labyrinth-60": ("Labyrinth", "0060-labyrinth-13-0"),
    "tower-13": ("HanoiTower", "0013-hanoi_tower-32-0"),
}

SHOPS: dict[str, Case] = {
    "job-shop-12": ("job-shop", lambda: instances.shop(12, 12, "own"), "-c bound=950"),
    "job-shop-15": ("job-shop", lambda: instances.shop(15, 15, "own"), "-c bound=1230"),
    "job-shop-15-tight": ("job-shop", lambda: instances.shop(15, 15, "own"), "-c bound=1190"),
    "job-shop-15-too-tight": ("job-shop", lambda: instances.shop(15, 15, "own"), "-c bound=1090"),
    "flow-shop-8": ("flow-shop", lambda: instances.shop(8, 5, "same"), "-c bound=600"),
    "flow-shop-9": ("flow-shop", lambda: instances.shop(9, 5, "same"), "-c bound=640"),
}


def outcome(run: Run) -> tuple[str, int] | None:
    """The result and the number of steps, or `None` if the solver gave no answer."""
    if run.timed_out or run.status not in (0, 10, 20, 30):
        return None
    answer = json.loads(run.text())
    return answer["Result"], len(answer["Call"])


def race(bench: Bench, table: Table, peer: Command, cases: Iterable[tuple[str, list[str | Path], Path | None]]) -> None:
    """A case counts towards the mean if either solver takes a second or more."""
    for name, words, folder in cases:
        theirs, run = bench.compare(
            [*peer, "--outf=2", "-q", *words], ours(bench, "pstable", "-q", "-t1", *words), cwd=folder
        )
        is_same = theirs.timed_out or run.timed_out or outcome(run) == outcome(theirs) is not None
        bench.expect(is_same, f"{name}: {outcome(run)} against {outcome(theirs)}")
        ratio = bench.time(run) / bench.time(theirs)
        is_long = max(bench.time(run), bench.time(theirs)) >= 1
        table.row(name, bench.spell(theirs), bench.spell(run), ratio if is_long else f"({ratio:.2f})")
    table.summarize()


def generated(bench: Bench, cases: dict[str, Case]) -> Iterable[tuple[str, list[str | Path], Path | None]]:
    return ((name, arguments(bench, case), None) for name, case in cases.items() if bench.wants(name))


def planning(bench: Bench) -> None:
    """Incremental mode against clingo, each on one thread (more cases with --corpus)"""

    def cases() -> Iterable[tuple[str, list[str | Path], Path | None]]:
        yield from generated(bench, PLANS)
        folder = bench.checkout(PLANNING)
        for name, (domain, instance) in PUBLIC_PLANS.items():
            if folder and bench.wants(name):
                yield name, ["incmode.lp", f"{domain}/encoding.asp", f"{domain}/{instance}.asp"], folder

    race(bench, Table("Incremental planning", "Program", "clingo", "pstable", "Ratio"), [CLINGO], cases())


def scheduling(bench: Bench) -> None:
    """Job shops and flow shops with difference constraints, against clingo-dl"""
    table = Table("Scheduling", "Program", "clingo-dl", "pstable", "Ratio")
    race(bench, table, [sys.executable, "-m", "clingodl"], generated(bench, SHOPS))


GROUPS: dict[str, Group] = {group.__name__: group for group in (planning, scheduling)}
