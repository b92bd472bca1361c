"""Sweeps, searches, simulation and verification."""
