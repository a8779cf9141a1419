"""What the relations share. Nothing here imports a relation, and none of it is public."""

# Importing the engine imports every relation. That must happen before a module that they depend
# on is half imported, so it comes first here and in each subpackage of relations.
import openquake.hazardlib.gsim  # noqa: F401
