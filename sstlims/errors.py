"""The errors that sstlims raises on purpose. Each message is written for the user and is shown as it is."""


class SstlimsError(Exception):
    """Base of every deliberate refusal."""


class InputError(SstlimsError):
    """A file or a typed value cannot be used.

    `source` is the file, `place` the line, key or field within it, and `cause` what is wrong and what would mend it.
    """

    def __init__(self, cause: str, *, source: str | None = None, place: str | None = None) -> None:
        super().__init__(": ".join(part for part in (source, place, cause) if part))
        self.cause = cause
        self.source = source
        self.place = place


class NotFoundError(InputError):
    """The lab has no record of that name."""


class AuthenticationError(SstlimsError):
    """The user name, password or one-time code was not accepted."""


class ThrottledError(AuthenticationError):
    """Too many attempts have failed lately from one place."""


class PasswordChangeRequiredError(SstlimsError):
    """The account can do nothing until its owner has chosen a new password."""


class NotPermittedError(SstlimsError):
    """This person may not do this."""


class WorkflowError(SstlimsError):
    """The record's state does not allow this act."""


class IntegrityError(SstlimsError):
    """Stored data fail their check, or a calculation cannot be reproduced."""


class StorageError(SstlimsError):
    """The database or the lab's folder cannot be reached or written."""
