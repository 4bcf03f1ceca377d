import pytest
import sympy as sp

from srgm.derive import a, b, latex, sigma, t
from srgm.derive.noise import W


@pytest.mark.parametrize(
    ("expr", "written"),
    [
        (sp.exp(-sigma * W), r"e^{- \sigma W}"),
        (a * sp.exp(-b * t - sigma * W), r"a e^{- \sigma W - b t}"),
        (2 * sigma * W * sp.exp(W), r"2 \sigma W e^{W}"),
        (sigma * W / 2, r"\frac{\sigma W}{2}"),
        (W**2, "W^{2}"),
    ],
)
def test_brownian_motion_follows_its_coefficient(expr, written):
    assert latex(expr) == written


def test_positive_terms_come_first():
    assert latex(a * (1 - sp.exp(-b * t))) == r"a \left(1 - e^{- b t}\right)"
