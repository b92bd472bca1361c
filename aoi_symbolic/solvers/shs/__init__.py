"""Any finite stochastic hybrid system, by running its Markov chain backward in time."""
