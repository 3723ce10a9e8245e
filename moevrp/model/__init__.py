"""Instances, plans, measures and their rules: plain data, no solver."""
