#!/usr/bin/env python3
"""Checks the fixes of `catc advise` against herd7.

It writes the classic shapes in each language, with no ordering, and applies each fix with `patch`.
herd7 must find the outcome or a race before the fix. After it, herd7 must find neither, raise no
flag, and still have executions. Both programs run the same model files: herd7's own, catc's for
LISA, and with --kernel the Linux kernel's. Exits 0 only if every fix holds, and there are enough.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

LEAST_FIXES = 50
SECONDS = 60
MODELS = Path(__file__).resolve().parents[2] / "models" / "cat"

# Threads are parted by `|`. `Wx2` writes 2 to x, and `Rx0` must read 0 from it. Final values follow.
SHAPES = {
    "MP": ("Wx1 Wy1 | Ry1 Rx0", ""),
    "SB": ("Wx1 Ry0 | Wy1 Rx0", ""),
    "LB": ("Rx1 Wy1 | Ry1 Wx1", ""),
    "R": ("Wx1 Wy1 | Wy2 Rx0", "y=2"),
    "S": ("Wx2 Wy1 | Ry1 Wx1", "x=2"),
    "2+2W": ("Wx2 Wy1 | Wy2 Wx1", "x=2 y=2"),
    "WRC": ("Wx1 | Rx1 Wy1 | Ry1 Rx0", ""),
    "ISA2": ("Wx1 Wy1 | Ry1 Wz1 | Rz1 Rx0", ""),
    "IRIW": ("Wx1 | Wy1 | Rx1 Ry0 | Ry1 Rx0", ""),
}

# Message passing whose data is plain. It has no condition, so its bug is the race.
RACE = """C race
{{}}
P0(int *x, {flag} *y) {{
  *x = 1;
  {store};
}}
P1(int *x, {flag} *y) {{
  int r0 = {load};
  int r1 = 0;
  if (r0)
    r1 = *x;
}}
"""


@dataclass(frozen=True)
class Language:
    """How to write a test. In the patterns, `x` is a location, `a` the register that holds its
    address, `r` a register for a value, and `v` that value."""

    architecture: str
    model: str
    load: str
    store: str
    register: Callable[[int], str]
    address: Callable[[int], str] | None = None
    # How a condition spells a register.
    observed: Callable[[str], str] = str
    # The type of a location, in C.
    pointee: str = ""
    scopes: str = ""


def lisa(model: str, tags: str, scopes: str = "") -> Language:
    return Language("LISA", model, f"r[{tags}] {{r}} {{x}}", f"w[{tags}] {{x}} {{v}}", "r{}".format, scopes=scopes)


def languages(library: Path, kernel: Path | None) -> Iterator[Language]:
    relaxed = "memory_order_relaxed"
    load, store = f"atomic_load_explicit({{x}}, {relaxed})", f"atomic_store_explicit({{x}}, {{v}}, {relaxed})"
    yield Language("C", f"{library}/rc11.cat", load, store, "r{}".format, pointee="atomic_int")
    if kernel:
        yield Language("C", str(kernel), "READ_ONCE(*{x})", "WRITE_ONCE(*{x}, {v})", "r{}".format, pointee="int")
    load, store = "LDR {r},[{a}]", "MOV {r},#{v}\nSTR {r},[{a}]"
    yield Language(
        "AArch64", f"{library}/aarch64.cat", load, store, "W{}".format, lambda n: f"X{n + 4}", lambda r: f"X{r[1:]}"
    )
    yield Language("ARM", f"{library}/arm.cat", load, store, "R{}".format, lambda n: f"R{n + 4}")
    load, store = "lw {r},0({a})", "li {r},{v}\nsw {r},0({a})"
    yield Language("RISCV", f"{library}/riscv.cat", load, store, lambda n: f"x{n + 5}", lambda n: f"x{n + 10}")
    load, store = "lwz {r},0({a})", "li {r},{v}\nstw {r},0({a})"
    yield Language("PPC", f"{library}/ppc.cat", load, store, lambda n: f"r{n + 1}", lambda n: f"r{n + 4}")
    yield Language("X86", f"{library}/x86tso.cat", "MOV {r},[{x}]", "MOV [{x}],${v}", lambda n: f"E{'AB'[n]}X")
    load, store = "movl ({x}),%{r}", "movl ${v},({x})"
    yield Language(
        "X86_64", f"{library}/x86tso-mixed.cat", load, store, lambda n: f"e{'ab'[n]}x", observed=lambda r: f"r{r[1:]}"
    )
    yield lisa(f"{MODELS}/tutorial/tiger.cat", "")
    yield lisa(f"{MODELS}/hsa/hsa.cat", "atomic,rlx,wi,read-write", "(system (agent {}))")


def write_test(language: Language, name: str) -> str:
    shape, finals = SHAPES[name]
    threads: list[list[str]] = []
    state: list[str] = []
    terms = finals.split()
    for thread, accesses in enumerate(shape.split("|")):
        threads.append([])
        for position, (kind, location, value) in enumerate(map(tuple, accesses.split())):
            register = language.register(position)
            address = language.address(position) if language.address else ""
            state += [f"{thread}:{address}={location};"] if address else []
            pattern = language.load if kind == "R" else language.store
            code = pattern.format(x=location, a=address, r=register, v=value)
            if kind == "R":
                terms.append(f"{thread}:{language.observed(register)}={value}")
                code = f"int {register} = {code}" if language.pointee else code
            threads[-1] += code.split("\n")
    if language.pointee:
        parameters = ", ".join(f"{language.pointee} *{location}" for location in "xyz")
        bodies = ("".join(f"  {line};\n" for line in lines) for lines in threads)
        program = "".join(f"P{thread}({parameters}) {{\n{body}}}\n" for thread, body in enumerate(bodies))
    else:
        rows = zip_longest(*([f"P{thread}", *lines] for thread, lines in enumerate(threads)), fillvalue="")
        program = "".join(" | ".join(cell.ljust(16) for cell in row) + " ;\n" for row in rows)
    if language.scopes:
        groups = " ".join(f"(wg (wave (wi P{thread})))" for thread in range(len(threads)))
        program += f"scopes: {language.scopes.format(groups)}\n"
    condition = " /\\ ".join(terms)
    return f"{language.architecture} {name}\n{{ {' '.join(state)} }}\n{program}exists ({condition})\n"


def tests_of(language: Language) -> Iterator[str]:
    yield from (write_test(language, name) for name in SHAPES)
    if language.pointee:
        store, load = language.store.format(x="y", v=1), language.load.format(x="y")
        yield RACE.format(flag=language.pointee, store=store, load=load)


def run(*command: str | Path, given: str | None = None) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, input=given, capture_output=True, text=True, timeout=SECONDS, check=False)


@dataclass(frozen=True)
class Answer:
    """What herd7 says of a test."""

    states: int
    has_outcome: bool
    flags: frozenset[str]

    @property
    def has_bug(self) -> bool:
        return self.has_outcome or any(re.search("race|racy|undef", flag) for flag in self.flags)


def ask_herd7(herd7: str, model: Path, test: Path) -> Answer | None:
    bell = model.with_suffix(".bell")
    options: list[str | Path] = ["-conf", model.name] if model.suffix == ".cfg" else ["-model", model]
    options += ["-bell", bell] if model.suffix == ".cat" and bell.exists() else []
    output = run(herd7, "-I", model.parent, *options, test).stdout
    states = re.search(r"^States (\d+)", output, re.MULTILINE)
    observation = re.search(r"^Observation \S+ \w+ (\d+) (\d+)", output, re.MULTILINE)
    if not states or not observation:
        return None
    bad = observation[2] if "Condition forall" in output else observation[1]
    return Answer(int(states[1]), bad != "0", frozenset(re.findall(r"^Flag (.*)", output, re.MULTILINE)))


def fault_of(patch: str, herd7: str, model: Path, test: Path, before: Answer) -> str | None:
    """What is wrong with one fix, if anything."""
    fixed = test.with_name("fixed.litmus")
    patched = run("patch", "--fuzz=0", "--output", fixed, test, given=patch)
    if patched.returncode != 0 or "offset" in patched.stdout:
        return "the patch does not apply"
    after = ask_herd7(herd7, model, fixed)
    if not after:
        return "herd7 does not answer the fixed test"
    if after.has_bug:
        return "herd7 still finds the bug"
    if after.states == 0 or not after.flags <= before.flags:
        return "the fixed test has no execution, or a new flag"
    return None


def check(catc: str, herd7: str, model: Path, test: Path, most: int) -> tuple[int, list[str]]:
    """How many fixes a test has, and what is wrong."""
    advice = json.loads(run(catc, "advise", "--json", f"--fixes={most}", model, test).stdout)
    before = ask_herd7(herd7, model, test)
    if "error" in advice or not before:
        return 0, ["it is not answered"]
    if before.has_bug != (advice["kind"] is not None):
        return 0, ["herd7 and catc differ on whether it has a bug"]
    patches = [fix["patch"] for fix in advice["fixes"]]
    faults = ((fault_of(patch, herd7, model, test, before), patch) for patch in patches)
    return len(patches), [f"{fault}:\n{patch}" for fault, patch in faults if fault]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--catc", default="catc", metavar="PATH")
    parser.add_argument("--herd7", default="herd7", metavar="PATH")
    parser.add_argument("--kernel", type=Path, metavar="FILE", help="the kernel's linux-kernel.cfg")
    parser.add_argument("--fixes", type=int, default=5, metavar="N", help="the most fixes of one test")
    arguments = parser.parse_args()
    library = Path(run(arguments.herd7, "-libdir").stdout.strip())
    total = failures = 0
    with tempfile.TemporaryDirectory() as folder:
        test = Path(folder) / "test.litmus"
        for language in languages(library, arguments.kernel):
            model, count = Path(language.model), 0
            for text in tests_of(language):
                test.write_text(text)
                fixes, faults = check(arguments.catc, arguments.herd7, model, test, arguments.fixes)
                count, failures = count + fixes, failures + len(faults)
                for fault in faults:
                    print(f"FAILED under {model.name}: {fault}\n{text}")
            print(f"{language.architecture} under {model.name}: {count} fixes", flush=True)
            total += count
    print(f"{total} fixes checked, {failures} failures")
    return int(failures > 0 or total < LEAST_FIXES)


if __name__ == "__main__":
    sys.exit(main())
