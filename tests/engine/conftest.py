import sys
from contextlib import contextmanager

import numpy as np
import pytest


@pytest.fixture(scope="session")
def interpreted():
    """A context in which the engine's modules hold their kernels as plain Python."""

    @contextmanager
    def context():
        engine = [
            module for name, module in sys.modules.items() if name.startswith("moevrp.engine")
        ]
        with pytest.MonkeyPatch.context() as patch, np.errstate(all="ignore"):
            for module in engine:
                for name, value in vars(module).items():
                    if name == "by_reference":
                        patch.setattr(module, name, lambda target: target)
                    elif (
                        callable(value)
                        and hasattr(value, "__wrapped__")
                        and "jit" not in module.__name__
                    ):
                        patch.setattr(module, name, value.__wrapped__)
            yield

    return context
