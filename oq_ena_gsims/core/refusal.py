"""What a relation raises for an intensity measure or a site that it has no value for."""


class RefusalError(ValueError):
    """Its message is the `owner`, which is a model's name, and then the `clause`.

    The engine raises a worker's error again from the message alone, so the owner is optional.
    """

    def __init__(self, clause: str, owner: str = "") -> None:
        super().__init__(f"{owner} {clause}".lstrip())
        self.clause, self.owner = clause, owner
