"""`python -m chirplab.app`, the same as `chirplab`."""

from .cli import main

if __name__ == "__main__":
    main(prog_name="chirplab")
