"""Every error that digserver reports. Each message names the cause and, if it can, the remedy."""


class DigserverError(Exception):
    """The base of all errors below."""


class InputError(DigserverError):
    """A document, statement or ask is malformed or not allowed. Nothing was changed."""


class MalformedError(InputError):
    """The bytes are not well-formed XML, or their gzip is damaged."""


class UnsupportedError(InputError):
    """A statement or ask is well-formed, but outside the logic."""


class ConfigError(DigserverError):
    """A setting is unknown or has a bad value."""


class UnknownKBError(DigserverError):
    def __init__(self, uri: str) -> None:
        super().__init__(
            f"There is no knowledge base with the URI '{uri}'. It may have been released or have "
            "expired; create a new one."
        )
        self.uri = uri


class NameTakenError(InputError):
    def __init__(self, uri: str) -> None:
        super().__init__(f"There is already a knowledge base named '{uri}'.")


class InconsistentError(DigserverError):
    """The KB has no model. The cause is ``unique_names`` or ``axioms``."""

    def __init__(self, cause: str) -> None:
        if cause == "unique_names":
            advice = (
                ", but only because different names are taken to be different individuals. For "
                "OWL's semantics, restart the server with --no-unique-names, or create the "
                'knowledge base with <newKB uniqueNames="false"/>.'
            )
        else:
            advice = ": its axioms and facts contradict each other. Correct or remove one of them."
        super().__init__(f"The knowledge base is inconsistent{advice}")
        self.cause = cause


class UndecidedError(DigserverError):
    """The chosen engine cannot decide the ask."""


class SourceError(DigserverError):
    """The database behind a KB failed."""


class LimitError(DigserverError):
    """A request passed the limit set by ``setting``."""

    def __init__(self, problem: str, setting: str, value: float) -> None:
        shown = int(value) if value == int(value) else value
        super().__init__(f"{problem}. The server's setting {setting} is {shown}.")
        self.setting = setting


class TimeLimitError(LimitError):
    def __init__(self, setting: str, seconds: float) -> None:
        super().__init__("The request passed its time limit and was stopped", setting, seconds)


class StalledError(LimitError):
    def __init__(self, seconds: float) -> None:
        super().__init__("The request's body stopped arriving", "limits.stall_seconds", seconds)


class BusyError(LimitError):
    def __init__(self, queue: int) -> None:
        super().__init__("The server is busy; try again shortly", "limits.queue", queue)


class CancelledError(DigserverError):
    """The client hung up, or the service is closing."""


class StorageError(DigserverError):
    """The data folder cannot be read or written. What it holds was left as it was."""


class InternalError(DigserverError):
    """A fault in digserver itself."""
