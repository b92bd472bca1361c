"""Discrete distributions: those of slotted models, and the version age."""
