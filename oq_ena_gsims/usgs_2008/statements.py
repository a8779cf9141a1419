"""What a reader of the job or of its report must be told, in the same words in both."""

from .model_files import COMMIT

EDITION = (
    "The sources are from the 2008 edition of the USGS's national hazard model. Later editions "
    "have superseded it for design."
)
SUMMED_BRANCHES = (
    "The USGS's source branches for magnitude, recurrence and fault position are summed into the "
    "rates. That keeps the mean, but the fractiles leave those branches out: they show only the "
    "ground-motion models and the two backgrounds."
)
MAGNITUDES = (
    "Background magnitudes are mbLg, and all others are Mw. A mean magnitude mixes the two, as the "
    "USGS's own does."
)
OF_EVERY_JOB = (EDITION, SUMMED_BRANCHES, MAGNITUDES)

OTHER_TREES = (
    "This job is no USGS product. Its ground-motion trees are not those that the USGS used with "
    "these sources, so it reproduces no USGS map."
)
OTHER_FILES = (
    f"The source files differ from those that the USGS published at commit {COMMIT}, so the "
    "results may not be the USGS's."
)
CEILING = (
    "The USGS ends the distribution of ground motion at 3 g for PGA, and at 6 g for periods below "
    "0.75 s. The engine cannot."
)
