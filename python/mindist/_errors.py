"""The exceptions and the warning."""


class MindistError(Exception):
    """The base of every exception of this package."""


class InputError(MindistError, ValueError):
    """The input or the options are at fault; the message names the cause."""


class CertificateError(MindistError):
    """A certificate does not hold."""


class UndecidedError(MindistError):
    """The check of a certificate ran out of time or memory, so nothing is known."""


class InternalError(MindistError, RuntimeError):
    """mindist or one of its back ends is at fault."""


class MindistWarning(RuntimeWarning):
    """A back end gave up, or a file was not written. The bounds are true all the same."""
