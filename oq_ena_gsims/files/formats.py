"""How our own files say what they are."""

#: The attribute `format` of the tables that `simulate` writes.
TABLE_FORMAT = "oq-ena-gsims table"
