"""The best way to drive a fixed route."""
