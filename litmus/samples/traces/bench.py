#!/usr/bin/env python3
"""A test bench that keeps one `catc judge` on a pipe: bench.py MODEL

It simulates two processors whose store buffers drain in any order, and asks about each run.
"""
import random
import subprocess
import sys


def simulate(rng: random.Random) -> list[str]:
    memory = [0, 0]
    buffers: list[list[tuple[int, int]]] = [[], []]
    lines = []
    for value in range(1, 60):
        thread, address = rng.randrange(2), rng.randrange(2)
        waiting = [store for store in buffers[thread] if store[0] == address]
        action = rng.choice(["store", "load", "drain"])
        if action == "store":
            buffers[thread].append((address, value))
            lines.append(f"{thread}: M[{address}] := {value}")
        elif action == "load":
            lines.append(f"{thread}: M[{address}] == {waiting[-1][1] if waiting else memory[address]}")
        elif waiting:
            buffers[thread].remove(waiting[0])
            memory[address] = waiting[0][1]
    return lines


def main() -> int:
    command = ["catc", "judge", sys.argv[1], "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as judge:
        assert judge.stdin and judge.stdout
        for seed in range(200):
            print(*simulate(random.Random(seed)), "check", sep="\n", file=judge.stdin, flush=True)
            if judge.stdout.readline() != "OK\n":
                print(f"seed {seed} fails")
                return 1
    print("200 runs pass")
    return 0


if __name__ == "__main__":
    sys.exit(main())
