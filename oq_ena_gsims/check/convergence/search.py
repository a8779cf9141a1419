"""Find the settings that move a design motion, and values of them that are fine enough.

It does what an analyst would: make everything finer, and if the motions move, try each setting
alone, mend those that did it, and start again. So the values that it advises pass the same test.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from ...findings.hazard_rules import DOUBTFUL
from ...findings.hazard_trials import Values
from ..rehearsal.few_sites import FARTHEST
from .motions import Move
from .settings import Setting, finest_values, table
from .stage import Stage

#: How many times settings are mended before it gives up.
ROUNDS = 6
#: A cheaper value is advised if it gives the finest one's motions this closely.
CLOSE_ENOUGH = DOUBTFUL / 2


@dataclass
class Blame:
    #: The job when the setting was first found wanting.
    stage: Stage
    finest: object
    #: What that value alone did. None if that could not be measured.
    move: Move | None
    #: What all the finer settings did, if none alone did much.
    together: Move | None = None


@dataclass
class Search:
    #: The job as written.
    start: Stage
    #: The finer values that it was first tried against, and what they did together.
    tried: Values = field(default_factory=dict)
    first: Move | None = None
    #: What each setting did alone, if that was tried on the job as written or its levels mended.
    alone: dict[str, Move | None] = field(default_factory=dict)
    blamed: dict[str, Blame] = field(default_factory=dict)
    advised: Values = field(default_factory=dict)
    #: What finer settings do to the job with the advised values, if that is little.
    last: Move | None = None
    #: Whether the advised values leave no setting to make finer.
    is_finest: bool = False


def search(start: Stage) -> Search:
    assert start.hazard
    found, stage = Search(start), start
    for _ in range(ROUNDS):
        finest = finest_values(stage)
        if not start.few:  # a report does not pay for a test of its own advice
            finest = {key: value for key, value in finest.items() if key not in stage.values}
        if not finest:
            # Short of the farthest, a distance is only the greatest that was tried.
            km = found.advised.get("maximum_distance", 0)
            found.is_finest = not (start.few and km == start.few.farthest < FARTHEST)
            break
        [total] = _moves(stage, [finest], share=0.5 if len(finest) > 1 else 1)
        if stage is start:
            found.tried, found.first = finest, total
        settings = [each for each in table(stage.study) if each.key in finest]
        wrong = [each for each in settings if each.key not in stage.values and each.is_wrong(stage)]
        if total and total.size <= DOUBTFUL and not wrong:
            found.last = total
            break
        if not (blamed := _blamed(found, stage, settings, wrong, finest, total)):
            break
        for each, move in blamed:
            found.advised[each.key] = _enough(stage, each, finest[each.key], move)
        if not start.few and stage.values.keys() | found.advised.keys() >= found.tried.keys():
            break
        [curves] = start.hazard.with_values([dict(found.advised)], 1)
        if not curves:
            break
        stage = replace(stage, values=dict(found.advised), curves=curves)
    return found


def _moves(stage: Stage, changes: list[Values], share: float = 1) -> list[Move | None]:
    assert stage.hazard and stage.curves
    every = stage.hazard.with_values([stage.values | change for change in changes], share)
    return [each and Move(stage.study, stage.hazard, stage.curves, each) for each in every]


def _blamed(
    found: Search,
    stage: Stage,
    settings: list[Setting],
    wrong: list[Setting],
    finest: Values,
    total: Move | None,
) -> list[tuple[Setting, Move | None]]:
    """Those of the lowest rank that has any, with what each does alone. It notes them too."""
    moves: dict[str, Move | None] = {}
    is_small = bool(total and total.size <= DOUBTFUL)
    guilty: list[Setting] = []
    for rank in sorted({each.rank for each in settings}):
        own = [x for x in settings if x.rank == rank and (x in wrong or not is_small or not rank)]
        alone = _moves(stage, [{each.key: finest[each.key]} for each in own])
        moves |= {each.key: move for each, move in zip(own, alone, strict=True)}
        if guilty := [x for x in own if x in wrong or ((m := moves[x.key]) and m.size > DOUBTFUL)]:
            break
    found.alone = moves | found.alone
    together = None if guilty else total
    if together:
        guilty = [each for each in settings if each.key in _largest(moves, together)]
    for each in guilty:
        value = finest[each.key]
        if not (earlier := found.blamed.get(each.key)):
            found.blamed[each.key] = Blame(stage, value, moves[each.key], together)
        elif each.rank > 1 and (move := _moves(earlier.stage, [{each.key: value}])[0]):
            earlier.finest, earlier.move = value, move  # the first was itself too coarse
    return [(each, moves[each.key]) for each in guilty]


def _largest(moves: dict[str, Move | None], total: Move) -> list[str]:
    """The fewest settings that account for most of the greatest move."""
    left = np.log(total.ratios[total.worst])
    parts = {k: np.log(move.ratios[total.worst]) / left for k, move in moves.items() if move}
    found, share = [], 1.0
    for key in sorted((key for key in parts if parts[key] > 0.1), key=lambda key: -parts[key]):
        if share * abs(left) > CLOSE_ENOUGH:
            found.append(key)
            share -= parts[key]
    return found


def _enough(stage: Stage, setting: Setting, finest: object, move: Move | None) -> object:
    *cheaper, last = setting.enough(stage, finest, move.after if move else None)
    while cheaper and move:
        batch, cheaper = cheaper[:2], cheaper[2:]
        tried = _moves(replace(stage, curves=move.after), [{setting.key: x} for x in batch])
        for value, other in zip(batch, tried, strict=True):
            if other and other.size <= CLOSE_ENOUGH:
                return value
    return last
