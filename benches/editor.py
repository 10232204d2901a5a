"""The language server, driven over standard input and output as an editor drives it. Reads /proc, so Linux only."""

from __future__ import annotations

import itertools
import json
import random
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from harness import Bench, Group, Table, seconds

Message = dict[str, Any]

# No solver refutes this in the time of a benchmark.
PIGEONS = """pigeon(1..15). hole(1..14).
in(P,H) :- pigeon(P), hole(H), not out(P,H).
out(P,H) :- pigeon(P), hole(H), not in(P,H).
placed(P) :- in(P,H).
:- pigeon(P), not placed(P).
:- in(P,H), in(Q,H), P < Q.
"""


class Editor:
    """One server with one open document."""

    def __init__(self, bench: Bench, settings: Message, root: Path | None = None) -> None:
        self.process = subprocess.Popen([bench.pstable, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.document = {"uri": (bench.scratch / "open.lp").as_uri()}
        self.version = 0
        self.last_id = 0
        capabilities = {"experimental": {"pstableStatus": True}}
        folder = root.as_uri() if root else None
        self.request("initialize", {"capabilities": capabilities, "initializationOptions": settings, "rootUri": folder})
        self.send("initialized", {})

    def send(self, method: str, params: Message, **more: int) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def wait_for(self, test: Callable[[Message], bool]) -> tuple[Message, float]:
        """The next message that passes, and the time at which its last byte came."""
        assert self.process.stdout
        while True:
            length = int(self.process.stdout.readline().split(b":")[1])
            body = self.process.stdout.read(length + 2)
            arrived = time.perf_counter()
            if test(message := json.loads(body)):
                return message, arrived

    def notification(self, method: str, **fields: object) -> tuple[Message, float]:
        """The parameters of the next one for the current version."""
        wanted = {"version": self.version, **fields}.items()
        message, arrived = self.wait_for(lambda m: m.get("method") == method and wanted <= m["params"].items())
        return message["params"], arrived

    def request(self, method: str, params: Message) -> Message:
        self.last_id += 1
        self.send(method, params, id=self.last_id)
        result: Message = self.wait_for(lambda m: m.get("id") == self.last_id and "method" not in m)[0]["result"]
        return result

    def publishing(self, method: str, params: Message) -> tuple[list[Message], float]:
        """Sends a new version, and gives its first diagnostics and how long they took."""
        self.version += 1
        params["textDocument"] = {**params.get("textDocument", {}), **self.document, "version": self.version}
        start = time.perf_counter()
        self.send(method, params)
        published, arrived = self.notification("textDocument/publishDiagnostics")
        return published["diagnostics"], arrived - start

    def open(self, text: str) -> tuple[list[Message], float]:
        return self.publishing("textDocument/didOpen", {"textDocument": {"languageId": "clingo", "text": text}})

    def edit(self, line: int, column: int, text: str, removed: int = 0) -> tuple[list[Message], float]:
        place = {"start": {"line": line, "character": column}, "end": {"line": line, "character": column + removed}}
        return self.publishing("textDocument/didChange", {"contentChanges": [{"range": place, "text": text}]})

    def models(self) -> Message:
        return self.request("pstable/models", {"textDocument": self.document})

    def is_busy(self) -> bool:
        """Whether any thread of the server runs, or waits only for a core."""
        for task in Path(f"/proc/{self.process.pid}/task").iterdir():
            with suppress(FileNotFoundError, ProcessLookupError):
                if (task / "stat").read_text().rpartition(") ")[2].startswith("R"):
                    return True
        return False

    def megabytes(self, field: str = "VmRSS") -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split(f"{field}:")[1].split()[0]) / 1024


@contextmanager
def editor(bench: Bench, *, root: Path | None = None, **settings: object) -> Iterator[Editor]:
    opened = Editor(bench, settings, root)
    try:
        yield opened
    finally:
        opened.process.kill()
        opened.process.wait()


def rules(count: int, removable_every: int) -> str:
    """Rules with variables, one a line, each defining a predicate from an earlier one. Some are tautologies."""
    chance = random.Random(count)
    lines = ["d(1..3). q(1). p0(X) :- d(X).", "% The next line is typed in.", ""]
    defined = [0]
    for index in range(1, count):
        if index % removable_every == 0:
            lines.append(f"p{defined[-1]}(X) :- d(X), p{defined[-1]}(X).")
        else:
            lines.append(f"p{index}(X) :- d(X), p{chance.choice(defined)}(X), not q(X).")
            defined.append(index)
    return "\n".join(lines) + "\n"


def typing(opened: Editor, line: int, pause: float) -> Iterator[float]:
    """Types a rule on an empty line and deletes it again, for ever. Gives the time of each keystroke."""
    rule = "new(X) :- p1(X), not p2(X)."
    while True:
        for column, key in enumerate(rule):
            time.sleep(pause)
            yield opened.edit(line, column, key)[1]
        for column in reversed(range(len(rule))):
            time.sleep(pause)
            yield opened.edit(line, column, "", 1)[1]


def keystroke_times(bench: Bench, count: int, flagged: int) -> tuple[float, float, float]:
    """The cold open, a keystroke that interrupts a solve, and a keystroke in a run of typing."""
    colds, interrupting = [], []
    typed: list[float] = []
    for _ in range(bench.runs):
        with editor(bench, timeLimit=0) as opened:
            diagnostics, cold = opened.open(rules(count, count // flagged) + PIGEONS)
            bench.expect(sum(found["code"] == "taut" for found in diagnostics) == flagged - 1, "the tautologies")
            colds.append(cold)
            for turn in range(7):
                opened.notification("pstable/status", busy=True)
                time.sleep(0.3)
                interrupting.append(opened.edit(0, 5, "43"[turn % 2], 1)[1])
            typed += itertools.islice(typing(opened, 2, 0.03), 54)
    return statistics.median(colds), statistics.median(interrupting), statistics.median(typed)


def keystroke(bench: Bench) -> None:
    """One keystroke to published diagnostics, at 10,000 and 100,000 rules."""
    columns = ("Rules", "Flagged", "Cold open", "During a solve", "While typing", "Over cold", "Over 10,000 rules")
    table = Table("From a keystroke to its diagnostics", *columns)
    for flagged in (10, 1000):
        small = None
        for count in (count for count in (10_000, 100_000) if bench.wants(f"{count}-{flagged}.")):
            cold, interrupting, typed = keystroke_times(bench, count, flagged)
            worst = max(interrupting, typed)
            small = small or worst
            times = map(seconds, (cold, interrupting, typed))
            table.row(f"{count:,}", f"{flagged - 1:,}", *times, f"{worst / cold:.3f}", worst / small)


def memory(bench: Bench) -> None:
    """The server's resident memory at 10,000 rules, over 2,000 edits."""
    table = Table(
        "Memory of the server at 10,000 rules, solved after every 50 edits", "Edits", "At rest", "Growth", "Peak"
    )
    with editor(bench) as opened:
        opened.open(rules(10_000, 1000))
        first = None
        for edits in range(2001):
            if edits:
                # Each edit makes a predicate that was not there before.
                opened.edit(2, 0, f"n{edits:04}(X) :- p1(X).", 18 if edits > 1 else 0)
            if edits % 50 == 0:
                bench.expect(opened.models()["status"] == "satisfiable", "the edited program has a model")
            if edits in (0, 100, 500, 1000, 2000):
                # The searches for findings go on for a while after the models are there.
                time.sleep(3)
                first = first or opened.megabytes()
                now, peak = opened.megabytes(), opened.megabytes("VmHWM")
                table.row(f"{edits:,}", f"{now:.0f} MB", now / first, f"{peak:.0f} MB")


LARGE = {
    "facts": "n(1..708). pair(X,Y) :- n(X), n(Y). #show leaf/1.",
    "closure": "e(X,X+1) :- X = 1..1000. r(X,Y) :- e(X,Y). r(X,Z) :- r(X,Y), e(Y,Z). n(1..708). #show leaf/1.",
    "choices": "n(1..708). { in(X) } :- n(X). pair(X,Y) :- in(X), in(Y). #show leaf/1.",
}


def regrounding(bench: Bench) -> None:
    """New hints after an edit to a rule that nothing depends on, among 500,000 ground rules."""
    columns = ("Program", "Cold grounding", "After the edit", "Ratio", "Cold, to the models", "After the edit")
    table = Table("Grounding again after an edit", *columns)
    for name, text in ((name, text) for name, text in LARGE.items() if bench.wants(name)):
        samples: dict[bool, list[tuple[float, float]]] = {True: [], False: []}
        for _ in range(bench.runs):
            with editor(bench, timeLimit=bench.timeout) as opened:
                for bound in range(1, 5):
                    start = time.perf_counter()
                    if bound == 1:
                        opened.open(f"leaf(X) :- n(X), X <= 1.\n{text}")
                    else:
                        opened.edit(0, 22, str(bound), 1)
                    answer = opened.models()
                    samples[bound == 1].append((answer["groundSeconds"], time.perf_counter() - start))
                    bench.expect(len(answer["models"][0]) == bound, f"{name}: the models follow the edit")
        cold, warm = ([statistics.median(part) for part in zip(*samples[key], strict=True)] for key in (True, False))
        table.row(name, seconds(cold[0]), seconds(warm[0]), warm[0] / cold[0], seconds(cold[1]), seconds(warm[1]))


ENDLESS = {
    "solving": PIGEONS,
    "a fruitless join": "n(1..400). :- n(A), n(B), n(C), n(D), (A*B + C*D) \\ 1000003 > 1000003.",
    "grounding": "n(1..2500). { in(X) } :- n(X). pair(X,Y) :- in(X), in(Y).",
    "solving 500,000 rules": LARGE["choices"] + PIGEONS,
}


def stopping(bench: Bench) -> None:
    """How soon the work on an old text stops after an edit."""
    table = Table("From an edit, while the old text is at work", "Work", "New models", "Worst", "Idle", "Worst")
    for name, text in ((name, text) for name, text in ENDLESS.items() if bench.wants(name)):
        times, idle = [], []
        for turn in range(3 * bench.runs):
            with editor(bench, timeLimit=0, limits={"groundSize": "100M", "fruitlessSteps": "1000G"}) as opened:
                opened.open(text)
                time.sleep(0.2 + 0.15 * turn)
                start = time.perf_counter()
                opened.publishing("textDocument/didChange", {"contentChanges": [{"text": "a."}]})
                bench.expect(opened.models()["models"] == [["a"]], f"{name}: the models are the new text's")
                times.append(time.perf_counter() - start)
                # The new text does not wait for an old solve, so its models do not show that the solve has stopped.
                while opened.is_busy():
                    time.sleep(0.001)
                idle.append(time.perf_counter() - start)
        table.row(name, *(seconds(of(these)) for these in (times, idle) for of in (statistics.median, max)))


GROUPS: dict[str, Group] = {
    "keystroke": keystroke,
    "server-memory": memory,
    "regrounding": regrounding,
    "stopping": stopping,
}
