"""Checks on the options of a generator."""

from numbers import Integral, Real

import numpy as np

from problems.errors import InputError


def check_whole(name: str, value: int, least: int, most: int) -> None:
    """Refuse anything but a whole number in this range."""
    if not isinstance(value, Integral) or not least <= value <= most:
        raise InputError(
            f"{name} must be a whole number from {least:,} to {most:,}, not {value!r}."
        )


def check_number(name: str, value: float, least: float, most: float) -> None:
    """Refuse anything but a number in this range."""
    if not isinstance(value, Real) or not least <= value <= most:
        raise InputError(f"{name} must be a number from {least:g} to {most:g}, not {value!r}.")


def seeded(seed: int) -> np.random.Generator:
    """Check the seed, and return the random generator from which a whole problem is drawn."""
    check_whole("seed", seed, 0, 2**64 - 1)
    return np.random.default_rng(seed)
