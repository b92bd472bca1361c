"""Simulators. They take plain floats, and share no code with the derivation."""
