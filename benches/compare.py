#!/usr/bin/env python3
"""Run every benchmark, and print each figure beside its peer's or its limit from the same run.

    compare.py TARGET [PART...]

TARGET is Cargo's folder, with a release build in it. A PART is one of the keys of PARTS.
"""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
TARGET = Path(sys.argv[1]).resolve()
CASES = TARGET / "bench-cases"
ROUNDS = 5
FORMS = ("wavy", "stretched", "graded", "shuffled")
# These take a third of a minute or more.
SLOW = (("vtk-locate", "graded"), ("medcoupling-intersect", "shuffled"))
EVERYTHING = ("--workspace", "--features", "faying-geometry/oracle")
CARGO_BENCH = ("cargo", "bench", "--quiet", "--locked", *EVERYTHING, "--bench")

# Takes one measurement, in milliseconds.
Timing = Callable[[], float]


@dataclass
class Line:
    """Figures of Faying's, each with what it is compared with, and the greatest ratio aimed at."""

    what: str
    other_name: str
    pairs: list[tuple[float, float]]
    limit: float
    unit: str = "ms"

    def __str__(self) -> str:
        pairs = sorted(self.pairs, key=lambda pair: pair[0] / pair[1])
        ratios, middle = [own / other for own, other in pairs], len(pairs) // 2
        own, other = (f"{figure:.5g} {self.unit}" for figure in pairs[middle])
        spread = f"{ratios[0]:.3g} to {ratios[-1]:.3g}" if len(pairs) > 1 else ""
        verdict = "met" if ratios[middle] <= self.limit else "MISSED"
        aim = f"{spread:>16}  {ratios[middle]:6.3f}  {self.limit:6.3f}  {verdict}"
        return f"{self.what:44} {own:>12}  {self.other_name:22} {other:>12}  {aim}"


def in_turns(own: Timing, other: Timing, rounds: int = ROUNDS) -> list[tuple[float, float]]:
    """Times the two close together, since a shared machine's speed drifts within a minute."""
    return [(own(), other()) for _ in range(rounds)]


def printed(*command: str | Path) -> str:
    environment = {**os.environ, "FAYING_BENCH_CASES": str(CASES), "OMP_NUM_THREADS": "1"}
    run = subprocess.run(
        command, check=False, capture_output=True, text=True, env=environment, cwd=HERE.parent
    )
    if run.returncode != 0:
        sys.exit(f"{run.stderr}{' '.join(map(str, command))} failed")
    return run.stdout


@cache
def case(name: str) -> Path:
    if not (CASES / name / "target.vtk").exists():
        # In its own process, since a child's peak memory starts from its parent's.
        printed(sys.executable, HERE / "variants.py", name, CASES / name)
    return CASES / name


def criterion(name: str) -> Timing:
    """The median of one benchmark of transfer.rs."""

    def measure() -> float:
        printed(*CARGO_BENCH, "transfer", "--", f"^{name}$")
        estimates = json.loads((TARGET / "criterion" / name / "new/estimates.json").read_text())
        return float(estimates["median"]["point_estimate"]) / 1e6

    case(name.split("/")[1].split("-")[0])
    return measure


def peer(name: str, folder: str) -> Timing:
    """A peer's build."""
    command = (sys.executable, HERE / "peers.py", name, case(folder))
    return lambda: 1e3 * float(json.loads(printed(*command))["build_s"])


def mapped(folder: str, ranks: int = 1) -> tuple[float, float]:
    """The milliseconds of the build in `faying map`, and the peak megabytes of the process."""
    pair = (str(case(folder) / f"{name}.vtk") for name in ("source", "target"))
    command = [str(TARGET / "release/faying"), "map", *pair, "--field", "f", "--threads", "1"]
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    output = ["--json", "-o", str(CASES / "result.cgns")]
    with subprocess.Popen(launcher + command + output, stdout=subprocess.PIPE) as run:
        assert run.stdout is not None
        seconds = json.load(run.stdout)["seconds"]["build"]
        peak = os.wait4(run.pid, 0)[2].ru_maxrss * 1024 / 1e6
        run.returncode = 0
    return 1e3 * seconds, peak


def builds() -> Iterator[Line]:
    for method, name, program, limit in (
        ("interpolate", "VTK's probe", "vtk-locate", 1 / 2),
        ("conserve", "MEDCoupling", "medcoupling-intersect", 1 / 8),
    ):
        for form in FORMS:
            own, other = criterion(f"build/{form}-{method}-1"), peer(program, form)
            pairs = in_turns(own, other, 1 if (program, form) in SLOW else ROUNDS)
            yield Line(f"{method} build, {form}", name, pairs, limit)
    pairs = in_turns(criterion("build/small-rbf-1"), peer("vtk-locate", "small"))
    yield Line("rbf build, wavy at a tenth", "VTK's probe", pairs, 6)


