"""Evaluators of a law as source code: one record for each target."""
