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

import variants

HERE = Path(__file__).resolve().parent
TARGET = Path(sys.argv[1]).resolve()
CASES = TARGET / "bench-cases"
REPEATS = 3
FORMS = ("wavy", "stretched", "graded", "shuffled")
EVERYTHING = ("--workspace", "--features", "faying-geometry/oracle")
CARGO_BENCH = ("cargo", "bench", "--quiet", "--locked", *EVERYTHING, "--bench")


@dataclass
class Line:
    """A figure of Faying's, what it is compared with, and the greatest ratio that is aimed at."""

    what: str
    own: float
    other_name: str
    other: float
    limit: float
    unit: str = "ms"

    def __str__(self) -> str:
        ratio = self.own / self.other
        own, other = (f"{figure:.4g} {self.unit}" for figure in (self.own, self.other))
        verdict = "met" if ratio <= self.limit else "MISSED"
        aim = f"{ratio:6.3f}  {self.limit:6.3f}  {verdict}"
        return f"{self.what:44} {own:>12}  {self.other_name:26} {other:>12}  {aim}"


def printed(*command: str | Path) -> str:
    environment = {**os.environ, "FAYING_BENCH_CASES": str(CASES), "OMP_NUM_THREADS": "1"}
    return subprocess.run(
        command, check=True, stdout=subprocess.PIPE, text=True, env=environment, cwd=HERE.parent
    ).stdout


@cache
def case(name: str) -> Path:
    if not (CASES / name / "target.vtk").exists():
        variants.write(name, CASES / name)
    return CASES / name


@cache
def criterion(name: str) -> float:
    """The median milliseconds of one benchmark of transfer.rs."""
    case(name.split("/")[1].split("-")[0])
    printed(*CARGO_BENCH, "transfer", "--", f"^{name}$")
    estimates = json.loads((TARGET / "criterion" / name / "new/estimates.json").read_text())
    return float(estimates["median"]["point_estimate"]) / 1e6


@cache
def peer(name: str, folder: str, repeats: int = REPEATS) -> float:
    """The median milliseconds of a peer's build."""
    runs = (printed(sys.executable, HERE / "peers.py", name, case(folder)) for _ in range(repeats))
    return 1e3 * sorted(float(json.loads(run)["build_s"]) for run in runs)[repeats // 2]


@cache
def mapped(folder: str, ranks: int = 1) -> tuple[float, float]:
    """The milliseconds of the build in `faying map`, and the peak megabytes of the process."""
    pair = (str(case(folder) / f"{name}.vtk") for name in ("source", "target"))
    command = [str(TARGET / "release/faying"), "map", *pair, "--field", "f", "--threads", "1"]
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    figures = []
    for _ in range(REPEATS):
        output = ["--json", "-o", str(CASES / "result.cgns")]
        with subprocess.Popen(launcher + command + output, stdout=subprocess.PIPE) as run:
            assert run.stdout is not None
            seconds = json.load(run.stdout)["seconds"]["build"]
            peak = os.wait4(run.pid, 0)[2].ru_maxrss * 1024 / 1e6
            run.returncode = 0
        figures.append((1e3 * seconds, peak))
    return sorted(figures)[REPEATS // 2]


def builds() -> Iterator[Line]:
    for name in FORMS:
        own, probe = criterion(f"build/{name}-interpolate-1"), peer("vtk-locate", name)
        yield Line(f"interpolate build, {name}", own, "VTK's probe", probe, 1 / 2)
    for name in FORMS:
        own, other = criterion(f"build/{name}-conserve-1"), peer("medcoupling-intersect", name, 1)
        yield Line(f"conserve build, {name}", own, "MEDCoupling", other, 1 / 8)
    own, other = criterion("build/small-rbf-1"), peer("vtk-locate", "small")
    yield Line("rbf build, wavy at a tenth", own, "VTK's probe", other, 6)


def applies() -> Iterator[Line]:
    for width in (1, 3, 5):
        own, other = criterion(f"apply/wavy-interpolate-{width}"), criterion(f"stream/wavy-{width}")
        yield Line(f"apply of {width}, wavy", own, "streaming its bytes", other, 1 / 0.7)
    own, other = criterion("apply/small-rbf-1"), criterion("apply/small-interpolate-1")
    yield Line("rbf apply, wavy at a tenth", own, "interpolate", other, 15)


def sliding() -> Iterator[Line]:
    own, other = criterion("step/passages-interpolate"), criterion("build/passages-interpolate-1")
    yield Line("interpolate step, passages", own, "a new build", other, 1 / 3)
    own, other = criterion("step/passages-conserve"), peer("medcoupling-intersect", "overlap", 1)
    yield Line("conserve step, passages", own, "MEDCoupling's build", other, 1 / 8)


def scaling() -> Iterator[Line]:
    for method in ("interpolate", "conserve"):
        own, other = (criterion(f"build/wavy-{method}-{threads}") for threads in (2, 1))
        yield Line(f"{method} build, two threads", own, "one thread", other, 1 / 1.7)
    (time, peak), (large_time, large_peak) = mapped("wavy"), mapped("large")
    yield Line("interpolate build, two ranks", mapped("wavy", 2)[0], "one rank", time, 1 / 1.6)
    yield Line("peak memory of map, wavy", peak, "the limit", 250, 1, "MB")
    yield Line("interpolate build, ten times wavy", large_time, "wavy", time, 12)
    yield Line("peak memory of map, ten times wavy", large_peak, "wavy", peak, 11, "MB")


def on_ranks(bench: str, ranks: int) -> list[Any]:
    """The lines of JSON that one of the parallel benchmarks prints."""
    built = printed(*CARGO_BENCH, bench, "--no-run", "--message-format=json").splitlines()
    programs = [json.loads(line) for line in built if '"executable":"' in line]
    program = next(own["executable"] for own in programs if own["target"]["name"] == bench)
    lines = printed("timeout", "900", "mpirun", "-n", str(ranks), program).splitlines()
    return [json.loads(line) for line in lines]


def exchange() -> Iterator[Line]:
    case("wavy")
    [got] = on_ranks("exchange", 2)
    least = got["apply"] + got["message"]
    yield Line("exchange of a scalar, wavy", got["exchange"], "apply and one message", least, 1.3)
    yield Line("memory after 10,000 steps", got["late"], "after 300", got["early"], 1.01, "MB")


def counts() -> Iterator[str]:
    yield f"\n{'the busiest rank':32} ranks  MB held  MB sent  messages  cells searched"
    lines = [line for ranks in (4, 16, 64) for line in on_ranks("scale", ranks)]
    for layout, method, ranks, (held, sent, messages, searched) in sorted(lines):
        figures = f"{held / 1e6:8.1f} {sent / 1e6:8.2f} {messages:9.0f} {searched:15.0f}"
        yield f"{f'{method}, {layout}':32} {ranks:5} {figures}"


def others() -> Iterator[str]:
    """Those that print their own peers."""
    for bench in ("store", "snap", "tessellate"):
        yield "\n" + printed(*CARGO_BENCH, bench)


PARTS: dict[str, Callable[[], Iterator[Line | str]]] = {
    part.__name__: part for part in (builds, applies, sliding, exchange, scaling, counts, others)
}

if __name__ == "__main__":
    print(f"{'':44} {'Faying':>12}  {'beside':39}  {'ratio':>6}  {'limit':>6}", flush=True)
    for name in sys.argv[2:] or PARTS:
        for line in PARTS[name]():
            print(line, flush=True)
