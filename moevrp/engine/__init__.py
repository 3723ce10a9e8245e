"""Compiled kernels: driving a leg, scheduling a tour, decoding a genome, improving a plan."""
