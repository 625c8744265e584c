"""An exact solver for the quadratic assignment problem, called as SciPy's ``quadratic_assignment`` is."""

from ._call import quadratic_assignment
from ._options import Options
from ._result import Alternative, Progress, QapWarning, Result

__all__ = ["Alternative", "Options", "Progress", "QapWarning", "Result", "quadratic_assignment"]
