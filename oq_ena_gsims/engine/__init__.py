"""The toolkit's one door to the engine: nothing above this folder imports `openquake`.

A new engine release should change this folder and little else. None of it is public, and
importing the folder alone does not import the engine.
"""
