"""Results as xarray datasets, indicators, comparisons and choosing a plan."""
