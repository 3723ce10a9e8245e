"""A result, its Dataset and file, its indicators, and choosing and exporting a plan."""
