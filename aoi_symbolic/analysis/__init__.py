"""Quantities of a distribution, and sweeps, optimisation, simulation and verification."""
