"""`aoi.palm(queue).matrices`: the paper's matrices under its own names."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import sympy as sp

from ..solvers.palm.matrix_form import Matrix, PalmMatrices
from ..solvers.palm.step4_palm_inversion import PalmInversion


def as_sympy(entries: Matrix, rows: int, columns: int) -> sp.ImmutableMatrix:
    return sp.ImmutableMatrix(
        rows, columns, lambda i, j: entries[i, j].expr() if (i, j) in entries else 0
    )


class Matrices(Mapping[str, Any]):
    """SymPy objects in `aoi.s`, each formed on first use. Vectors are columns."""

    def __init__(self, palm: PalmInversion) -> None:
        exact, size = PalmMatrices(palm), palm.imax + 1
        self._formed: dict[str, Any] = {}
        self._recipes: dict[str, Callable[[], Any]] = {
            "D": lambda: as_sympy(exact.reversed_total_rates(), size, size),
            "M": lambda: as_sympy(exact.undone_deliveries(), size, size),
            "Lambda": lambda: as_sympy(exact.undone_arrivals(), size, size),
            "lambda_prime": lambda: as_sympy(exact.undone_arrival_rates(), size, 1),
            "Phi": lambda: as_sympy(exact.system(), size, size),
            "Psi": lambda: as_sympy(exact.step(), size, size),
            "D_tilde": lambda: as_sympy(exact.forward_total_rates(), size, size),
            "Lambda_bar": lambda: as_sympy(exact.arrivals(), size, size),
            "mu_bar": lambda: as_sympy(exact.delivery_rates(), size, 1),
            "R": lambda: as_sympy(exact.inverse.adjugate, size, size),
            "rho": lambda: exact.inverse.determinant.expr(),
        }

    def __getitem__(self, name: str) -> Any:
        if name not in self._formed:
            self._formed[name] = self._recipes[name]()
        return self._formed[name]

    def __contains__(self, name: object) -> bool:
        return name in self._recipes  # The inherited test would form the matrix.

    def __iter__(self) -> Iterator[str]:
        return iter(self._recipes)

    def __len__(self) -> int:
        return len(self._recipes)

    def __repr__(self) -> str:
        return f"<Matrices: {', '.join(self)}>"
