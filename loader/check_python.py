"""Stop `make` at once on a Python for which the engine's libraries have no wheels.

pip would try to compile them, and fail after minutes. Any Python 3 must be able to run this file.
"""

import platform
import sys
import sysconfig

SUPPORTED = [(3, 11), (3, 12), (3, 13)]

is_free_threaded = bool(sysconfig.get_config_var("Py_GIL_DISABLED"))
kind = "free-threaded " * is_free_threaded + platform.python_implementation()
if kind != "CPython" or sys.version_info[:2] not in SUPPORTED:
    sys.exit(
        f"This is {kind.replace('CPython', 'Python')} {platform.python_version()}, and the engine "
        "and its libraries can be installed only on the standard Python 3.11, 3.12 or 3.13. "
        "Name one of those, as in: make demo PYTHON=python3.13"
    )
