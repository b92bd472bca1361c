"""The paper's matrix formulas, worked in plain SymPy on `aoi.palm(queue).matrices`."""

import pytest
import sympy as sp

import aoi_symbolic as aoi
from aoi_symbolic import lam, mu, s
from aoi_symbolic.models import window
from aoi_symbolic.solvers.palm.matrix_form import PalmMatrices

CASES = pytest.mark.parametrize(
    "arguments", [(1,), (2,), (3,), (3, 1, 1), (2, "rho*mu"), (4, "2/3", "5/7")], ids=str
)


FIELD = sp.QQ.frac_field(s, lam, mu, sp.Symbol("rho", positive=True))


def cancelled(matrix):
    """Each entry in lowest terms. SymPy's field is far quicker at that than its `cancel`."""
    return matrix.applyfunc(lambda entry: FIELD.to_sympy(FIELD.from_sympy(entry)))


def is_zero(expr):
    return not FIELD.from_sympy(expr)


@pytest.mark.slow
@CASES
def test_the_matrix_formulas_give_the_forward_and_backward_parts(arguments):
    steps, imax = aoi.palm(window(*arguments)), arguments[0]
    m, shift = steps.matrices, s * sp.eye(imax + 1)
    forward = (shift + m["D_tilde"] - m["Lambda_bar"]).LUsolve(m["mu_bar"])
    assert all(is_zero(forward[n] - steps.forward(n).lst()) for n in range(imax + 1))

    assert cancelled(m["Phi"] - (shift + m["D"] - m["M"])).is_zero_matrix
    assert cancelled(m["Phi"] * m["Psi"] - m["Lambda"]).is_zero_matrix
    f = cancelled(m["Phi"].LUsolve(m["lambda_prime"]))
    for after in range(imax):
        for before in range(after + 1, imax + 1):
            assert is_zero(f[before] - steps.backward(before, after).lst())
        f = cancelled(m["Psi"] * f)


@CASES
def test_the_appendix_gives_the_inverse(arguments):
    m, size = aoi.palm(window(*arguments)).matrices, arguments[0] + 1
    assert cancelled(m["R"] * m["Phi"] - m["rho"] * sp.eye(size)).is_zero_matrix
    assert is_zero(m["rho"] - sp.prod(s + rate for rate in m["D"].diagonal()))
    assert all(entry.is_polynomial(s) for entry in m["R"])


def test_the_entries_are_the_papers():
    m = aoi.palm(window(3)).matrices
    undone = [0, (lam + 2 * mu) / 2, 2 * (lam + 3 * mu) / 3, 3 * mu]
    assert cancelled(m["lambda_prime"] - sp.Matrix(undone)).is_zero_matrix
    assert m["Lambda"] == sp.Matrix(4, 4, lambda i, j: m["lambda_prime"][i] if i == j + 1 else 0)
    assert m["mu_bar"] == sp.Matrix([0, mu, 2 * mu, 3 * mu])
    assert m["Lambda_bar"] == sp.Matrix(4, 4, lambda i, j: lam if j == i + 1 else 0)
    assert m["D"] == m["D_tilde"] == sp.diag(lam, lam + mu, lam + 2 * mu, 3 * mu)
    assert m["M"].is_upper and m["M"].diagonal().is_zero_matrix
    assert is_zero(m["M"][0, 2] - 3 * mu * lam**2 / ((lam + 2 * mu) * (lam + 3 * mu)))
    assert is_zero(m["M"][1, 3] - lam**2 / (2 * (lam + 3 * mu)))


def test_the_mapping_is_read_only_and_forms_each_matrix_on_first_use(monkeypatch):
    monkeypatch.setattr(PalmMatrices, "inverse", None)
    m = aoi.palm(window(2)).matrices
    assert " ".join(m) == "D M Lambda lambda_prime Phi Psi D_tilde Lambda_bar mu_bar R rho"
    assert "R" in m and "Q" not in m and m.get("Q") is None and m["Phi"] is m["Phi"]
    with pytest.raises(TypeError):
        m["D"] = 0
    with pytest.raises(TypeError):
        m["D"][0, 0] = 0


@pytest.mark.parametrize("name", ["Psi", "R", "rho"])
def test_an_inverse_past_the_limit_is_refused(name):
    with pytest.raises(aoi.AoiError, match="limit 'palm'"):
        aoi.palm(window(61, 1, 1)).matrices[name]
