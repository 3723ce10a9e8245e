"""Multi-objective green vehicle routing: `moevrp.solve(moevrp.read(path))`.

The public API is `__all__` here and in `moevrp.algorithms` and `moevrp.plots`.
"""

import lazy_loader

from moevrp._version import __version__ as __version__

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
