"""Evaluators of a distribution as source code: one record for each target."""
