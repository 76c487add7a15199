"""Jobs for the R bridge, and batches of RSiena's observed and simulated statistics."""

import dataclasses
import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from siena_like.bridge.model import HELD_RATE, RModel, translate
from siena_like.bridge.process import run_jobs
from siena_like.data import Panel
from siena_like.errors import ModelError, SienaLikeError
from siena_like.model.terms.specification import specify
from siena_like.numerics import Floats

Key = tuple[str, str]


@dataclass(frozen=True)
class MomentsJob:
    """Simulate `n` times, unconditionally, at `values` by (variable, label).

    An effect with no value is at 0, and a rate at RSiena's starting value.
    """

    formulas: str | Sequence[str]
    panels: Panel | Sequence[Panel]
    options: Mapping[str, Any] = field(default_factory=dict)
    values: Mapping[Key, float] = field(default_factory=dict)
    n: int = 0
    seed: int = 1


@dataclass(frozen=True)
class RMoments:
    """RSiena's statistics, with `keys` in the order of our estimates; or else `error`.

    `targets`, `mean` and `sd` are [periods, parameters]; `statistics` has the simulations first.
    `seconds` is the CPU time of siena07.
    """

    keys: tuple[Key, ...] = ()
    values: Floats = field(default_factory=lambda: np.empty(0))
    targets: Floats = field(default_factory=lambda: np.empty((0, 0)))
    statistics: Floats = field(default_factory=lambda: np.empty((0, 0, 0)))
    seconds: float = 0.0
    version: str = ""
    error: str | None = None

    @property
    def mean(self) -> Floats:
        return self.statistics.mean(axis=0)

    @property
    def sd(self) -> Floats:
        return self.statistics.std(axis=0, ddof=1)


def rsiena_moments(jobs: Sequence[MomentsJob], timeout: float = 3600) -> list[RMoments]:
    """Run all jobs in one R process. A job that fails has an `error`, and the others go on."""
    found: dict[int, RMoments] = {}
    models: dict[int, RModel] = {}
    for number, job in enumerate(jobs):
        try:
            models[number] = _model_at_values(job)
        except SienaLikeError as error:
            found[number] = RMoments(error=str(error))
    sent = [
        # RSiena needs a few simulations even where only the targets are wanted.
        as_job(model, task="simulate", n3=max(jobs[number].n, 3), seed=jobs[number].seed)
        for number, model in models.items()
    ]
    answers = run_jobs(sent, timeout=timeout) if sent else []
    for (number, model), answer in zip(models.items(), answers, strict=True):
        if "error" in answer:
            found[number] = RMoments(error=in_our_names(answer["error"], model))
            continue
        found[number] = RMoments(
            tuple(parameter.key for parameter in model.parameters),
            answer["values"],
            answer["targets"].T,
            answer["statistics"][: jobs[number].n],
            float(answer["run_seconds"][0]),
            answer["session"]["rsiena"],
        )
    return [found[number] for number in range(len(jobs))]


def _model_at_values(job: MomentsJob) -> RModel:
    specification = specify(job.formulas, job.panels)
    # At 0 RSiena could not simulate these, and would never end.
    usual = {"feedback": -0.5, "wiener": 1.0}
    zeros = {
        (e.variable, t.label): usual.get(t.label, 0.0)
        for e in specification.equations
        for t in e.terms
    }
    model = translate(specification, {**job.options, "conditional": False}, {**zeros, **job.values})
    unknown = set(job.values) - set(zeros) - {parameter.key for parameter in model.parameters}
    if unknown:
        raise ModelError(f"The model has no parameters {sorted(unknown)}.")
    return model


def as_job(model: RModel, **settings: Any) -> dict[str, Any]:
    """What bridge.R reads. Our own names and labels stay behind."""
    return _plain(model) | {"held_rate": HELD_RATE} | settings


def fingerprint(model: RModel) -> str:
    """A hash of the data and the model. Names, labels and unused variables do not enter it."""

    def digest(array: Floats) -> list[Any]:
        # Transforms differ in their last bits between machines, and NaN has many spellings.
        values = np.where(np.isnan(array), np.inf, array.round(10) + 0.0).astype("<f8")
        return [array.shape, hashlib.sha256(values.tobytes()).hexdigest()]

    return hashlib.sha256(json.dumps(_plain(model), default=digest).encode()).hexdigest()[:32]


def in_our_names(message: str, model: RModel) -> str:
    return re.sub(r"variable[0-9]{3,}", lambda found: model.names.get(found[0], found[0]), message)


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        fields = dataclasses.fields(value)
        names = [f.name for f in fields if not (f.metadata and getattr(value, f.name) == f.default)]
        return {n: _plain(getattr(value, n)) for n in names if n not in ("key", "names", "notes")}
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.ndarray):
        return np.array(value, dtype=float, order="C")
    return value.item() if isinstance(value, np.generic) else value
