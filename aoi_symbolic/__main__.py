"""`python -m aoi_symbolic`, the same as the `aoi` command."""

from .cli.main import command

if __name__ == "__main__":
    command()
