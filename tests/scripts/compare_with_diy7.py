#!/usr/bin/env python3
"""Generates assembly litmus tests with diy7 and compares catc's answers with herd7's.

Needs herd7 and diy7 on the PATH. By default both programs run herd7's own model of each
architecture. With --bundled, catc runs the model that it ships instead; on x86, herd7 then runs
X86_REFERENCE, and tests with non-temporal stores are left out, since catc's model refuses them.
Exits 0 only if every test agrees.
"""

import argparse
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

# Tests taken from one run of diy7. A small number spreads them over many sets of edges.
TESTS_PER_ROUND = 10
MAX_ROUNDS = 2000
HERD7_SECONDS = "2"
COMMUNICATION = ["Rfe", "Fre", "Coe"]
PLAIN = ["Pod**", "Pod** Pos**", "[Rfi,PodR*]", "[Fri,Rfi,PodR*]"]
DEPENDENCIES = ["DpAddrdR DpAddrdW", "DpDatadW", "DpCtrldR DpCtrldW", "[DpAddrdR,PodRW]", "[DpDatadW,Rfi,DpAddrdR]"]

# herd7's x86 models let an exchange write before it reads, and its X86_64 default takes LFENCE and
# SFENCE for full fences. catc's model does neither.
X86_REFERENCE = """"x86-TSO, where an exchange reads first"
include "x86tso.cat"
irreflexive rmw; co; rf
"""


@dataclass(frozen=True)
class Architecture:
    """The model that herd7 ships for an architecture, and the edges that diy7 may use."""

    model: str
    fences: list[str]
    dependencies: list[str]
    atomics: list[str]


def annotated(*pairs: str) -> list[str]:
    """Program-order edges whose two ends carry annotations, such as acquire or exclusive."""
    return [f"Pod{pair}" for pair in pairs]


def exchanges(*edges: str) -> list[str]:
    """Each read-modify-write edge at the start and at the end of a thread."""
    return [form for edge in edges for form in (f"[{edge},PodW*]", f"[Pod*R,{edge}]")]


ARCHITECTURES = {
    "AArch64": Architecture(
        "aarch64.cat",
        ["DMB.SY", "DMB.LD", "DMB.ST", "DSB.SY", "DSB.LD", "DSB.ST", "ISB"],
        DEPENDENCIES + ["DpCtrlIsbdR", "DpAddrCseldR DpAddrCseldW", "DpDataCseldW", "DpCtrlCseldW"],
        annotated("*WPL", "R*AP", "R*QP", "WRLA", "WRLQ")
        + exchanges("LxSx", "LxSxAL", "Amo.Cas", "Amo.CasAL", "Amo.Swp", "Amo.SwpAP", "Amo.LdAdd")
        + exchanges("Amo.LdEorPL", "Amo.LdSetAL", "Amo.LdClr", "Amo.StAdd", "Amo.StSetPL"),
    ),
    "RISCV": Architecture(
        "riscv.cat",
        [f"Fence.{a}.{b}" for a in ("r", "w", "rw") for b in ("r", "w", "rw")]
        + ["Fence.tso", "Fence.i", "Fence.iorw.iorw"],
        DEPENDENCIES + ["DpCtrlFenceIdR"],
        annotated("*WPRl", "R*AqP", "WRRlAq", "**XP", "**PX", "**XAqRlP", "**PXARAR")
        + exchanges("Rmw"),
    ),
    "X86": Architecture("x86tso.cat", ["MFence"], [], annotated("**AP", "**PA", "**AA") + exchanges("Rmw")),
    "X86_64": Architecture(
        "x86tso-mixed.cat",
        ["MFence", "SFence", "LFence"],
        [],
        annotated("**AP", "**PA", "**AA", "W*NTP") + exchanges("Rmw"),
    ),
    "PPC": Architecture(
        "ppc.cat",
        ["Sync", "LwSync", "Eieio", "ISync"],
        DEPENDENCIES + ["DpCtrlIsyncdR"],
        annotated("**AP", "**PA", "R*RP") + exchanges("Rmw"),
    ),
    "ARM": Architecture(
        "arm.cat",
        ["DMB", "DMB.ST", "DSB", "DSB.ST", "ISB"],
        DEPENDENCIES + ["DpCtrlIsbdR"],
        annotated("**AP", "**PA", "R*RP") + exchanges("Rmw"),
    ),
}


