"""How long the fluid stays, from the mean flow alone: no diffusion and no turbulent dispersion."""

import math

import numpy as np
from pydantic import BaseModel, ConfigDict

from platecal.cfd.fields.region import ChannelField, Region
from platecal.cfd.mesh.grid import corner_mean
from platecal.plates.surface import Array

# Fluid is stagnant below this share of the mean velocity, which is length / mean time.
STAGNANT_BELOW = 0.1
# A periodic flow is traced this far. No streamline is quicker over a whole channel than the
# quickest over each part, so the time scaled up from here errs on the short side.
TRACED_GAPS = 20
STREAMLINES = 1500


class Residence(BaseModel):
    """Residence times in s over `length`. One instant of an unsteady flow gives only the mean."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    channel: str
    length: float
    mean: float
    fastest: float | None = None
    stagnant_share: float | None = None
    backflow_share: float | None = None


def residence_times(region: Region, length: float | None = None) -> list[Residence]:
    """`length` is that of the real channel, to which a periodic region is scaled."""
    if region.is_window:
        return []
    whole = region.unfolded()
    return [
        _residence(whole, channel, length if length and region.periodic else channel.length)
        for channel in whole.channels
    ]


def _residence(region: Region, channel: ChannelField, length: float) -> Residence:
    mean_velocity = channel.flow * channel.length / channel.volumes.sum()
    mean = length / abs(mean_velocity)
    if region.instantaneous:
        return Residence(channel=channel.name, length=length, mean=mean)
    relative = channel.velocity / mean_velocity
    fastest = _fastest_over_mean(channel, region.periodic, length)
    return Residence(
        channel=channel.name,
        length=length,
        mean=mean,
        fastest=fastest and fastest * mean,
        stagnant_share=_share_below(channel, np.linalg.norm(relative, axis=-1), STAGNANT_BELOW),
        backflow_share=_share_below(channel, relative[..., 0], 0.0),
    )


def _fastest_over_mean(channel: ChannelField, periodic: bool, length: float) -> float | None:
    from platecal.cfd.fields.streamlines import Tracer

    traced = min(length, TRACED_GAPS * channel.gap)
    periods = math.ceil(traced / channel.length) if periodic else 1
    mean = periods * channel.volumes.sum() / abs(channel.flow)
    tracer = Tracer(channel, periodic)
    best = math.inf
    for _, _, time, arrived in tracer.steps(tracer.seeds(STREAMLINES), periods, 1.01 * mean):
        best = time[arrived].min(initial=best)
        if np.all(time >= best):
            break
    return float(best / mean) if math.isfinite(best) else None


def _share_below(channel: ChannelField, values: Array, limit: float) -> float:
    """The share of the volume below `limit`. Values are linear between cells, and 0 at walls."""
    faces = corner_mean(channel.nodes[..., 2], axes=(0, 1))
    z = np.concatenate([faces[..., :1], corner_mean(faces, axes=(2,)), faces[..., -1:]], axis=2)
    values = np.pad(values, ((0, 0), (0, 0), (1, 1)))
    low, high = np.sort([values[..., :-1], values[..., 1:]], axis=0)
    below = np.clip((limit - low) / np.maximum(high - low, 1e-12), 0, 1)
    return float(np.average(below, weights=np.diff(z, axis=2)))
