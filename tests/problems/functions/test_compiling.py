"""A compiled function gives what plain Python gives, or is refused with its line."""

import sys

import numba
import numpy as np
import pandas as pd
import pytest

from problems.errors import InputError
from problems.functions.code import FunctionCode, pickled
from problems.functions.compiling import compiled, read_only
from problems.functions.linearity import weights_of
from problems.functions.trials import try_out

DATA = read_only(np.random.default_rng(0).random((9, 3)))
PAIRS = read_only(np.random.default_rng(1).random((9, 9)))
BONUS = np.arange(9.0)


def compile_of(function, takes_pairs=False):
    return compiled(FunctionCode("f", "", pickled(function)).encoded(), takes_pairs)


def line_of(function, below):
    return f"test_compiling.py, line {function.__code__.co_firstlineno + below}: "


@numba.njit
def already_compiled(members):
    return BONUS[members[0]]


def everyday_numpy(members, data, pairs, power=2):
    own, block = data[members], pairs[np.ix_(members, members)]
    best = own.max(axis=0)[1] + np.mean(own, -1)[0] + own[:, 0].std(ddof=1) ** power
    return best + block[0, 1] + already_compiled(members) + np.linalg.norm(own, axis=1)[1]


def along_axes(members, data, pairs):
    own = data[members]
    apart = np.linalg.norm(own[:, None] - own[None], axis=2)[0, 1]
    middle = (own[:, None] * pairs[:2, :3]).max(axis=1)[1, 2]
    return apart + middle + (own / own.sum(axis=-1, keepdims=True))[1, 2]


def by_order(members, data, pairs):
    own = data[members]
    values, counts = np.unique(np.sqrt((3 * own).astype(int) - 1), return_counts=True)
    gap = np.clip(np.subtract.outer(own[:, 0], own[:, 1])[1, 0], -0.2, 0.2)
    return np.sort(own, axis=0)[1, 2] + values[0] + counts[-1] / len(values) + gap


@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize("function", [everyday_numpy, along_axes, by_order])
def test_everyday_numpy_and_helpers_give_what_python_gives(function):
    jitted = compile_of(function, takes_pairs=True).jitted
    for members in (np.array([0, 4]), np.array([2, 3, 8])):
        assert jitted(members, DATA, PAIRS) == pytest.approx(function(members, DATA, PAIRS))


def uses_pandas(members, data):
    own = data[members, 0]
    return pd.Series(own).median()


def calls_what_uses_pandas(members, data):
    return uses_pandas(members, data)


def writes(members, data):
    data[members[0], 0] = 0
    return 1.0


def imports(members, data):
    import math

    return math.pi


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (uses_pandas, line_of(uses_pandas, 2) + "numba cannot compile.*'Series'"),
        (calls_what_uses_pandas, line_of(uses_pandas, 2)),
        (writes, line_of(writes, 1) + ".*read-only"),
        (imports, line_of(imports, 1) + ".*Import outside"),
        (lambda members, data: sum(data[row, 0] for row in members), "in place of a generator"),
        (lambda members, data: data[members][:, [0, 1]].sum(), "in place of a list"),
        (lambda members, data: data[0], "must return one number"),
        (lambda members: 1.0, r"must take \(members, data\)"),
    ],
)
def test_what_cannot_be_compiled_is_refused_with_its_line(function, words):
    with pytest.raises(InputError, match=words):
        compile_of(function)


def writes_unseen(members, data):
    data.flat[0] = -1
    return 1.0


@pytest.mark.parametrize(
    ("function", "words"),
    [(writes_unseen, "writes to"), (lambda members, data: np.random.random(), "different values")],
)
def test_trials_refuse_a_function_that_would_not_repeat(function, words):
    with pytest.raises(InputError, match=words):
        try_out(compile_of(function), np.arange(9), [3], DATA, PAIRS)
    assert DATA[0, 0] > 0


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("x = 1\ndef f(:", "own.py, line 2"),
        ("x = 1\nimport not_installed", "line 2: .* raised ModuleNotFoundError.*files beside it"),
        ("def g(members, data): ...", "no function 'f'. Known: 'g'"),
    ],
)
def test_a_bad_file_is_refused(source, words):
    with pytest.raises(InputError, match=words):
        FunctionCode("f", "own.py", source.encode()).load()


def test_a_pickled_function_needs_none_of_the_users_modules(tmp_path, monkeypatch):
    (tmp_path / "own_helpers.py").write_text("SCALE = 3\ndef scaled(x): return SCALE * x")
    with monkeypatch.context() as patch:
        patch.syspath_prepend(tmp_path)
        import own_helpers

        content = pickled(lambda members, data: own_helpers.scaled(len(members)))
    del sys.modules["own_helpers"]
    function = compiled(FunctionCode("f", "", content).encoded(), False)
    assert function.jitted(np.arange(2), DATA, PAIRS) == 6


def by_loop(members, data, pairs):
    total = 0.0
    for place in range(len(members)):
        total += data[members[place], 0] - data[members[place]][1] / 2
    return total


@pytest.mark.parametrize(
    ("function", "weights"),
    [
        (by_loop, [1, -0.5]),
        (lambda m, d, p: d[m, 1].sum(), [0, 1]),
        (lambda m, d, p: -np.sum(d[:, 0][m]), [-1, 0]),
        (lambda m, d, p: (d[m] @ np.array([2.0, 3.0])).sum(), [2, 3]),
        (lambda m, d, p: d[m, 0].mean(), None),
        (lambda m, d, p: d[m, 0].sum() + 1, None),
        (lambda m, d, p: d[m[0], 0], None),
        (lambda m, d, p: min(d[m, 0].sum(), 1e9), None),
        (lambda m, d, p: abs(d[m, 0].sum()), None),
        (lambda m, d, p: (d[m, 0] * d[m, 1]).sum(), None),
        (lambda m, d, p: d[m, 0].sum() + (7 in m), None),
        (lambda m, d, p: d[m, 0].sum() * (1 if d[m[0], 1] else 2), None),
        (lambda m, d, p: d[m, 0].sum() + 0 * BONUS[m].sum(), None),
        (lambda m, d, p: d[m, 0].sum() + d[0, 0], None),
        (lambda m, d, p: d[m, 0].sum() + p[m[0], m[1]], None),
    ],
)
def test_only_a_plain_weighted_sum_is_taken_for_one(function, weights):
    found = weights_of(function, [2, 3], 2)
    assert (found if found is None else found.tolist()) == weights
