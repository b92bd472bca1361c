"""The representations of a distribution. `form.py` says what each has to give."""