def applies() -> Iterator[Line]:
    for width in (1, 3, 5):
        own, other = criterion(f"apply/wavy-interpolate-{width}"), criterion(f"stream/wavy-{width}")
        yield Line(f"apply of {width}, wavy", "streaming its bytes", in_turns(own, other), 1 / 0.7)
    own, other = criterion("apply/small-rbf-1"), criterion("apply/small-interpolate-1")
    yield Line("rbf apply, wavy at a tenth", "interpolate", in_turns(own, other), 15)


def sliding() -> Iterator[Line]:
    own, other = criterion("step/passages-interpolate"), criterion("build/passages-interpolate-1")
    yield Line("interpolate step, passages", "a new build", in_turns(own, other), 1 / 3)
    own, other = criterion("step/passages-conserve"), peer("medcoupling-intersect", "overlap")
    yield Line("conserve step, passages", "MEDCoupling's build", in_turns(own, other), 1 / 8)


def scaling() -> Iterator[Line]:
    for method in ("interpolate", "conserve"):
        own, other = (criterion(f"build/wavy-{method}-{threads}") for threads in (2, 1))
        yield Line(f"{method} build, two threads", "one thread", in_turns(own, other), 1 / 1.7)
    pairs = in_turns(lambda: mapped("wavy", 2)[0], lambda: mapped("wavy")[0], 3 * ROUNDS)
    yield Line("interpolate build, two ranks", "one rank", pairs, 1 / 1.6)
    runs = [(mapped("large"), mapped("wavy")) for _ in range(ROUNDS)]
    times, peaks = ([(large[nth], usual[nth]) for large, usual in runs] for nth in (0, 1))
    limited = [(usual, 250.0) for _, usual in peaks]
    yield Line("peak memory of map, wavy", "the limit", limited, 1, "MB")
    yield Line("interpolate build, ten times wavy", "wavy", times, 12)
    yield Line("peak memory of map, ten times wavy", "wavy", peaks, 11, "MB")


def launched(bench: str, ranks: int) -> str:
    """What one of the parallel benchmarks prints."""
    built = printed(*CARGO_BENCH, bench, "--no-run", "--message-format=json").splitlines()
    programs = [json.loads(line) for line in built if '"executable":"' in line]
    program = next(own["executable"] for own in programs if own["target"]["name"] == bench)
    return printed("timeout", "900", "mpirun", "-n", str(ranks), program)


def on_ranks(bench: str, ranks: int) -> list[Any]:
    return [json.loads(line) for line in launched(bench, ranks).splitlines()]


def exchange() -> Iterator[Line]:
    case("wavy")
    [got] = on_ranks("exchange", 2)
    least = got["apply"] + got["message"]
    yield Line(
        "exchange of a scalar, wavy", "apply and one message", [(got["exchange"], least)], 1.3
    )
    yield Line("memory after 10,000 steps", "after 300", [(got["late"], got["early"])], 1.01, "MB")


def counts() -> Iterator[str]:
    yield f"\n{'the busiest rank':32} ranks  MB held  MB sent  messages  cells searched"
    lines = [line for ranks in (4, 16, 64) for line in on_ranks("scale", ranks)]
    for layout, method, ranks, (held, sent, messages, searched) in sorted(lines):
        figures = f"{held / 1e6:8.1f} {sent / 1e6:8.2f} {messages:9.0f} {searched:15.0f}"
        yield f"{f'{method}, {layout}':32} {ranks:5} {figures}"


def store() -> Iterator[str]:
    for ranks in (1, 2):
        yield "\n" + launched("store", ranks).rstrip()


def geometry() -> Iterator[str]:
    for bench in ("snap", "tessellate"):
        yield "\n" + printed(*CARGO_BENCH, bench)


PARTS: dict[str, Callable[[], Iterator[Line | str]]] = {
    part.__name__: part
    for part in (builds, applies, sliding, exchange, scaling, counts, store, geometry)
}

if __name__ == "__main__":
    print(f"{'':44} {'Faying':>12}  {'beside':35}  {'all rounds':>16}   ratio   limit", flush=True)
    for name in sys.argv[2:] or PARTS:
        for line in PARTS[name]():
            print(line, flush=True)
