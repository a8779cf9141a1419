"""What several features need of the engine: ground-motion models, their trees and their values.

An adapter that serves one feature is in that feature's folder. None of this is public, and
importing the folder alone does not import the engine.
"""
