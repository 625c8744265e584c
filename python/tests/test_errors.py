"""Bad input, in Python's terms."""

import os
import re

import numpy as np
import pytest
import scipy.sparse

from qapbnb import QapWarning, _program, quadratic_assignment

THREE = np.arange(9).reshape(3, 3)


@pytest.mark.parametrize(
    ("A", "message"),
    [
        ([[1, 2, 3], [4, 5, 6]], "A must be a square matrix, and has the shape (2, 3)"),
        ([[1, 2], [3]], "A "),
        ([[0, np.nan], [0, 0]], "A[0, 1] is nan"),
        ([["1", "2"], ["3", "4"]], "A must hold real numbers"),
        (THREE * 1j, "A must hold real numbers"),
        (None, "A must hold real numbers"),
        (np.ma.masked_equal(THREE, 4), "A has masked entries"),
        (np.ones((4, 4)), "give it as A"),
        (scipy.sparse.coo_array((10**6, 10**6)), "up to 1024"),
        (THREE * 1e20, "too large"),
        ([[10**40]], "A[0, 0]"),
    ],
)
def test_a_bad_matrix_is_refused(A, message):
    with pytest.raises(ValueError, match=re.escape(message)) as refusal:
        quadratic_assignment(A, THREE)
    assert ".json" not in str(refusal.value)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"partial_match": [[0, 3]]}, "holds 3, but the rows of B are 0 to 2"),
        ({"partial_match": [[-1, 0]]}, "holds -1, but the rows of A are 0 to 2"),
        ({"partial_match": [[0.5, 0]]}, "holds 0.5"),
        ({"partial_match": [[0, 1], [2, 1]]}, "uses row 1 of B twice"),
        ({"partial_match": [[0, 1, 2]]}, "must have 2 columns"),
        ({"maximise": True}, "unknown key 'maximise'"),
        ({"maximize": "False"}, "must be True or False"),
        ({"linear": np.ones((3, 2))}, "must have the shape (3, 3)"),
        ({"linear": np.full((3, 3), -np.inf)}, 'options["linear"][0, 0] is -inf'),
        ({"time_limit": -1}, 'options["time_limit"] must be a number of at least 0'),
        ({"threads": 0}, 'options["threads"] must be a whole number'),
        ({"rng": "seed"}, 'options["rng"]'),
        ({"max_moves": 1}, 'needs options["current"]'),
        ({"start": [0, 1]}, "has 2 entries, and A has 3 rows"),
        ({"start": [0, 1, 2], "forbid": [[0, 0]]}, "A[0]"),
        ({"apart": [[1, 1, 2]]}, "A[1]"),
        ({"restart": True}, 'options["restart"] needs options["checkpoint"]'),
    ],
)
def test_a_bad_option_is_refused(options, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        quadratic_assignment(THREE, THREE, options=options)


def test_a_note_names_the_callers_matrix():
    with pytest.warns(QapWarning, match="^A: only one triangle"):
        quadratic_assignment(np.triu(THREE, 1), THREE)


def test_a_method_must_be_known_and_must_suit_the_options():
    with pytest.raises(ValueError, match="method must be one of"):
        quadratic_assignment(THREE, THREE, "simplex")
    with pytest.raises(ValueError, match='needs method="exact"'):
        quadratic_assignment(THREE, THREE, "faq", {"proof": "never written"})


def test_without_a_program_of_its_own_it_finds_an_installed_one_or_says_how_to_get_one(monkeypatch, tmp_path):
    program = _program.find()
    usual_path = os.environ["PATH"]
    monkeypatch.setattr(_program, "_bundled", lambda: None)
    monkeypatch.delenv("QAPBNB_TOOL", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(FileNotFoundError, match="dotnet tool install"):
        quadratic_assignment(THREE, THREE)

    (tmp_path / "qapbnb").symlink_to(program)
    monkeypatch.setenv("PATH", str(tmp_path) + os.pathsep + usual_path)
    assert quadratic_assignment(THREE, THREE).status == "optimal"
