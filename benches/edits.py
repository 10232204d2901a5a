"""How soon the editor has models: after it opens a hard program, and after an edit beside the hard part."""

from __future__ import annotations

import statistics
import time

import instances
from editor import Editor, editor
from harness import PROGRAMS, Bench, Group, Table, seconds


def hard_programs() -> dict[str, str]:
    def text(encoding: str, instance: str) -> str:
        return (PROGRAMS / f"{encoding}.lp").read_text(encoding="utf-8") + instance

    return {
        "colouring-600": text("colouring", instances.graph(600, 1370)),
        "cover-100": text("cover", instances.graph(100, 330)),
        "queens-150": text("queens", "#const n = 150. [override]"),
        "no model": "1 { in(P,1..9) } 1 :- P = 1..10. :- in(P,H), in(Q,H), P < Q.",
    }


def settle(opened: Editor) -> None:
    """Waits until the server has nothing left to do."""
    calm = 0
    while calm < 10:
        time.sleep(0.01)
        calm = 0 if opened.is_busy() else calm + 1


def first_answer(opened: Editor, start: float) -> float:
    """The time until the editor is told of a model, or that there is none."""
    while True:
        status, arrived = opened.notification("pstable/status")
        if status["status"] != "unknown" or not status["busy"]:
            return arrived - start


def first_model(bench: Bench) -> None:
    """From opening a program to its first model on screen, against `solve`."""
    table = Table("The first model", "Program", "solve", "Editor", "Ratio")
    for name, text in ((name, text) for name, text in hard_programs().items() if bench.wants(name)):
        (run,) = bench.compare([bench.pstable, "solve", "-n1", bench.write("hard.lp", text)])
        times = []
        for _ in range(bench.runs):
            with editor(bench, timeLimit=bench.timeout) as opened:
                start = time.perf_counter()
                opened.open(text)
                times.append(first_answer(opened, start))
        table.row(name, seconds(run.seconds), seconds(statistics.median(times)), statistics.median(times) / run.seconds)


def parts(bench: Bench) -> None:
    """The listed models after an edit to an independent part, and after a new rule that only reads."""
    columns = "Program", "Cold", "Independent part", "Ratio", "New reader", "Ratio of that"
    table = Table("New models after an edit", *columns)
    for name, text in ((name, text) for name, text in hard_programs().items() if bench.wants(name)):
        samples = []
        for _ in range(bench.runs):
            with editor(bench, timeLimit=bench.timeout) as opened:
                times: list[float] = []
                for top in ("{ side(1..2) }.", "{ side(1..3) }.", "{ side(1..3) }. both :- side(1), side(2)."):
                    start = time.perf_counter()
                    if times:
                        opened.publishing("textDocument/didChange", {"contentChanges": [{"text": f"{top}\n{text}"}]})
                    else:
                        opened.open(f"{top}\n{text}")
                    bench.expect(opened.models()["status"] != "unknown", f"{name} is solved")
                    times.append(time.perf_counter() - start)
                    settle(opened)
                samples.append(times)
        cold, independent, reader = map(statistics.median, zip(*samples, strict=True))
        table.row(name, seconds(cold), seconds(independent), independent / cold, seconds(reader), reader / cold)


GROUPS: dict[str, Group] = {"first-model": first_model, "parts": parts}
