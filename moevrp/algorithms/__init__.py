"""Search algorithms, all behind the one-method `Algorithm` protocol."""
