"""Instances of the ASP competitions, against clingo on the same cores."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from harness import THREADS, Bench, Command, Group, Table, geometric_mean, run_once, seconds
from solving import PLANNING, ours, theirs

LIMIT = 10
"""Seconds for one run. A run that ends unproved counts as twice that."""

DECISION = "asptools+non-tight-decision-benchmarks"
OPTIMIZATION = "asptools+benchmarks"
NON_TIGHT = "non-tight-optimization-benchmarks"


class Family(NamedTuple):
    repository: str
    folder: str
    encoding: str
    instances: str


FAMILIES = {
    "CombinedConfiguration": Family(DECISION, "CombinedConfiguration", "encoding.asp", "0002.asp 0022.asp 0067.asp"),
    "Hamiltonian": Family(DECISION, "Hamiltonian", "encoding.asp", "0231.asp 0113.asp 0085.asp"),
    "KnightTourWithHoles": Family(DECISION, "KnightTourWithHoles", "encoding.asp", "0049.asp 0048.asp 0017.asp"),
    "Labyrinth": Family(DECISION, "Labyrinth", "encoding.asp", "0015.asp 0059.asp 0122.asp"),
    "RandomNonTight": Family(DECISION, "RandomNonTight", "encoding.asp", "0002.asp 0005.asp 0007.asp"),
    "BayesianNL": Family(OPTIMIZATION, f"{NON_TIGHT}/BayesianNL", "encoding.asp", "0030.asp 0002.asp 0034.asp"),
    "StillLife": Family(
        OPTIMIZATION, f"{NON_TIGHT}/ConnectedMaximim-densityStillLife", "encoding.asp", "0018.asp 0005.asp 0041.asp"
    ),
    "TSP": Family(OPTIMIZATION, f"{NON_TIGHT}/TSP", "encoding.asp", "0001.asp 0006.asp 0008.asp"),
    "Valves": Family(OPTIMIZATION, f"{NON_TIGHT}/Valves", "encoding.asp", "0047.asp 0185.asp 0202.asp"),
    "HanoiTower": Family(
        PLANNING,
        "HanoiTower",
        "encoding_old.asp",
        "0047-hanoi_tower-120-0.asp 0023-hanoi_tower-60-0.asp 0046-hanoi_tower-100-0.asp",
    ),
    "Nomistery": Family(
        PLANNING,
        "Nomistery",
        "encoding_old.asp",
        "0009-nomystery-63-0.asp 0039-nomystery-42-0.asp 0042-nomystery-56-0.asp",
    ),
    "Sokoban": Family(
        PLANNING, "Sokoban", "encoding_old.asp", "0119-sokoban-42-1.asp 0428-sokoban-120-1.asp 0272-sokoban-135-1.asp"
    ),
    "Visit-all": Family(
        PLANNING,
        "Visit-all",
        "encoding_old.asp",
        "0009-visitall-36-1.asp 0070-visitall-49-1.asp 0037-visitall-73-1.asp",
    ),
    "Timetabling": Family(
        "potassco+teaspoon", "bench/ITC-2007_asp", "../../teaspoon.lp ../../ud2.lp", "comp01.lp comp09.lp comp08.lp"
    ),
}


class Result(NamedTuple):
    """Results sort from the best to the worst."""

    seconds: float
    costs: list[float]
    verdict: str

    @property
    def is_proved(self) -> bool:
        return self.seconds < 2 * LIMIT

    def __str__(self) -> str:
        return seconds(self.seconds) if self.is_proved else "none" if math.inf in self.costs else f"cost {self.costs}"


def instances(bench: Bench) -> Iterator[tuple[str, str, Path, list[str]]]:
    """The family and the name of each, with its folder and its files."""
    for family, (repository, folder, encoding, names) in FAMILIES.items():
        root = bench.checkout(repository)
        for name in names.split():
            if root and bench.wants(f"{family} {name}"):
                yield family, Path(name).stem.partition("-")[0], root / folder, [*encoding.split(), name]


def attempt(bench: Bench, command: Command, folder: Path) -> Result:
    run = run_once([*command, f"--time-limit={LIMIT}", f"-t{THREADS}", "-q1"], folder, 2 * LIMIT, bench.scratch / "out")
    answer = json.loads('{"Result": "UNKNOWN", "Models": {}}' if run.timed_out else run.text())
    verdict, costs = answer["Result"], answer["Models"].get("Costs", [])
    is_proved = verdict in ("UNSATISFIABLE", "OPTIMUM FOUND") or (verdict == "SATISFIABLE" and not costs)
    return Result(run.seconds if is_proved else 2 * LIMIT, [math.inf] if verdict == "UNKNOWN" else costs, verdict)


def medians(bench: Bench, folder: Path, *commands: Command) -> list[Result]:
    """The commands take turns. An instance that none proves at the first try is not tried again."""
    rounds = [[attempt(bench, command, folder) for command in commands]]
    while len(rounds) < bench.runs and any(result.is_proved for result in rounds[0]):
        rounds.append([attempt(bench, command, folder) for command in commands])
    return [sorted(results)[len(results) // 2] for results in zip(*rounds, strict=True)]


def competition(bench: Bench) -> None:
    """To a model, a refutation or a proved optimum, in 10 s (needs --corpus)"""
    table = Table("Competition instances", "Instance", "pstable", "clingo", "Ratio")
    pairs: dict[str, list[list[Result]]] = {}
    for family, name, folder, files in instances(bench):
        run, peer = pair = medians(bench, folder, ours(bench, "stable", *files), theirs(*files))
        for proved, other in (pair, pair[::-1]):
            agrees = other[1:] == proved[1:] if other.is_proved else other.costs >= proved.costs
            bench.expect(not proved.is_proved or agrees, f"{family} {name}: {run!r} against {peer!r}")
        pairs.setdefault(family, []).append(pair)
        ratio = run.seconds / peer.seconds if run.is_proved or peer.is_proved else ""
        table.row(f"{family} {name}", str(run), str(peer), ratio)
    table.summarize()
    table = Table("By family", "Family", "pstable proves", "clingo proves", "Ratio", "Better cost", "Worse cost")
    for family, results in pairs.items():
        ratios = [run.seconds / peer.seconds for run, peer in results if run.is_proved or peer.is_proved]
        unproved = [(run, peer) for run, peer in results if not run.is_proved and not peer.is_proved]
        proofs = (str(sum(result.is_proved for result in side)) for side in zip(*results, strict=True))
        bounds = (
            sum(run.costs < peer.costs for run, peer in unproved),
            sum(run.costs > peer.costs for run, peer in unproved),
        )
        table.row(family, *proofs, geometric_mean(ratios) if ratios else "", *map(str, bounds))


def semantics(bench: Bench) -> None:
    """P-stable against stable on Visit-all, whose components are hard (needs --corpus)"""
    table = Table("P-stable against stable", "Instance", "p-stable", "stable", "Ratio")
    for family, name, folder, files in instances(bench):
        if family == "Visit-all":
            run, stable = medians(bench, folder, ours(bench, "pstable", *files), ours(bench, "stable", *files))
            ratio = run.seconds / stable.seconds if run.is_proved or stable.is_proved else ""
            table.row(f"{family} {name}", str(run), str(stable), ratio)
    table.summarize()


GROUPS: dict[str, Group] = {"competition": competition, "semantics": semantics}
