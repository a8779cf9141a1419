"""Which input a column's heading names."""


def input_named(heading: str) -> str | None:
    from .tables import _parts

    return _parts(heading, ())[0]
