#!/usr/bin/env python3
"""Deletes each operand of each union of some models, and has `catc diff --search` find the effect.

A model is a .cat file, or a .cfg file whose `model` lies beside it. One line is printed for each
operand. With --herd7, the real herd7 runs each test that is found under both models, and must give
catc's states and flags, which must differ. Exits 0 only if no search fails and herd7 always agrees.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

TOKEN = re.compile(r'\(\*.*?\*\)|//[^\n]*|"[^"]*"|\|\||[\w.][\w.-]*|\S', re.DOTALL)
OPENERS, CLOSERS = "([{", ")]}"
# What no operand reaches across, apart from its brackets.
BOUNDARIES = set(
    "| || = , let rec and in as flag assert acyclic irreflexive empty undefined_unless try with "
    "if then else end include show unshow enum instructions procedure call".split()
)
HERD7_SECONDS = 120


@dataclass(frozen=True)
class Mutant:
    """A model's text without one operand."""

    line: int
    operand: str
    text: str


def mutants(text: str) -> Iterator[Mutant]:
    tokens = [token for token in TOKEN.finditer(text) if not token[0].startswith(("(*", "//"))]

    def reach(bar: int, step: int) -> int:
        """The far end of the operand on one side of a `|`."""
        inward, outward = (OPENERS, CLOSERS) if step > 0 else (CLOSERS, OPENERS)
        end, depth = bar, 0
        while 0 <= end + step < len(tokens):
            word = tokens[end + step][0]
            if depth == 0 and (word in outward or word in BOUNDARIES):
                break
            depth += (word in inward) - (word in outward)
            end += step
        return end

    def without(first: int, last: int, bar: int) -> Mutant:
        start, end = tokens[min(first, bar)].start(), tokens[max(last, bar)].end()
        operand = " ".join(text[tokens[first].start() : tokens[last].end()].split())
        return Mutant(text.count("\n", 0, tokens[first].start()) + 1, operand, text[:start] + text[end:])

    for bar in (position for position, token in enumerate(tokens) if token[0] == "|"):
        first = reach(bar, -1)
        if tokens[first - 1][0] != "|":
            yield without(first, bar - 1, bar)
        yield without(bar + 1, reach(bar, 1), bar)


def answer(command: list[str], folder: Path) -> set[str]:
    """The states and flags that herd7's output lists."""
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=HERD7_SECONDS, check=False)
    if "Observation" not in run.stdout:
        return {f"no answer: {run.stderr.strip()}"}
    return {line for line in run.stdout.splitlines() if line.endswith(";") or line.startswith("Flag ")}


def herd7_agrees(arguments: argparse.Namespace, models: list[Path], test: Path) -> bool:
    answers = []
    for model in models:
        option = "-conf" if model.suffix == ".cfg" else "-model"
        theirs = answer([arguments.herd7, option, f"./{model.name}", str(test)], model.parent)
        if theirs != answer([arguments.catc, "run", model.name, str(test)], model.parent):
            return False
        answers.append(theirs)
    return answers[0] != answers[1]


def search(arguments: argparse.Namespace, models: list[Path], test: Path) -> tuple[str, str]:
    """The kind of result, and its details."""
    command = [arguments.catc, "diff", *map(str, models), "--search", "--json", "-o", str(test), *arguments.option]
    started = time.monotonic()
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    seconds = f"{time.monotonic() - started:.1f} s"
    if not run.stdout:
        return "FAILED", run.stderr.strip()
    report = json.loads(run.stdout)
    if report["result"] == "equal":
        return "none", "the IRs are equal"
    covered = next((size["events"] - 1 for size in report["coverage"] if size["open"]), len(report["coverage"]))
    details = f"covered {covered}, {seconds}"
    if report["result"] == "none":
        return "none", details
    if arguments.herd7 and not herd7_agrees(arguments, models, test):
        return "FAILED", f"herd7 disagrees on\n{report['test']}"
    return "found", f"{report['events']} events, {details}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--catc", default="target/release/catc", type=lambda path: str(Path(path).resolve()))
    parser.add_argument("--herd7", help="the herd7 that checks each test")
    parser.add_argument("--only", default="", help="a regular expression for `FILE:LINE OPERAND`")
    parser.add_argument("--option", action="append", default=[], help="for the search, as --option=--events=8")
    arguments = parser.parse_args()

    counts = {"found": 0, "none": 0, "FAILED": 0}
    for model in arguments.models:
        setting = re.search(r"^model\s+(\S+)", model.read_text(), re.MULTILINE) if model.suffix == ".cfg" else None
        name = setting[1] if setting else model.name
        with tempfile.TemporaryDirectory() as scratch:
            whole, edited = (shutil.copytree(model.parent, Path(scratch, it)) for it in ("whole", "edited"))
            for mutant in mutants((whole / name).read_text()):
                label = f"{name}:{mutant.line} {mutant.operand}"
                if re.search(arguments.only, label):
                    (edited / name).write_text(mutant.text)
                    models = [whole / model.name, edited / model.name]
                    kind, details = search(arguments, models, Path(scratch, "found.litmus"))
                    counts[kind] += 1
                    print(f"{kind:6} {label}: {details}", flush=True)
    print(", ".join(f"{count} {kind}" for kind, count in counts.items()))
    return 1 if counts["FAILED"] or not sum(counts.values()) else 0


if __name__ == "__main__":
    sys.exit(main())
