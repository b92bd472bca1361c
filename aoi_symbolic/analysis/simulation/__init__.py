"""Discrete-event simulation. It reads the model record, and shares no code with the solvers.

A queue is simulated update by update, and each time is drawn from its whole distribution without
phases. The same holds for the clocks of an SHS. There, a transition that resets an age to 0 counts
as one message, and so do 30 transitions without such a reset. In slotted time each slot is drawn,
and an empty one counts as a transition. For the version age, a counter of versions runs alongside.

The first 2% of a run is dropped, and standard errors come from the means of 30 batches. A run is
too short if batches a quarter as long are still correlated by 0.5 or more, or if a batch is shorter
than the mean wait for the slowest transition. It is also too short if a state, or the slowest
branch of a time distribution, occurred fewer than 30 times and lasts long enough to move the mean.
"""
