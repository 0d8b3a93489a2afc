"""Load CoolProp in a tenth of the usual time, for a process that needs single phases only."""

import ctypes
import os
import sys
from importlib import import_module
from pathlib import Path

_NO_SUPERANCILLARIES = "COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY"


def load_coolprop_for_single_phases() -> None:
    """Import CoolProp without its superancillary equations, unless it is loaded already.

    They take three seconds to read, and only serve saturation states, which are then iterated for.
    The choice holds for the whole process, so only a command may make it, and not the API.
    """
    if "CoolProp" in sys.modules or _NO_SUPERANCILLARIES in os.environ:
        return
    # CoolProp announces the setting on the standard output's file descriptor.
    sys.stdout.flush()
    output = os.dup(1)
    os.environ[_NO_SUPERANCILLARIES] = "1"
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        import_module("CoolProp.CoolProp")
        # Unless the output is a terminal, the C library still holds the line in its buffer.
        ctypes.CDLL(None).fflush(None)
    finally:
        os.dup2(output, 1)
        os.close(output)
        del os.environ[_NO_SUPERANCILLARIES]
