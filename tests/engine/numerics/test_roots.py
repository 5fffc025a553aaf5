"""The root finder, against roots that are known in closed form."""

import math
import random

import pytest
from chirplab.engine.numerics.roots import root_between, root_towards, sign_changes
from chirplab.engine.numerics.series import multiply, positive_roots


def solved(function, a, b, tolerance=0.0):
    """Give the root, and every point that the search tried."""
    tried = []
    root = root_between(lambda x: tried.append(x) or function(x), a, b, function(a), function(b), tolerance)
    assert all(min(a, b) <= x <= max(a, b) for x in tried)
    return root, tried


@pytest.mark.parametrize(
    ("function", "a", "b", "root"),
    [
        (math.cos, 0.0, 3.0, math.pi / 2),
        (lambda x: x * x - 2, 0.0, 2.0, math.sqrt(2)),
        (lambda v: 1 - 6 * v * v, 0.0, 1.0, 6**-0.5),
        (lambda x: math.log(x) + 1, 0.1, 1.0, 1 / math.e),
        (lambda x: 1e-200 * (math.exp(x) - 5), 0.0, 3.0, math.log(5)),
        (lambda x: 1e200 * (x**3 + 8), -3.0, -1.0, -2.0),
    ],
)
def test_a_smooth_root_is_found_to_rounding_in_few_steps_from_either_side(function, a, b, root):
    for ends in ((a, b), (b, a)):
        found, tried = solved(function, *ends)
        assert found == pytest.approx(root, rel=1e-15)
        assert len(tried) <= 15  # Bisection takes over 50.


@pytest.mark.parametrize(
    "function",
    [
        lambda x: (x - 0.3) ** 9,
        lambda x: math.cbrt(x - 0.3),
        lambda x: math.copysign(1, x - 0.3),
        lambda x: math.expm1(500 * (x - 0.3)),
        lambda x: 1 / x - 1 / 0.3 if x else math.inf,
        lambda x: math.log(0.7 / (1 - x)) if x < 1 else math.inf,
    ],
)
def test_a_flat_steep_or_broken_function_is_solved_by_a_bisection_in_every_four_steps(function):
    found, tried = solved(function, 0.0, 1.0)
    assert found == pytest.approx(0.3, rel=2e-15)
    assert len(tried) <= 4 * 53


def test_a_root_at_an_end_needs_no_step_and_a_jump_at_zero_ends():
    assert solved(lambda x: x - 1, 1.0, 2.0) == solved(lambda x: x - 1, 0.0, 1.0) == (1.0, [])
    assert abs(solved(lambda x: math.copysign(1, x), -1.0, 2.0)[0]) < 1e-50


def test_a_tolerance_saves_steps():
    found, tried = solved(math.cos, 0.0, 3.0, 1e-3)
    assert abs(math.cos(found)) <= 1e-3
    assert len(tried) < len(solved(math.cos, 0.0, 3.0)[1])


def test_a_walk_stops_at_the_first_root_on_its_way_or_at_its_limit():
    assert root_towards(math.cos, 0.0, 1.0, 0.01, 20.0) == pytest.approx(math.pi / 2, rel=1e-15)
    assert root_towards(math.cos, 0.0, 1.0, 0.01, -20.0) == pytest.approx(-math.pi / 2, rel=1e-15)
    assert root_towards(math.cos, 0.0, 1.0, 0.01, 1.5) is None
    # A convex function is approached from one side, and one that only comes near 0 is passed.
    assert root_towards(lambda x: 1 / x - 0.3, 1.0, 0.7, 0.1, 9.0) == pytest.approx(1 / 0.3, rel=1e-15)
    assert root_towards(lambda x: (x - 1) ** 2 + 1e-6, 0.0, 1 + 1e-6, 0.1, 9.0) is None
    assert root_towards(math.cos, 1.57, math.cos(1.57), 0.01, 20.0, tolerance=1e-3) == 1.57


def test_each_change_of_sign_gives_one_root():
    assert sign_changes(math.sin, [1, 2, 4, 5, 7]) == pytest.approx([math.pi, 2 * math.pi], rel=1e-15)


def test_a_polynomial_gives_back_the_roots_that_it_was_made_from():
    chance = random.Random(1)
    for _ in range(100):
        roots, polynomial = sorted(k / 50 for k in chance.sample(range(1, 50), 4)), [1.0]
        for root in roots:
            polynomial = multiply(polynomial, [1.0, -1 / root])
        assert positive_roots(polynomial, 1.0) == pytest.approx(roots, rel=1e-9)
