"""One reader for tables as people save them, and one safe writer. None of it is public."""
