#!/usr/bin/env python3
"""Generates AArch64 tests of mixed sizes, tags, page tables and fetches, and compares catc's
answers with those of herd7's master branch, line by line, under that branch's aarch64.cat.

Tests that herd7 does not answer in time are left out. Exits 0 only if all the others agree.
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

sys.dont_write_bytecode = True
from compare_with_diy7 import blocks, program

HERD7_SECONDS = 4
# How many tests may be tried for each one that is wanted.
PATIENCE = 3
FENCES = ["DMB SY", "DMB LD", "DMB ST", "DSB ISH", "DSB ISH;ISB"]
# What follows a mnemonic, and what starts a register's name, for each size in bytes.
SIZES = {1: ("B", "W"), 2: ("H", "W"), 4: ("", "W"), 8: ("", "X")}


@dataclass
class Test:
    """A test that is being written. Each operand gets a register of its own."""

    chance: Random
    variants: list[str]
    header: list[str] = field(default_factory=list)
    init: list[str] = field(default_factory=list)
    columns: list[list[str]] = field(default_factory=list)
    observed: list[str] = field(default_factory=list)
    registers: int = 0
    writes: int = 0

    def begin_thread(self) -> None:
        self.columns.append([])
        self.registers = 0

    @property
    def thread(self) -> int:
        return len(self.columns) - 1

    def given(self, value: str) -> int:
        """A register that starts with a value."""
        self.registers += 1
        self.init.append(f"{self.thread}:X{self.registers}={value}")
        return self.registers

    def result(self) -> int:
        """A register whose final value is observed."""
        self.registers += 1
        self.observed.append(f"{self.thread}:X{self.registers}")
        return self.registers

    def add(self, code: str) -> None:
        self.columns[-1] += code.split(";")

    def label(self) -> None:
        """Labels the next instruction, and observes its faults."""
        name = f"L{self.thread}{len(self.columns[-1])}"
        self.add(f"{name}:")
        self.observed.append(f"fault(P{self.thread}:{name})")

    def access(self, address: str, size: int = 4) -> None:
        """A load, a store or an atomic, with some ordering."""
        suffix, bank = SIZES[size]
        self.writes += 1
        base, value = self.given(address), hex(self.writes * int("01" * size, 16))
        kind = self.chance.choice(["LDR", "LDR", "LDAR", "LDAPR", "STR", "STR", "STR", "STLR", "SWP", "LDADD", "CAS"])
        if kind.endswith("R"):
            register = self.result() if kind.startswith("LD") else self.given(value)
            self.add(f"{kind}{suffix} {bank}{register},[X{base}]")
        else:
            source, result = self.given(value), self.result()
            first, second = (result, source) if kind == "CAS" else (source, result)
            order = self.chance.choice(["", "", "A", "L", "AL"])
            self.add(f"{kind}{order}{suffix} {bank}{first},{bank}{second},[X{base}]")

    def threads(self, lengths: list[int], step: Callable[[], None]) -> None:
        for length in lengths:
            self.begin_thread()
            for position in range(length):
                if position and self.chance.random() < 0.5:
                    self.add(self.chance.choice(FENCES))
                step()

    def text(self, name: str) -> str:
        rows = [[f"P{number}" for number in range(len(self.columns))]]
        for row in range(max(map(len, self.columns))):
            rows.append([column[row] if row < len(column) else "" for column in self.columns])
        lines = [f"AArch64 {name}", f"Variant={','.join(self.variants)}", *self.header]
        lines += ["{ " + "".join(f"{entry}; " for entry in self.init) + "}"]
        lines += [" | ".join(row) + " ;" for row in rows]
        return "\n".join([*lines, f"locations [{';'.join(self.observed)};]", "forall true", ""])


def mixed(chance: Random) -> Test:
    test = Test(chance, ["mixed"])
    whole = chance.choice([2, 4, 8])
    test.init += [f"uint{8 * whole}_t {name}" for name in "xy"]
    test.observed += ["x", "y"]

    def step() -> None:
        size, name = chance.choice([whole, whole // 2]), chance.choice("xxy")
        offset = chance.randrange(0, whole, size)
        test.access(name, size)
        if offset:
            base = test.columns[-1][-1].rpartition("[")[2].rstrip("]")
            test.columns[-1].insert(-1, f"ADD {base},{base},#{offset}")

    test.threads(chance.choice([[2, 2], [1, 2], [2, 3], [1, 1, 2]]), step)
    return test


def tags(chance: Random) -> Test:
    check = chance.choice(["sync", "sync", "async", "asym"])
    test = Test(chance, ["memtag", check, chance.choice(["fatal", "faultToNext"])])
    test.init.append(f"[tag(x)]=:{chance.choice(['green', 'red'])}")
    test.observed += ["x", "tag(x)"]

    def step() -> None:
        address = f"{chance.choice('xxy')}:{chance.choice(['green', 'green', 'red'])}"
        match chance.choice(["access", "access", "access", "STG", "STG", "LDG"]):
            case "STG":
                test.add(f"STG X{test.given(address)},[X{test.given(address)}]")
            case "LDG":
                result = test.result()
                test.init.append(f"{test.thread}:X{result}={address}")
                test.add(f"LDG X{result},[X{test.given(address)}]")
            case _:
                test.label()
                test.access(address)

    test.threads(chance.choice([[2, 2], [1, 2], [2, 3], [3]]), step)
    return test


def tables(chance: Random) -> Test:
    test = Test(chance, ["vmsa", chance.choice(["fatal", "fatal", "faultToNext"])])
    test.header += chance.choice([[], [], ["TTHM=HA"], ["TTHM=HA HD"]])

    def descriptor() -> str:
        flaw = chance.choice(["", "", ",valid:0", ",af:0", ",db:0", ",db:0,dbm:1"])
        return f"(oa:PA({chance.choice('xxy')}){flaw})"

    test.init += ["x=1", "y=2", f"[PTE(x)]={descriptor()}"]
    test.observed += ["x", "y", "PTE(x)"]

    def step() -> None:
        match chance.choice(["access", "access", "access", "write", "write", "read", "mask"]):
            case "mask":
                result, mask = test.result(), test.given(str(1 << chance.choice([0, 7, 10])))
                test.init.append(f"pteval_t {test.thread}:X{result}")
                test.add(f"{chance.choice(['LDSET', 'LDCLR'])} X{mask},X{result},[X{test.given('PTE(x)')}]")
            case "write":
                test.add(f"STR X{test.given(descriptor())},[X{test.given('PTE(x)')}]")
                if chance.random() < 0.5:
                    page = test.given("x")
                    flush = chance.choice([f"VAAE1IS,X{page}", f"VAAE1,X{page}", "VMALLE1IS"])
                    test.add(f"DSB ISH;LSR X{page},X{page},#12;TLBI {flush};DSB ISH")
            case "read":
                result = test.result()
                test.init.append(f"pteval_t {test.thread}:X{result}")
                test.add(f"LDR X{result},[X{test.given('PTE(x)')}]")
            case _:
                test.label()
                test.access(chance.choice("xxxy"))

    test.threads(chance.choice([[1, 1], [1, 2], [2], [2, 2], [3]]), step)
    return test


def fetches(chance: Random) -> Test:
    test = Test(chance, ["ifetch"])
    test.header += chance.choice([[], [], ["CacheType=IDC"], ["CacheType=DIC IDC"]])
    runner = chance.randrange(2)
    for thread in range(2):
        test.begin_thread()
        if thread == 0:
            code = test.given(f"P{runner}:patched")
            test.add(f"STR W{test.given('NOP')},[X{code}]")
            for upkeep in [f"DC CVAU,X{code}", "DSB ISH", f"IC IVAU,X{code}", "DSB ISH"]:
                if chance.random() < 0.8:
                    test.add(upkeep)
        test.access("x")
        if thread == runner:
            test.add(chance.choice(["ISB", "DSB ISH;ISB", "DMB SY", "NOP"]))
            test.add(f"patched: B over;MOV W{test.result()},#1;over:")
    return test


KINDS = {kind.__name__: kind for kind in (mixed, tags, tables, fetches)}


def answer(command: list[str], seconds: int) -> tuple[list[list[str]], str]:
    """The result block of a run, if it has one, and its complaints."""
    try:
        run = subprocess.run(command, capture_output=True, text=True, timeout=seconds, check=False)
    except subprocess.TimeoutExpired:
        return [], "timed out"
    return list(blocks(run.stdout).values()), run.stderr


def compare(kind: str, options: argparse.Namespace, work: Path) -> bool:
    """Prints how many tests of a kind agree, and tells whether all that were wanted do."""
    model = ["-set-libdir", str(options.libdir), "-model", "aarch64.cat"]
    agreed = compared = tried = 0
    while compared < options.count and tried < PATIENCE * options.count:
        tried += 1
        test = work / f"{kind}-{options.seed}-{tried}.litmus"
        test.write_text(KINDS[kind](Random(test.stem)).text(test.stem))
        recorded = test.with_suffix(".log")
        if not recorded.exists():
            result, complaint = answer([options.herd7, *model, str(test)], HERD7_SECONDS)
            recorded.write_text("\n".join(result[0]) if result else complaint)
        expected = list(blocks(recorded.read_text()).values())
        if expected:
            found, complaint = answer([options.catc, "herd7", *model, str(test)], 10 * HERD7_SECONDS)
            compared, agreed = compared + 1, agreed + (found == expected)
            if found != expected:
                print(f"  {test}\n    herd7: {expected}\n    catc:  {found or complaint}", flush=True)
    print(f"{kind}: {agreed}/{compared} agree; herd7 did not answer {tried - compared} more", flush=True)
    return agreed == options.count


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("kinds", nargs="*", help=f"any of {' '.join(KINDS)} (default: all)")
    parser.add_argument("--catc", type=program, default="catc", help="the catc program")
    parser.add_argument("--herd7", type=program, default="herd7", help="herd7, built from its master branch")
    parser.add_argument("--libdir", type=Path, required=True, help="that branch's models")
    parser.add_argument("--count", type=int, default=300, help="tests of each kind")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, help="a folder that keeps the tests and herd7's answers for reruns")
    options = parser.parse_args()
    for kind in options.kinds:
        if kind not in KINDS:
            parser.error(f"unknown kind {kind}")
    with tempfile.TemporaryDirectory() as scratch:
        work = options.keep or Path(scratch)
        work.mkdir(parents=True, exist_ok=True)
        results = [compare(kind, options, work) for kind in options.kinds or KINDS]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
