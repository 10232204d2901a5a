"""Opening a file in a large workspace, with its program guessed and with it declared. Linux only."""

from __future__ import annotations

import random
import statistics
import time
from itertools import islice
from pathlib import Path

from editor import Editor, editor, typing
from harness import Bench, Group, Table, seconds

PROBLEMS = 50
INSTANCES = 99
"""With its encoding, each problem has 100 files."""
FACTS = 2_700
"""About 40 kB an instance, and 200 MB in all."""
KEYSTROKES = 100


def encoding(problem: int) -> str:
    return f"\n{{ pick(A) }} :- link{problem}(A,_), A < 3.\np1(A) :- pick(A).\np2(A) :- pick(A), A > 1.\n"


def make_workspace(root: Path, *, is_flat: bool) -> None:
    """Flat, all instances share one folder, and those of a later problem are larger."""
    chance = random.Random(1)
    for problem in range(PROBLEMS):
        folder = root if is_flat else root / f"problem{problem}"
        (folder / "instances").mkdir(parents=True, exist_ok=True)
        (folder / f"encoding{problem}.lp").write_text(encoding(problem), encoding="utf-8")
        facts = "".join(f"link{problem}({chance.randrange(100)},{chance.randrange(100)}).\n" for _ in range(FACTS))
        for instance in range(INSTANCES):
            more = f"link{problem}(1,1).\n" * (instance + 10 * problem * is_flat)
            (folder / "instances" / f"{problem}-{instance}.lp").write_text(facts + more, encoding="utf-8")


def first_hint(opened: Editor, text: str) -> str:
    opened.open(text)
    whole = {"start": {"line": 0, "character": 0}, "end": {"line": 10, "character": 0}}
    while not (hints := opened.request("textDocument/inlayHint", {"textDocument": opened.document, "range": whole})):
        pass
    return str(hints)


def measure(bench: Bench, root: Path, file: Path, text: str, wanted: str) -> tuple[float, float, float]:
    """From the start of the server to the first hint, a keystroke, and the memory at rest."""
    start = time.perf_counter()
    with editor(bench, root=root) as opened:
        opened.document = {"uri": file.as_uri()}
        hints = first_hint(opened, text)
        waited = time.perf_counter() - start
        bench.expect(wanted in hints, f"no `{wanted}` in {hints[:200]}")
        keystroke = statistics.median(islice(typing(opened, 1, 0.01), KEYSTROKES))
        opened.models()
        time.sleep(1.5)
        return waited, keystroke, opened.megabytes()


def guessing(bench: Bench) -> None:
    """The first hint among 5,000 files and 200 MB of instances, right after the server starts."""
    table = Table("Guessing", "Case", "Declared", "Guessed", "More by", "Keystroke", "Memory at rest")
    problem = PROBLEMS - 1
    for name, is_flat in [("a folder for each problem", False), ("all instances in one folder", True)]:
        if not bench.wants(name):
            continue
        root = bench.scratch / name.replace(" ", "-")
        make_workspace(root, is_flat=is_flat)
        folder = root if is_flat else root / f"problem{problem}"
        rules, data = folder / f"encoding{problem}.lp", folder / "instances" / f"{problem}-0.lp"
        for file, other in [(rules, f"instances/{data.name}"), (data, f"../{rules.name}")]:
            text = "\n" + file.read_text(encoding="utf-8")
            samples = [
                (
                    measure(bench, root, file, f"%@ with {other}\n{text}", f"with {other}"),
                    measure(bench, root, file, f"%\n{text}", f"with {other} (guessed)"),
                )
                for _ in range(bench.runs)
            ]
            declared, guessed = (
                [statistics.median(run[side][at] for run in samples) for at in range(3)] for side in (0, 1)
            )
            table.row(
                f"{'Encoding' if file == rules else 'Instance'}, {name}",
                seconds(declared[0]),
                seconds(guessed[0]),
                seconds(max(guessed[0] - declared[0], 0)),
                f"{seconds(guessed[1])} against {seconds(declared[1])}",
                f"{guessed[2]:.0f} MB against {declared[2]:.0f} MB",
            )


GROUPS: dict[str, Group] = {"guessing": guessing}
