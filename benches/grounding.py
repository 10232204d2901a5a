"""Grounding alone, against clingo. Both write aspif, so both do the same work."""

from __future__ import annotations

import random
from collections.abc import Iterator
from pathlib import Path

from competition import instances
from harness import CLINGO, Bench, Group, Table
from solving import ours

PROGRAMS = {
    "closure-1200": "e(X,X+1) :- X = 1..1200. t(X,Y) :- e(X,Y). t(X,Z) :- t(X,Y), e(Y,Z).",
    "queens-60": "{ q(X,1..60) } = 1 :- X = 1..60. :- q(X,Y), q(U,Y), X < U. :- q(X,Y), q(U,V), X < U, U-X = |Y-V|.",
    "recursive-count": "n(1..50000). e(X,X+1) :- n(X). { r(1) }. r(X) :- n(X), #count { Y : e(Y,X), r(Y) } >= 1.",
}


def facts(bench: Bench, count: int) -> Path:
    """Random edges, written as they come so that this script stays small."""
    draw, path = random.Random(1), bench.scratch / f"facts-{count}.lp"
    with path.open("w", encoding="utf-8") as file:
        file.writelines(f"edge({draw.randrange(count // 4)},{draw.randrange(count // 4)}).\n" for _ in range(count))
        file.write("node(X) :- edge(X,_).\n")
    return path


def chain(bench: Bench, count: int) -> Path:
    path = bench.scratch / f"chain-{count}.lp"
    with path.open("w", encoding="utf-8") as file:
        file.writelines(f"p({index + 1}) :- p({index}).\n" for index in reversed(range(count)))
        file.write("{ p(0) }.\n")
    return path


def compare(bench: Bench, title: str, cases: Iterator[tuple[str, Path | None, list[str]]]) -> None:
    table = Table(title, "program", "pstable", "clingo", "time ratio", "pstable MB", "clingo MB", "memory ratio")
    for name, folder, arguments in cases:
        run, theirs = bench.compare(
            [bench.pstable, "ground", "--output", "aspif", *arguments],
            [CLINGO, "--mode=gringo", *arguments],
            cwd=folder,
        )
        bench.expect(run.status == 0, f"{name} is not grounded")
        times = bench.spell(run), bench.spell(theirs), bench.time(run) / bench.time(theirs)
        table.row(name, *times, f"{run.megabytes:.0f}", f"{theirs.megabytes:.0f}", run.megabytes / theirs.megabytes)
    table.summarize()


def grounding(bench: Bench) -> None:
    """Time and memory of grounding alone (the competition instances need --corpus)"""

    def public() -> Iterator[tuple[str, Path | None, list[str]]]:
        for family, name, folder, files in instances(bench):
            yield f"{family} {name}", folder, files

    def own() -> Iterator[tuple[str, Path | None, list[str]]]:
        for name, text in PROGRAMS.items():
            if bench.wants(name):
                yield name, None, [str(bench.write(f"{name}.lp", text))]
        if bench.wants("facts-1000000"):
            yield "facts-1000000", None, [str(facts(bench, 1_000_000))]
        if bench.wants("chain-200000"):
            yield "chain-200000", None, [str(chain(bench, 200_000))]

    compare(bench, "Grounding: competition instances", public())
    compare(bench, "Grounding: recursion, joins and many facts", own())


def scaling(bench: Bench) -> None:
    """A chain of 200,000 rules and a fact file of 50 MB, each beside a tenth of it"""
    table = Table(
        "Solving at ten times the size", "program", "small", "large", "time ratio", "large MB", "memory ratio"
    )
    for name, make, count in [("chain-200000", chain, 200_000), ("facts-50MB", facts, 2_600_000)]:
        if bench.wants(name):
            few, many = make(bench, count // 10), make(bench, count)
            small, large = bench.compare([bench.pstable, "solve", few], [bench.pstable, "solve", many])
            bench.expect(small.status == 0 and large.status == 0, f"{name} is not solved")
            times = bench.spell(small), bench.spell(large), bench.time(large) / bench.time(small)
            table.row(name, *times, f"{large.megabytes:.0f}", large.megabytes / small.megabytes)


def endless(bench: Bench) -> None:
    """Refusing a recursion without a bound, against grounding two million facts"""
    texts = {"endless.lp": "n(0). n(X+1) :- n(X).", "facts.lp": "n(1..2000000)."}
    refused, grounded = bench.compare(*(ours(bench, "pstable", "-q", bench.write(*file)) for file in texts.items()))
    bench.expect((refused.status, grounded.status) == (3, 0), "the recursion alone is refused")
    table = Table("Endless recursion", "Refusing it", "Two million facts", "Ratio")
    table.row(bench.spell(refused), bench.spell(grounded), bench.time(refused) / bench.time(grounded))


GROUPS: dict[str, Group] = {"grounding": grounding, "endless": endless, "scaling": scaling}
