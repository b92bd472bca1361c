"""How each kind of model gets its laws. `route.py` says what a route has to give."""
