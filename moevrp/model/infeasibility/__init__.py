"""Proofs that no plan exists, and their reasons in words."""
