"""`python -m lipidprop`."""

from lipidprop.cli.main import run

if __name__ == "__main__":
    run()
