"""The errors and warnings of the package."""


class SienaLikeError(Exception):
    """Base of every error that the package raises on purpose."""


class DataError(SienaLikeError, ValueError):
    """Data, or a file, that cannot be used as given."""


class ModelError(SienaLikeError, ValueError):
    """A model or option that does not suit the data or the method."""


class FormulaError(ModelError):
    """A fault in a formula. With a span, the message marks the place."""

    def __init__(
        self, message: str, formula: str | None = None, span: tuple[int, int] | None = None
    ) -> None:
        self.formula, self.span = formula, span
        if formula is not None and span is not None:
            message = f"{message}\n{_mark(formula, *span)}"
        super().__init__(message)


class EstimationError(SienaLikeError):
    """The data do not determine the parameters: collinearity, separation or no change."""


class DependencyError(SienaLikeError, ImportError):
    """An optional package or program is needed and absent."""


class RError(SienaLikeError):
    """R failed, crashed or ran out of time."""


class SienaLikeWarning(UserWarning):
    """Base of every warning that the package gives."""


class ConvergenceWarning(SienaLikeWarning):
    """A fit ended without converging."""


def _mark(formula: str, start: int, stop: int, context: int = 60) -> str:
    stop = min(stop, start + 2 * context)
    left = max(0, start - context)
    shown = "".join(c if c.isprintable() else " " for c in formula[left : stop + context])
    return f"    {shown}\n    {' ' * (start - left)}{'^' * max(1, stop - start)}"
