"""The crop's phases, which are the states of the plant agent."""

UNSOWN, GERMINATING, VEGETATIVE, BUDDING = "unsown", "germinating", "vegetative", "budding"
FLOWERING, FILLING, MATURE, FAILED = "flowering", "filling", "mature", "failed"

#: From emergence to maturity.
GREEN = (VEGETATIVE, BUDDING, FLOWERING, FILLING)

#: SUNFLO's PhenoStage. Its 7 is the bare field after the crop.
STAGE_INDEX = {phase: i for i, phase in enumerate((UNSOWN, GERMINATING, *GREEN, MATURE, FAILED))}
