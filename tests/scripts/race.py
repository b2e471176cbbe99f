#!/usr/bin/env python3
"""Times catc beside the herd7 on the PATH, on the tests in tests/races, and compares their answers.

Both tools run catc's bundled models on one core, and whole processes are timed. The kernel's
tests need --kernel. Exits with 1 if any answer differs.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
KERNEL = "linux-kernel"
RACES = {
    "counter-c11-3x2": "rc11",
    "counter-riscv-3x2": "riscv",
    "ring-swp-3": "aarch64",
    "dense-x86_64-4-Wwr": "x86tso",
    "dense-riscv-4-Wwr": "riscv",
    "dense-ppc-4-Wwr": "ppc",
    "dense-hsa-4-Wwr": "hsa",
    "dense-aarch64-4-Wwr": "aarch64",
    "ring-spinlock-5": KERNEL,
    "ring-cmpxchg-4": KERNEL,
    "ring-rcu-10": KERNEL,
}
# herd7 needs many minutes for these, so only catc runs them.
BEYOND_HERD7 = {
    "counter-c11-4x3": "rc11",
    "counter-riscv-4x3": "riscv",
    "ring-swp-7": "aarch64",
    "ring-spinlock-7": KERNEL,
    "ring-cmpxchg-7": KERNEL,
    "ring-xchg-7": KERNEL,
    "ring-rcu-16": KERNEL,
}


@dataclass
class Run:
    seconds: float
    answer: list[str]


def fastest(command: list[str]) -> Run:
    """The fastest of five runs, or of fewer once they have taken two seconds."""
    runs: list[Run] = []
    while len(runs) < 5 and sum(run.seconds for run in runs) < 2:
        start = time.perf_counter()
        output = subprocess.run(command, capture_output=True, text=True, check=True, timeout=600).stdout
        seconds = time.perf_counter() - start
        runs.append(Run(seconds, [line for line in output.splitlines() if not line.startswith(("Time ", "Hash="))]))
    return min(runs, key=lambda run: run.seconds)


def model_arguments(model: str, catc: str, kernel: Path, folder: Path) -> list[str]:
    """herd7's arguments for a model; a bundled one is first written out to the folder."""
    if model == KERNEL:
        return ["-I", str(kernel), "-conf", f"{KERNEL}.cfg"]
    subprocess.run([catc, "models", model, "-o", str(folder)], check=True, capture_output=True)
    bells = [argument for bell in folder.glob("*.bell") for argument in ("-bell", bell.name)]
    return ["-I", str(folder), *bells, "-model", f"{model}.cat"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--catc", default=str(ROOT / "target/release/catc"))
    parser.add_argument("--kernel", type=Path, help="the tools/memory-model folder of a Linux tree")
    parser.add_argument("--match", default="", help="only the tests whose name contains this")
    options = parser.parse_args()
    if not shutil.which("herd7") or not shutil.which(options.catc):
        parser.error("needs herd7 on the PATH, and catc built with `cargo build --release`")

    races = {**RACES, **BEYOND_HERD7}
    races = {name: model for name, model in races.items() if options.match in name and (model != KERNEL or options.kernel)}
    agree = True
    with tempfile.TemporaryDirectory() as scratch:
        arguments: dict[str, list[str]] = {}
        for model in sorted(set(races.values())):
            arguments[model] = model_arguments(model, options.catc, options.kernel, Path(scratch, model))
            subprocess.run([options.catc, "build", *arguments[model], "-o", f"{scratch}/{model}.exe"], check=True)
        if hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
        print(f"{'test':22}{'herd7':>10}{'native':>12}{'interpreter':>13}{'herd7/native':>14}")
        for name, model in races.items():
            test = str(ROOT / "tests/races" / f"{name}.litmus")
            native = fastest([f"{scratch}/{model}.exe", "-j", "1", test])
            interpreted = fastest([options.catc, "herd7", *arguments[model], "-j", "1", test])
            herd7 = fastest(["herd7", *arguments[model], "-optace", "true", test]) if name in RACES else None
            same = all(run.answer == native.answer for run in (interpreted, herd7) if run)
            agree &= same
            theirs, ratio = (f"{herd7.seconds:.2f} s", f"{herd7.seconds / native.seconds:.0f}x") if herd7 else ("", "")
            ours = f"{native.seconds * 1000:9.1f} ms{interpreted.seconds * 1000:10.1f} ms"
            print(f"{name:22}{theirs:>10}{ours}{ratio if same else 'DIFFERENT':>14}".rstrip(), flush=True)
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main())
