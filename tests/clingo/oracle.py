"""Reads a JSON list of programs, as text or aspif, and prints what clingo makes of each under the given options."""

from __future__ import annotations

import json
import sys
import tempfile
from pathlib import Path

import clingo

Answer = tuple[list[tuple[list[str], list[int]]] | None, list[str]]


def answer(program: str, file: Path, options: list[str]) -> Answer:
    """Every stable model with its costs, or None where clingo refuses the program, and clingo's messages."""
    messages: list[str] = []
    control = clingo.Control(
        ["0", "--opt-mode=enum", *options], logger=lambda _code, text: messages.append(text), message_limit=10_000
    )
    file.write_text(program, encoding="utf-8")
    try:
        control.load(str(file))
        control.ground([("base", [])])
    except RuntimeError:
        return None, messages
    with control.solve(yield_=True) as models:
        found = [(sorted({str(term) for term in model.symbols(shown=True)}), list(model.cost)) for model in models]
    return found, [message.removeprefix(f"{file}:") for message in messages]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "program.lp"
        json.dump([answer(program, file, sys.argv[1:]) for program in json.load(sys.stdin)], sys.stdout)


if __name__ == "__main__":
    main()