def run(command: list[str], folder: Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def candidates(name: str, seed: int) -> Iterator[str]:
    """Different tests, each without its first line, from random sets of edges."""
    architecture = ARCHITECTURES[name]
    chance = random.Random(f"{name} {seed}")
    cycles: set[str] = set()
    for _ in range(MAX_ROUNDS):
        edges = [chance.choice(PLAIN), chance.choice(architecture.fences) + "d**"]
        edges += [chance.choice(pool) for pool in (architecture.dependencies, architecture.atomics) if pool]
        threads = chance.choice([2, 2, 3])
        options = ["-arch", name, "-nprocs", str(threads), "-size", str(2 * threads), "-num", "false"]
        with tempfile.TemporaryDirectory() as scratch:
            made = run(["diy7", *options, "-safe", " ".join(COMMUNICATION + edges)], Path(scratch))
            if made.returncode != 0:
                sys.exit(f"diy7 failed on {name} {edges}: {made.stderr}")
            texts = [path.read_text() for path in sorted(Path(scratch).glob("*.litmus"))]
        for text in chance.sample(texts, min(TESTS_PER_ROUND, len(texts))):
            _, cycle, body = text.split("\n", 2)
            if cycle not in cycles:
                cycles.add(cycle)
                yield f"{cycle}\n{body}"


def generate(name: str, count: int, seed: int, folder: Path) -> str:
    """Fills `folder` with `count` tests that herd7 answers in time, and returns its answers."""
    answers: list[str] = []
    for tried, text in enumerate(candidates(name, seed), start=1):
        test = folder / f"{name}-{len(answers):04}.litmus"
        test.write_text(f"{name} {test.stem}\n{text}")
        answer = run(["herd7", "-timeout", HERD7_SECONDS, "-model", ARCHITECTURES[name].model, test.name], folder)
        if blocks(answer.stdout):
            answers.append(answer.stdout)
        if len(answers) == count:
            print(f"{name}: left out {tried - count} tests that herd7 did not answer in {HERD7_SECONDS} s")
            return "".join(answers)
    sys.exit(f"only {len(answers)} different {name} tests were made and answered")


def blocks(output: str) -> dict[str, list[str]]:
    """The result blocks by test name, without the lines that differ between runs."""
    return {
        block.split()[1]: [line for line in block.splitlines() if not line.startswith(("Time ", "Hash="))]
        for block in re.findall(r"^Test .*?^Observation .*?$", output, re.DOTALL | re.MULTILINE)
    }


def compare(name: str, options: argparse.Namespace, work: Path) -> bool:
    """Prints how many of an architecture's tests agree, and tells whether all do."""
    folder = work / f"{name}-{options.count}-{options.seed}"
    recorded = folder / "herd7.log"
    if not recorded.exists():
        folder.mkdir(parents=True, exist_ok=True)
        recorded.write_text(generate(name, options.count, options.seed, folder))
    tests = sorted(path.name for path in folder.glob("*.litmus"))
    if options.bundled and name.startswith("X86"):
        tests = [test for test in tests if "movnti" not in (folder / test).read_text()]
        recorded = folder / "reference.log"
        if not recorded.exists():
            (folder / "reference.cat").write_text(X86_REFERENCE)
            recorded.write_text(run(["herd7", "-model", "./reference.cat", *tests], folder).stdout)
    official = ["herd7", "-I", str(options.libdir), "-model", ARCHITECTURES[name].model]
    answer = run([options.catc, *(["run"] if options.bundled else official), *tests], folder)
    expected, found = blocks(recorded.read_text()), blocks(answer.stdout)
    names = [test.removesuffix(".litmus") for test in tests]
    wrong = [test for test in names if test not in expected or expected[test] != found.get(test)]
    print(f"{name}: {len(tests) - len(wrong)}/{len(tests)} agree", flush=True)
    for test in wrong[:5]:
        print(f"  {folder / test}.litmus\n    herd7: {expected.get(test)}\n    catc:  {found.get(test)}")
    if len(found) < len(tests):
        sys.stderr.write(answer.stderr)
    return not wrong


def program(name: str) -> str:
    """The absolute path of a program, since it is run from the tests' folder."""
    found = shutil.which(name)
    if found is None:
        raise argparse.ArgumentTypeError(f"cannot find the program {name}")
    return str(Path(found).absolute())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("architectures", nargs="*", help=f"any of {' '.join(ARCHITECTURES)} (default: all)")
    parser.add_argument("--catc", type=program, default="catc", help="the catc program")
    parser.add_argument("--bundled", action="store_true", help="run catc on its own models")
    parser.add_argument("--count", type=int, default=300, help="tests per architecture")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, help="a folder that keeps the tests and herd7's answers for reruns")
    parser.add_argument("--libdir", type=Path, help="herd7's models (default: herd7 -libdir)")
    options = parser.parse_args()
    for name in options.architectures:
        if name not in ARCHITECTURES:
            parser.error(f"unknown architecture {name}")
    if not (shutil.which("herd7") and shutil.which("diy7")):
        parser.error("herd7 and diy7 must be on the PATH")
    options.libdir = (options.libdir or Path(run(["herd7", "-libdir"], Path()).stdout.strip())).absolute()
    with tempfile.TemporaryDirectory() as scratch:
        work = options.keep or Path(scratch)
        results = [compare(name, options, work) for name in options.architectures or ARCHITECTURES]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
