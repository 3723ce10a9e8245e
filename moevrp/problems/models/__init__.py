"""One short module for each paper's model: its default objectives and its generator."""
