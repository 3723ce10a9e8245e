"""Figures and the HTML report.

Each figure function draws on an optional matplotlib Axes and returns it; `save` writes PNG, SVG or
PDF. matplotlib is imported when the first of them is used.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
