"""What the benchmark groups share: running commands, medians of time and memory, and tables of ratios.

A module beside this one offers its groups as `GROUPS: dict[str, Group]`, and `run.py` finds them.
"""

from __future__ import annotations

import math
import os
import shutil
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROGRAMS = ROOT / "benches" / "programs"
CLINGO = os.environ.get("PSTABLE_CLINGO") or shutil.which("clingo") or "clingo"
"""The native program. The Python module would add Python's start to each run."""
THREADS = min(os.cpu_count() or 1, 8)
"""For each side, where pstable would use more than one."""
# This variable would make clingo write each byte of its output apart.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Run:
    """One run of a command, or the medians of several."""

    seconds: float
    cpu_seconds: float
    megabytes: float
    status: int
    timed_out: bool
    output: Path
    """A file with what the last run printed."""

    def text(self) -> str:
        return self.output.read_text(encoding="utf-8")


@dataclass
class Bench:
    """The settings of one invocation of `run.py`."""

    pstable: Path
    scratch: Path
    """An empty folder for generated inputs, which is removed at the end."""
    corpus: Path | None
    """The folder into which the public programs were unpacked."""
    runs: int
    timeout: float
    cpu: bool
    only: str
    failures: int = 0
    outputs: int = 0

    def wants(self, case: str) -> bool:
        """Whether `--only` lets a case of this name run."""
        return self.only in case

    def checkout(self, repository: str) -> Path | None:
        """The folder of a public repository, or `None` after a line that says that its cases are skipped."""
        folder = next(self.corpus.glob(f"{repository}@*"), None) if self.corpus else None
        if folder is None:
            print(f"skipped: --corpus names no folder with {repository}", flush=True)
        return folder

    def write(self, name: str, text: str) -> Path:
        path = self.scratch / name
        path.write_text(text, encoding="utf-8")
        return path

    def expect(self, condition: bool, what: str) -> None:
        """Reports a wrong answer, which makes `run.py` fail."""
        if not condition:
            self.failures += 1
            print(f"WRONG: {what}", flush=True)

    def compare(self, *commands: Command, cwd: Path | None = None) -> list[Run]:
        """The medians of each command. They take turns, so that a busy spell of the machine meets all alike."""
        samples: list[list[Run]] = [[] for _ in commands]
        first, self.outputs = self.outputs, self.outputs + len(commands)
        for _ in range(self.runs):
            for index, (command, runs) in enumerate(zip(commands, samples, strict=True)):
                if not any(run.timed_out for run in runs):
                    runs.append(run_once(command, cwd, self.timeout, self.scratch / f"output-{first + index}"))
        return [median(runs) for runs in samples]

    def time(self, run: Run) -> float:
        """Wall time, or with `--cpu` processor time."""
        return run.cpu_seconds if self.cpu else run.seconds

    def spell(self, run: Run) -> str:
        return ("> " if run.timed_out else "") + seconds(self.time(run))


Group = Callable[[Bench], None]


def run_once(command: Command, cwd: Path | None, timeout: float, output: Path) -> Run:
    """Peak memory counts from the fork, so it is never below what this script holds: keep large data in files."""
    with output.open("wb") as sink:
        start = time.perf_counter()
        child = subprocess.Popen(
            command, cwd=cwd, env=ENVIRONMENT, stdin=subprocess.DEVNULL, stdout=sink, stderr=subprocess.DEVNULL
        )
        alarm = threading.Timer(timeout, child.kill)
        alarm.start()
        _, status, usage = os.wait4(child.pid, 0)
        elapsed = time.perf_counter() - start
        alarm.cancel()
    child.returncode = os.waitstatus_to_exitcode(status)
    megabytes = usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
    return Run(elapsed, usage.ru_utime + usage.ru_stime, megabytes, child.returncode, elapsed >= timeout, output)


def median(runs: Sequence[Run]) -> Run:
    return Run(
        statistics.median(run.seconds for run in runs),
        statistics.median(run.cpu_seconds for run in runs),
        statistics.median(run.megabytes for run in runs),
        runs[-1].status,
        runs[-1].timed_out,
        runs[-1].output,
    )


def seconds(value: float) -> str:
    return f"{value:.2f} s" if value >= 1 else f"{value * 1000:.0f} ms" if value >= 0.01 else f"{value * 1000:.1f} ms"


def geometric_mean(ratios: Iterable[float]) -> float:
    return math.exp(statistics.fmean(math.log(ratio) for ratio in ratios))


class Table:
    """A Markdown table whose rows are printed as they come."""

    def __init__(self, title: str, *columns: str) -> None:
        self.ratios: dict[str, list[float]] = {}
        self.columns = columns
        print(f"\n## {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)

    def row(self, *cells: str | float) -> None:
        """A number is a ratio, and counts towards the summary of its column."""
        for column, cell in zip(self.columns, cells, strict=True):
            if not isinstance(cell, str):
                self.ratios.setdefault(column, []).append(cell)
        print(f"| {' | '.join(cell if isinstance(cell, str) else f'{cell:.2f}' for cell in cells)} |", flush=True)

    def summarize(self) -> None:
        print()
        for column, ratios in self.ratios.items():
            print(f"{column}: geometric mean {geometric_mean(ratios):.2f}, worst {max(ratios):.2f}", flush=True)
