"""Connecting with the user's D-Wave account, and keeping its token out of messages and logs."""

import logging

from dwave.cloud.config import load_config
from dwave.cloud.exceptions import ConfigFileError, SolverAuthenticationError, SolverNotFoundError
from dwave.system import DWaveSampler

from routefold.errors import InputError
from routefold.sampling.halt import SamplingHalted

HOW_TO_SIGN_IN = "set DWAVE_API_TOKEN or run `dwave config create`"

_secrets: set[str] = set()


def connect(solver: str | None) -> DWaveSampler:
    _guard_logs()
    # The client may look up its region online before it notices that there is no token.
    try:
        token = load_config().get("token") or ""
    except (ConfigFileError, ValueError) as error:
        raise InputError(f"D-Wave's configuration cannot be used: {explain(error)}") from None
    if not token.strip():
        raise InputError(f"sampler=qpu needs a D-Wave API token: {HOW_TO_SIGN_IN}. sampler=qpu_simulated needs none")
    # In pieces, because an error about a token with a line break in it quotes the token with escapes.
    _secrets.update(token.split())
    try:
        return DWaveSampler() if solver is None else DWaveSampler(solver=solver)
    except SolverAuthenticationError:
        raise InputError(f"D-Wave refused the API token: {HOW_TO_SIGN_IN}") from None
    except SolverNotFoundError:
        which = "" if solver is None else f" named {solver!r}"
        raise InputError(f"no QPU{which} is online for this account: see `dwave solvers --list`") from None
    except Exception as error:  # the client passes on whatever its HTTP stack raises
        raise SamplingHalted(f"cannot connect to D-Wave: {explain(error)}") from None
    finally:
        _guard_logs()


def explain(error: Exception) -> str:
    """An error's text without the token. Raise it `from None`, or a traceback shows the original."""
    return _redacted(f"{type(error).__name__}: {error}")


def _redacted(text: str) -> str:
    for secret in sorted(_secrets, key=len, reverse=True):
        text = text.replace(secret, "[token]")
    return text


def _guard_logs() -> None:
    """A logger's filter does not cover its children, so each of the client's loggers gets its own."""
    for name in ["dwave.cloud.client.base", *logging.root.manager.loggerDict]:
        if name.startswith("dwave.cloud"):
            logging.getLogger(name).addFilter(_without_token)


def _without_token(record: logging.LogRecord) -> bool:
    # Below INFO the client prints its whole configuration, also before we know what to look for.
    if record.levelno < logging.INFO:
        return False
    record.msg, record.args, record.exc_info = _redacted(record.getMessage()), None, None
    return True
