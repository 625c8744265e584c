"""Graph matching: `qapbnb heuristic` beside SciPy's FAQ with restarts, at equal CPU time.

Each case is a seeded graph and a relabelled copy with some noise. The score is the number of
edges that a matching preserves. Prints a Markdown table, and fails if SciPy ever scores more.
Needs NumPy and SciPy, and a POSIX system to read a child's CPU time.
"""

import argparse
import json
import os
import resource
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

# BLAS reads these when NumPy loads it.
os.environ["OMP_NUM_THREADS"] = "1"
os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ["MKL_NUM_THREADS"] = "1"

import numpy as np
import scipy.optimize  # type: ignore[import-untyped, unused-ignore]
from numpy.typing import NDArray

Graph = NDArray[np.bool_]
Matching = NDArray[np.int64]


def undirected(arcs: Graph) -> Graph:
    """The graph whose edges are the arcs above the diagonal."""
    upper = np.triu(arcs, 1)
    return upper | upper.T


def random_graph(size: int, density: float, rng: np.random.Generator) -> Graph:
    return undirected(rng.random((size, size)) < density)


def geometric_graph(size: int, degree: float, rng: np.random.Generator) -> Graph:
    """Points in the unit square, joined if they are close."""
    points = rng.random((size, 2))
    squares = ((points[:, None] - points) ** 2).sum(axis=2)
    return undirected(squares < degree / (np.pi * size))


@dataclass(frozen=True)
class Family:
    name: str
    draw: Callable[[int, np.random.Generator], Graph]
    noise: float
    """The chance that a pair of the copy's vertices is drawn anew, at the graph's density."""


FAMILIES = [
    Family("isomorphic", lambda size, rng: random_graph(size, 0.1, rng), noise=0),
    Family("noisy", lambda size, rng: random_graph(size, 0.3, rng), noise=0.1),
    Family("sparse", lambda size, rng: random_graph(size, 6 / size, rng), noise=0.05),
    Family("geometric", lambda size, rng: geometric_graph(size, 10, rng), noise=0.05),
]


@dataclass(frozen=True)
class Case:
    first: Graph
    second: Graph
    hidden: Matching

    def score(self, matching: Matching) -> int:
        return int((self.first & self.second[np.ix_(matching, matching)]).sum()) // 2


def make_case(family: Family, size: int, rng: np.random.Generator) -> Case:
    first = family.draw(size, rng)
    redrawn = random_graph(size, family.noise, rng)
    copy = np.where(redrawn, random_graph(size, float(first.mean()), rng), first)
    labels = rng.permutation(size)
    return Case(first, copy[np.ix_(labels, labels)], np.argsort(labels))


def cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_qapbnb(tool: list[str], case: Case, seconds: float) -> tuple[int, float]:
    """Its score, and its CPU seconds, which include starting and reading the problem."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graphs.dat")
        matrices = np.vstack([case.first, case.second])
        np.savetxt(path, matrices, fmt="%d", header=str(len(case.first)), comments="")
        flags = ["--maximize", "--threads", "1", "--time-limit", str(seconds), "--json", "--quiet"]
        before = cpu_of_children()
        output = subprocess.check_output([*tool, "heuristic", str(path), *flags])
        used = cpu_of_children() - before
    return case.score(np.array(json.loads(output)["assignment"]) - 1), used


def run_scipy(case: Case, seconds: float, rng: np.random.Generator) -> tuple[int, int]:
    """Its best score and its starts: the barycentre, then random ones. The last one may overrun."""
    first = case.first.astype(float)
    second = case.second.astype(float)
    deadline = time.process_time() + seconds
    scores: list[int] = []
    while not scores or time.process_time() < deadline:
        options = {"maximize": True, "rng": rng, "P0": "randomized" if scores else "barycenter"}
        result = scipy.optimize.quadratic_assignment(first, second, method="faq", options=options)
        scores.append(case.score(result.col_ind))
    return max(scores), len(scores)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tool", default="qapbnb", help="the command that starts the solver")
    parser.add_argument("--sizes", type=int, nargs="+", default=[50, 100, 200, 500, 1000])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--scale", type=float, default=1, help="multiplies the time limits")
    arguments = parser.parse_args()

    print("| Graphs | n | CPU seconds | Hidden matching | QapBnB | SciPy | SciPy's starts |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    losses = 0
    for index, family in enumerate(FAMILIES):
        for size in arguments.sizes:
            rng = np.random.default_rng([arguments.seed, index, size])
            case = make_case(family, size, rng)
            limit = arguments.scale * max(2, size / 100)
            ours, seconds = run_qapbnb(shlex.split(arguments.tool), case, limit)
            theirs, starts = run_scipy(case, seconds, rng)
            losses += ours < theirs
            scores = f"{case.score(case.hidden):,} | {ours:,} | {theirs:,}"
            print(f"| {family.name} | {size:,} | {seconds:.1f} | {scores} | {starts} |", flush=True)
    if losses:
        print(f"SciPy scored more in {losses} cases.", file=sys.stderr)
    return 1 if losses else 0


if __name__ == "__main__":
    sys.exit(main())
