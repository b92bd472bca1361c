"""Readers of what users type. None of them executes anything."""
