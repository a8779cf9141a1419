"""Options that take a number."""


class Numbers(tuple):
    """An option's values: None for left out, then the least, one between and the greatest.

    Those are the values that get tables, but any number within the limits is allowed.
    """

    def __contains__(self, value: object) -> bool:
        return value is None or (isinstance(value, int | float) and self[1] <= value <= self[-1])
