"""The solver of an SHS with clocks, as a Markov regenerative process."""
