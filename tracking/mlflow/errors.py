"""Why something was not logged to MLflow, in words for the user."""


class LoggingError(Exception):
    """A failure whose message says what is wrong and what to do, and is shown in full."""


def cause_of(error: BaseException) -> str:
    """The error in one line. For a network or database fault, the cause that MLflow wrapped."""
    if isinstance(error, LoggingError):
        return str(error)
    inner: BaseException | None = error
    while inner is not None:
        if isinstance(inner, OSError):
            error = inner
        error = getattr(inner, "orig", None) or error  # SQLAlchemy keeps the driver's error here.
        inner = inner.__cause__ or inner.__context__
    return (str(error).strip() or type(error).__name__).splitlines()[0][:300].rstrip(".")
