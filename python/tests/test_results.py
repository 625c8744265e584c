"""Results against enumeration, and conventions against SciPy."""

import itertools
import json
import pickle
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse

from qapbnb import quadratic_assignment


def matrices(seed, facilities, locations):
    rng = np.random.default_rng(seed)
    return rng.integers(-3, 10, (facilities, facilities)), rng.integers(0, 10, (locations, locations))


def cost(A, B, p):
    return np.sum(A * B[np.ix_(p, p)])


def layouts(A, B):
    return list(itertools.permutations(range(len(B)), len(A)))


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize(("facilities", "locations"), [(1, 1), (2, 4), (4, 6), (6, 6)])
def test_the_optimum_with_a_linear_term_is_that_of_enumeration(facilities, locations, maximize):
    A, B = matrices(facilities, facilities, locations)
    linear = np.random.default_rng(0).integers(-40, 40, (facilities, locations))

    def whole(p):
        return cost(A, B, p) + linear[range(facilities), p].sum()

    result = quadratic_assignment(A, B, options={"maximize": maximize, "linear": linear})
    best = (max if maximize else min)(map(whole, layouts(A, B)))
    assert (result.status, result.fun, result.bound, whole(result.col_ind)) == ("optimal", best, best, best)
    assert isinstance(result.fun, int)


@pytest.mark.parametrize("method", ["exact", "heuristic", "faq", "2OPT"])
def test_the_direction_of_the_answer_and_of_fixed_pairs_is_scipys(method):
    rng = np.random.default_rng(1)
    A = rng.integers(0, 50, (8, 8))

    # A cycle differs from its inverse in every place.
    moved = np.roll(np.arange(8), -3)
    B = np.empty_like(A)
    B[np.ix_(moved, moved)] = A
    options = {"maximize": True, "partial_match": [[0, 3], [1, 4], [6, 1]], "rng": rng}
    theirs = scipy.optimize.quadratic_assignment(A, B, options=options)
    ours = quadratic_assignment(A, B, method, {**options, "P0": "randomized", "maxiter": 5})
    assert ours.col_ind.tolist() == theirs.col_ind.tolist() == moved.tolist()
    assert ours.fun == theirs.fun
    assert set(theirs) <= set(ours)


@pytest.mark.parametrize(
    "convert",
    [
        *(lambda M, kind=kind: M.astype(kind) for kind in [np.uint8, np.uint64, np.float16, np.longdouble, object]),
        np.ndarray.tolist,
        np.asfortranarray,
        scipy.sparse.csr_array,
        scipy.sparse.coo_matrix,
        lambda M: [[Fraction(int(entry)) for entry in row] for row in M],
    ],
)
def test_every_kind_of_matrix_gives_the_same_optimum(convert):
    A, B = (20 * abs(matrix) for matrix in matrices(2, 5, 5))
    assert quadratic_assignment(convert(A), convert(B)).fun == min(cost(A, B, p) for p in layouts(A, B))


def test_booleans_count_as_numbers():
    assert quadratic_assignment(np.ones((3, 3), bool), np.ones((3, 3), bool)).fun == 9


@pytest.mark.parametrize("power", [1, 40])
def test_floats_at_full_precision_report_their_tolerance(power):
    rng = np.random.default_rng(3)
    A, B = rng.random((6, 6)) ** power, rng.random((6, 6))
    result = quadratic_assignment(A, B)
    best = min(cost(A, B, p) for p in layouts(A, B))
    assert result.status == "optimal"
    assert result.fun == pytest.approx(best, rel=1e-12)
    assert 0 < result.tolerance < 1e-6 * best
    assert best - 2 * result.tolerance <= result.bound <= best


def test_entries_too_small_to_read_are_not_called_optimal():
    A, B = matrices(4, 4, 4)
    result = quadratic_assignment(A * 1e-40, B)
    assert result.status == "precision_limit"
    assert result.bound <= min(cost(A * 1e-40, B, p) for p in layouts(A, B))


def test_rules_and_alternatives_are_those_of_enumeration():
    A, B = matrices(5, 5, 7)
    current = [6, 2, -1, 0, 3]
    linear = np.zeros((5, 7))
    linear[3, 1] = np.inf
    options = {
        "linear": linear,
        "allow": {0: {1, 2, 4, 6}},
        "forbid": [[1, 2]],
        "apart": [[0, 1, 2]],
        "near": [[2, 3, 7.5]],
        "current": current,
        "max_moves": 3,
        "move_cost": 4,
    }

    def moves(p):
        return sum(now >= 0 and now != then for now, then in zip(current, p, strict=True))

    def keeps(p):
        zones = p[0] in (1, 2, 4, 6) and p[1] != 2 and p[3] != 1
        spacing = min(B[p[0], p[1]], B[p[1], p[0]]) >= 2 and max(B[p[2], p[3]], B[p[3], p[2]]) <= 7.5
        return zones and spacing and moves(p) <= 3

    costs = sorted({cost(A, B, p) + 4 * moves(p) for p in layouts(A, B) if keeps(p)})
    with pytest.warns(UserWarning, match=r"A\[2\]"):
        result = quadratic_assignment(A, B, options={**options, "alternatives": 4, "verify": True})
    assert [other.fun for other in result.alternatives] == costs[:4]
    assert all(keeps(other.col_ind) for other in result.alternatives)
    assert result.verified


def test_rules_that_cannot_hold_are_named_from_zero():
    result = quadratic_assignment(*matrices(6, 3, 3), options={"allow": {0: [2], 1: [2]}})
    assert (result.status, result.fun, result.col_ind.size) == ("infeasible", np.inf, 0)
    assert all(name in result.message for name in ["A[0]", "A[1]", "B[2]"])


def test_a_result_reads_by_attribute_and_by_key():
    result = pickle.loads(pickle.dumps(quadratic_assignment([[1, 2], [3, 4]], [[5, 6], [7, 8]])))
    assert result.fun == result["fun"] == 60
    assert result.col_ind.tolist() == [1, 0]
    assert not hasattr(result, "x")
    assert "fun: 60" in repr(result)


def test_nothing_to_place_costs_nothing():
    assert quadratic_assignment(np.empty((0, 0)), np.empty((0, 0))).fun == 0


def test_the_same_rng_gives_the_same_assignment():
    A = np.ones((9, 9))
    A[0, 1] = 2
    B = matrices(7, 9, 9)[1]
    first, second = (quadratic_assignment(A, B, "faq", {"rng": np.random.default_rng(5)}) for _ in range(2))
    assert first.col_ind.tolist() == second.col_ind.tolist()


def test_a_start_counts_from_zero():
    A, B = matrices(8, 7, 7)
    best = quadratic_assignment(A, B)
    assert quadratic_assignment(A, B, options={"start": best.col_ind, "time_limit": 0}).fun == best.fun


def test_a_proof_verifies_and_a_log_is_written(tmp_path):
    files = {key: tmp_path / key for key in ["proof", "log"]} | {"problem_file": tmp_path / "problem.json"}
    result = quadratic_assignment(*matrices(9, 7, 7), options=files)
    verify = [sys.executable, "-m", "qapbnb", "verify", files["problem_file"], "--proof", files["proof"], "--json"]
    verdict = json.loads(subprocess.run(verify, capture_output=True, check=True).stdout)
    assert (verdict["proves"], verdict["objective"]) == ("optimal", result.fun)
    assert json.loads(files["log"].read_text().splitlines()[-1])["objective"] == result.fun
