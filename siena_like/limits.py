"""Limits on the size of input. They lie far above real use, and come before memory is taken."""

from siena_like.errors import DataError

MAX_ACTORS = 5_000_000
MAX_WAVES = 1_000
MAX_STATES = 100
# Cells of an array that holds every dyad, and dyads of a set that has to be listed one by one.
MAX_DENSE_CELLS = 250_000_000

MAX_FORMULA_LENGTH = 100_000
MAX_FORMULA_DEPTH = 30
MAX_TERMS = 2_000


def check_actors(count: int, where: str = "The network") -> None:
    """Refuse a node set that is too large to be meant."""
    if count > MAX_ACTORS:
        raise DataError(
            f"{where} has {count:,} actors; the limit is {MAX_ACTORS:,}. If large ids were used "
            "as row numbers, give them as labels instead."
        )


def check_waves(count: int, where: str = "The network") -> None:
    """Refuse a number of waves that is too large to be meant."""
    if count > MAX_WAVES:
        raise DataError(
            f"{where} has {count:,} waves; the limit is {MAX_WAVES:,}. Waves go on the first "
            "axis. For changes with exact times, use History."
        )


def check_dense(cells: int, what: str) -> None:
    """Refuse to hold a value for each of too many dyads."""
    if cells > MAX_DENSE_CELLS:
        raise DataError(
            f"{what} needs a value for each of {cells:,} dyads; the limit is "
            f"{MAX_DENSE_CELLS:,}. Keep data of this size in sparse matrices."
        )
