#!/usr/bin/env python3
"""Writes herd7's answer after each `=>` in tests/architectures/*.txt. Needs herd7 on the PATH."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

FOLDER = Path(__file__).resolve().parent.parent / "architectures"


def litmus(language: str, setting: str, code: str) -> str:
    """The test that a line stands for."""
    start, locations = setting.replace("{", "\n{", 1).split(" locations ")
    threads = " | ".join(f"P{thread}" for thread in range(code.split(";")[0].count("|") + 1))
    return f"{language} t\n{start}\n{threads};\n{code};\nlocations {locations}\n"


def answer(test: str) -> str:
    """herd7's states, count and flags, on one line."""
    with tempfile.NamedTemporaryFile("w", suffix=".litmus") as file:
        file.write(test)
        file.flush()
        command = ["herd7", "-model", str(FOLDER / "graph.cat"), file.name]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
    block = re.search(r"States \d+\n(.*?)(Loop )?Ok\n.*Positive: (\d+)", result.stdout, re.DOTALL)
    if block is None:
        sys.exit(f"herd7 gave no answer to\n{test}{result.stderr}")
    states = " / ".join(re.sub(r"=S\d+", "=S", block[1]).splitlines())
    flags = re.findall(r"^Flag (.*)", result.stdout, re.MULTILINE)
    return " ".join([states, f"({block[2] or ''}{block[3]})", *flags]).strip()


def record(path: Path) -> None:
    lines = path.read_text().splitlines()
    setting = ""
    for number, line in enumerate(lines):
        if line.startswith(("{", "Variant=")):
            setting = line
        elif " =>" in line and not line.startswith("#"):
            code = line.split(" =>")[0]
            lines[number] = f"{code} => {answer(litmus(path.stem, setting, code))}"
    path.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    for cases in [Path(name) for name in sys.argv[1:]] or sorted(FOLDER.glob("*.txt")):
        record(cases)
