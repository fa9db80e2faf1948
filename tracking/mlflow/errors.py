"""Why something was not logged to MLflow, in words for the user."""


class LoggingError(Exception):
    """Its message says what is wrong and what to do, and is shown in full."""


def cause_of(error: BaseException) -> str:
    """One line; for a network or database fault the words at its source, which MLflow wraps."""
    if isinstance(error, LoggingError):
        return str(error)
    inner: BaseException | None = error
    while inner is not None:
        if isinstance(inner, OSError):
            error = inner
        error = getattr(inner, "orig", None) or error  # SQLAlchemy keeps the driver's error here.
        inner = inner.__cause__ or inner.__context__
    return (str(error).strip() or type(error).__name__).splitlines()[0][:300].rstrip(".")
