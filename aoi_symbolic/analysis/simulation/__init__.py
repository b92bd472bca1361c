"""Discrete-event simulation. It reads the model record, and shares no code with the solvers."""
