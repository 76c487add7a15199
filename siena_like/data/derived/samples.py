"""The panels of a planned study: with more or fewer actors, and with non-response."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from siena_like.data.attribute import ACTORS, Attribute, Dyadic
from siena_like.data.dyads import DyadSet, cells_of, sparse_from
from siena_like.data.frozen import read_only
from siena_like.data.network import Network
from siena_like.data.panel import Panel
from siena_like.data.rules.networks import outside
from siena_like.data.wave import Wave


def resampled(panel: Panel, n: int, network: str, random: np.random.Generator) -> Panel:
    """With n actors: whole copies of the panel, and a part of it that hangs together in `network`.

    Ties stay within a copy. Covariates and structural zeros reach across, as between the originals.
    """
    whole, rest = divmod(n, panel.n_actors)
    if (whole, rest) == (1, 0):
        return panel
    if network:
        part = _snowball(panel.networks[network], rest, random)
    else:
        part = np.sort(random.choice(panel.n_actors, rest, replace=False))
    sources = np.r_[np.tile(np.arange(panel.n_actors), whole), part]
    actors = pd.RangeIndex(n)
    return panel._replace(
        actors=actors,
        presence=panel.presence and tuple(panel.presence[k] for k in sources),
        present=read_only(panel.present[:, sources]),
        _networks={k: _network(own, sources, actors) for k, own in panel.networks.items()},
        _attributes={k: _attribute(own, sources, actors) for k, own in panel.attributes.items()},
        _dyadic={k: _dyadic(own, sources, actors) for k, own in panel.dyadic.items()},
        _derived={},
    )


def with_nonresponse(
    panel: Panel, names: Sequence[str], share: float, random: np.random.Generator
) -> Panel:
    """At each wave, each actor fails to report these variables with probability `share`."""
    if not share:
        return panel
    silent = random.random((panel.n_waves, panel.n_actors)) < share
    networks, attributes = dict(panel.networks), dict(panel.attributes)
    for name in names:
        if name in networks:
            own, mutual = networks[name], networks[name].kind == "undirected"
            waves = (_silenced(*pair, mutual) for pair in zip(own.waves, silent, strict=True))
            networks[name] = own._replace(waves=tuple(waves))
        else:
            values = read_only(np.where(silent.T, np.nan, attributes[name].values))
            attributes[name] = attributes[name]._replace(values=values, imputation=None)
    return panel._replace(_networks=networks, _attributes=attributes, _derived={})


def _silenced(wave: Wave, silent: np.ndarray, mutual: bool) -> Wave:
    shape, one_mode = wave.missing.shape, wave.missing.one_mode
    gaps = DyadSet(shape, one_mode, rows=silent, columns=silent if mutual else None)
    kept = outside(wave.values, gaps)
    kept = kept.maximum(wave.values - outside(wave.values, wave.fixed))  # structural ones
    return replace(wave, values=kept, missing=wave.missing | gaps)


def _snowball(network: Network, n: int, random: np.random.Generator) -> np.ndarray:
    """Actors added one by one, each with most ties to those chosen, so that few ties are cut."""
    ties = network.waves[0].values.astype(float)
    links = csr_array(ties + ties.T) if network.one_mode else csr_array((ties.shape[0],) * 2)
    pull, chosen = random.random(links.shape[0]), []
    for _ in range(n):
        chosen.append(actor := int(pull.argmax()))
        row = slice(*links.indptr[actor : actor + 2])
        pull[links.indices[row]] += links.data[row]
        pull[actor] = -np.inf
    return np.sort(np.array(chosen, int))


def _taken(matrix: csr_array, sources: np.ndarray, one_mode: bool) -> csr_array:
    return matrix[sources][:, sources] if one_mode else matrix[sources]


def _dyads(dyads: DyadSet, sources: np.ndarray) -> DyadSet:
    pairs = _taken(dyads.pairs, sources, dyads.one_mode)
    columns = sources if dyads.one_mode else slice(None)
    return DyadSet(
        pairs.shape,
        dyads.one_mode,
        rows=dyads.rows[sources],
        columns=dyads.columns[columns],
        row_blocks=dyads.row_blocks[sources],
        column_blocks=dyads.column_blocks[columns],
        pairs=cells_of(pairs),
    )


def _network(network: Network, sources: np.ndarray, actors: pd.Index) -> Network:
    waves, copies = [], np.arange(len(sources)) // network.shape[0]
    for wave in network.waves:
        ties = _taken(wave.values, sources, network.one_mode)
        i, j = cells_of(ties)
        kept = copies[i] == copies[j] if network.one_mode else slice(None)
        ties = sparse_from(ties.shape, i[kept], j[kept], ties.data[kept])
        waves.append(Wave(ties, _dyads(wave.missing, sources), _dyads(wave.fixed, sources)))
    return network._replace(
        waves=tuple(waves),
        senders=actors,
        receivers=actors if network.one_mode else network.receivers,
        absent=read_only(network.absent[:, sources]),
    )


def _attribute(own: Attribute, sources: np.ndarray, actors: pd.Index) -> Attribute:
    if own.node_set != ACTORS:
        return own
    filled = None if own.imputation is None else read_only(own.imputation[sources])
    return own._replace(values=read_only(own.values[sources]), imputation=filled, index=actors)


def _dyadic(own: Dyadic, sources: np.ndarray, actors: pd.Index) -> Dyadic:
    if own.among_columns:
        return own
    one_mode = own.node_set == ACTORS
    return own._replace(
        values=tuple(_taken(values, sources, one_mode).sorted_indices() for values in own.values),
        missing=tuple(_dyads(missing, sources) for missing in own.missing),
        _labels=own._labels and (actors, actors if one_mode else own._labels[1]),
    )
