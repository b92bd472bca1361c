"""The last steps on a formula before it is printed: its conditions, its names and its rounding."""
