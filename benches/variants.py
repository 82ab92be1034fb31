"""The mesh pairs of the benchmarks: those of cases.py, and harder forms of them.

variants.py NAME FOLDER
"""

import sys
from collections.abc import Callable
from pathlib import Path

import cases
import meshio
import numpy as np

Pair = list[meshio.Mesh]


def graded(rng: np.random.Generator) -> Pair:
    """`wavy`, with cells 10,000 times as long at one corner as at the opposite one."""
    pair = []
    for n in (707, 600):
        u, v, quads = cases.grid(n, n, 0.2, rng)
        u, v = ((1e4**t - 1) / (1e4 - 1) for t in (u, v))
        z = 0.1 * np.sin(2 * np.pi * u) * np.sin(2 * np.pi * v)
        pair.append(cases.mesh(np.c_[u, v, z], cases.split(quads)))
    return pair


def shuffled(rng: np.random.Generator) -> Pair:
    """`wavy`, with its nodes and cells in a random order."""
    pair = []
    for mesh in cases.wavy(1, rng):
        order = rng.permutation(len(mesh.points))
        cells = rng.permutation(np.argsort(order)[mesh.cells[0].data])
        pair.append(cases.mesh(mesh.points[order], cells))
    return pair


def overlap(rng: np.random.Generator) -> Pair:
    """`passages` for a peer without copies: the two rotor passages that meet the stator's."""
    rotor, stator = cases.passages(1, rng)
    sin, cos = np.sin(2 * np.pi / 36), np.cos(2 * np.pi / 36)
    turned = rotor.points @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    quads = rotor.cells[0].data
    return [cases.mesh(np.r_[rotor.points, turned], np.r_[quads, quads + len(turned)]), stator]


PAIRS: dict[str, Callable[[np.random.Generator], Pair]] = {
    "wavy": lambda rng: cases.wavy(1, rng),
    "small": lambda rng: cases.wavy(0.1, rng),
    "large": lambda rng: cases.wavy(10, rng),
    "stretched": lambda rng: cases.stretched(1, rng),
    "passages": lambda rng: cases.passages(1, rng),
    "graded": graded,
    "shuffled": shuffled,
    "overlap": overlap,
}


def write(name: str, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for end, mesh in zip(("source", "target"), PAIRS[name](np.random.default_rng(1)), strict=True):
        meshio.vtk.write(folder / f"{end}.vtk", mesh, fmt_version="4.2", binary=True)


if __name__ == "__main__":
    write(sys.argv[1], Path(sys.argv[2]))
