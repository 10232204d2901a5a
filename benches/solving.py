"""Solving: against clingo, p-stable against stable, and the search engine against the reference engine."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Iterator
from pathlib import Path

import instances
from harness import CLINGO, PROGRAMS, THREADS, Bench, Command, Group, Run, Table

# Encodings, a maker of the instance, and further arguments.
Case = tuple[str, Callable[[], str], str]

PLANNING = "potassco+asp-planning-benchmarks"

FAMILIES: dict[str, Case] = {
    "hamiltonian-150": ("hamiltonian", lambda: instances.graph_with_cycle(150, 900), ""),
    "hamiltonian-1000": ("hamiltonian", lambda: instances.graph_with_cycle(1000, 3000), ""),
    "knight-20": ("hamiltonian", lambda: instances.knight_moves(20), ""),
    "tour-14": ("hamiltonian tour", lambda: instances.distances(14), ""),
    "backbone-100": ("backbone", lambda: instances.graph_with_cycle(100, 200), "-c k=30"),
    "spread-56": ("spread", lambda: instances.graph_with_cycle(56, 112), "-c k=7"),
    "spread-60": ("spread", lambda: instances.graph_with_cycle(60, 120), "-c k=7"),
    "knapsack-34": ("knapsack", lambda: instances.knapsack(34, 1), ""),
    "knapsack-30x3": ("knapsack", lambda: instances.knapsack(30, 3), ""),
    "packing-12": ("packing", lambda: instances.packing(12, 200, 2), ""),
    "schedule-40": ("schedule", lambda: instances.project(40), ""),
    "magic-5": ("magic", str, "-c n=5"),
    "queens-100": ("queens", str, "-c n=100"),
    "colouring-400": ("colouring", lambda: instances.graph(400, 930), ""),
    "colouring-20000": ("colouring", lambda: instances.graph(20000, 60000), "-c k=5"),
    "cover-55": ("cover", lambda: instances.graph(55, 160), ""),
    "qbf-40": ("qbf", lambda: instances.formula(30, 40, 270), ""),
}

LISTINGS: dict[str, Case] = {
    "queens-12": ("queens", str, "-c n=12"),
    "colouring-200": ("colouring", lambda: instances.graph(200, 400), "-c k=4"),
    "hamiltonian-30": ("hamiltonian", lambda: instances.graph_with_cycle(30, 240), ""),
}

# Arguments, attacks, and the share of them that is mutual.
FRAMEWORKS = [(100, 300, 0.3), (200, 600, 0.1), (300, 1500, 0.05), (500, 1250, 0.02), (1000, 2000, 0.01)]

DES_KEY, DES_TEXT, DES_CIPHER = 0x133457799BBCDFF1, 0x0123456789ABCDEF, 0x85E813540F0AB405

# Each with a test of its first model, or none if it has no model.
TABLE_2: dict[str, tuple[Case, Callable[[set[str]], bool] | None]] = {
    "3-colouring": (("table-colouring", str, ""), lambda model: len(model) == 10),
    "ancestors": (("table-ancestors", str, ""), lambda model: len(model) == sum(n * 2**n for n in range(7))),
    "Fibonacci": (("table-fibonacci", str, ""), lambda model: "fib(100,354,224848179,261915075)" in model),
    "zebra": (("table-zebra", str, ""), lambda model: model == {"owner(japanese)"}),
    "Hamiltonian, 5 nodes": (
        ("table-hamiltonian", lambda: "edge(1,2; 2,3; 3,4; 4,5; 5,1; 1,3; 2,5).", ""),
        lambda model: len(model) == 5,
    ),
    "Hamiltonian, 7 nodes, no cycle": (
        ("table-hamiltonian", lambda: "edge(1,2; 2,3; 3,4; 4,1; 4,5; 5,6; 6,7; 7,4).", ""),
        None,
    ),
    "DES": (
        ("table-des", lambda: instances.des(DES_KEY, DES_TEXT), ""),
        lambda model: model == {f"cipher({place})" for place in instances.ones(DES_CIPHER)},
    ),
}


def arguments(bench: Bench, case: Case) -> list[str | Path]:
    encodings, instance, options = case
    files = [PROGRAMS / f"{name}.lp" for name in encodings.split()]
    return [*files, bench.write("instance.lp", instance()), *options.split()]


def ours(bench: Bench, semantics: str, *words: str | Path) -> Command:
    return [bench.pstable, "solve", "--format=json", f"--semantics={semantics}", *words]


def theirs(*words: str | Path) -> Command:
    return [CLINGO, "--outf=2", *words]


def verdict(run: Run) -> tuple[str, ...]:
    """The result, with the optimum or else the number of models. They stand at the end of what may be a huge file."""
    with run.output.open("rb") as output:
        output.seek(max(0, run.output.stat().st_size - 2000))
        _, found, tail = output.read().decode(errors="replace").rpartition('"Result"')
    if run.timed_out or not found:
        return ()
    answer = json.loads("{" + found + tail)
    return answer["Result"], str(answer["Models"].get("Costs", answer["Models"]["Number"]))


def models(run: Run) -> Iterator[set[str]]:
    return (set(witness["Value"]) for witness in json.loads(run.text())["Call"][0].get("Witnesses", []))


def digest(run: Run) -> str:
    return hashlib.sha256(str(sorted(sorted(model) for model in models(run))).encode()).hexdigest()


def expect_same(bench: Bench, name: str, first: Run, second: Run) -> None:
    is_same = first.timed_out or second.timed_out or verdict(first) == verdict(second) != ()
    bench.expect(is_same, f"{name}: {verdict(first)} against {verdict(second)}")


def families(bench: Bench) -> None:
    """Non-tight, aggregate-heavy and optimisation programs, in both semantics and in clingo"""
    table = Table("Families", "Program", "clingo", "stable", "p-stable", "stable / clingo", "p-stable / stable")
    for name, case in FAMILIES.items():
        if bench.wants(name):
            words = [f"-t{THREADS}", *arguments(bench, case)]
            commands = theirs(*words), ours(bench, "stable", *words), ours(bench, "pstable", *words)
            peer, stable, p_stable = runs = bench.compare(*commands)
            expect_same(bench, name, stable, peer)
            ratios = bench.time(stable) / bench.time(peer), bench.time(p_stable) / bench.time(stable)
            table.row(name, *map(bench.spell, runs), *ratios)
    table.summarize()


def listing(bench: Bench) -> None:
    """Printing up to 100,000 models, and the time for ten times as many"""
    table = Table("Listing 100,000 models", "Program", "Models", "clingo", "pstable", "Ratio", "Ten times as many")
    for name, case in LISTINGS.items():
        if bench.wants(name):
            words = arguments(bench, case)
            counts = [ours(bench, "pstable", "--quiet", f"-n{count}", *words) for count in (100_000, 1_000_000)]
            peer, run, few, many = bench.compare(
                theirs("-n100000", *words), ours(bench, "pstable", "-n100000", *words), *counts
            )
            expect_same(bench, name, run, peer)
            growth = f"{bench.time(many) / bench.time(few):.1f} times as long" if verdict(many) != verdict(few) else ""
            count = "".join(verdict(run)[1:])
            table.row(name, count, bench.spell(peer), bench.spell(run), bench.time(run) / bench.time(peer), growth)
    table.summarize()


def preferred(bench: Bench) -> None:
    """All preferred extensions of random frameworks, as p-stable models and in clingo by saturation"""
    table = Table("Preferred extensions", "Arguments", "Extensions", "clingo", "pstable", "Ratio")
    for size, attacks, mutual in FRAMEWORKS:
        if bench.wants(name := f"framework-{size}"):
            words: list[str | Path] = [bench.write("framework.lp", instances.framework(size, attacks, mutual)), "-n0"]
            peer, run = bench.compare(
                theirs(PROGRAMS / "preferred-saturation.lp", *words),
                ours(bench, "pstable", PROGRAMS / "preferred.lp", *words),
            )
            bench.expect(peer.timed_out or run.timed_out or digest(peer) == digest(run), f"{name}: other extensions")
            count = "".join(verdict(run)[1:])
            table.row(str(size), count, bench.spell(peer), bench.spell(run), bench.time(run) / bench.time(peer))
    table.summarize()


def paper(bench: Bench) -> None:
    """The problems of the transformation paper's Table 2, with and without simplify and on the reference engine"""
    columns = "Search", "--no-simplify", "Reference", "Reference, --no-simplify", "Reference / search"
    table = Table("The paper's problems, to the first p-stable model", "Problem", *columns)
    for name, (case, is_right) in TABLE_2.items():
        if bench.wants(name):
            words = arguments(bench, case)
            ways = "", "--no-simplify", "--engine=reference", "--engine=reference --no-simplify"
            runs = bench.compare(*(ours(bench, "pstable", *way.split(), *words) for way in ways))
            for run in (run for run in runs if not run.timed_out):
                right = is_right(next(models(run), set())) if is_right else verdict(run)[0] == "UNSATISFIABLE"
                bench.expect(right, f"{name}: {verdict(run)}")
            table.row(name, *map(bench.spell, runs), bench.time(runs[2]) / bench.time(runs[0]))


GROUPS: dict[str, Group] = {group.__name__: group for group in (families, listing, preferred, paper)}
