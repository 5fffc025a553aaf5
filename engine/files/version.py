"""The version of chirplab, as sessions and a cluster's workers tell it."""

from functools import cache


@cache
def program_version() -> str:
    from importlib.metadata import version  # A study with no session starts faster without it.

    return version("chirplab")
