"""Laws and models as the package itself uses them: a form or a route, with its parameters."""
