from ..check.conftest import job  # noqa: F401
