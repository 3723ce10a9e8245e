"""Doing the runs of an experiment: workers, Dask, and the store of finished runs."""
