"""The state-dependent covariates of all dyads of one fixed network, by sparse matrix algebra."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from siena_like.effects.states import Leg, StateCovariate
from siena_like.limits import check_dense
from siena_like.numerics import Floats


class StateCounts:
    """The ties that are in any of `states`, among the actors who are present.

    Where those include the state of no tie, the few other ties are stored and subtracted.
    """

    def __init__(
        self,
        network: sparse.csr_array,
        states: tuple[int, ...],
        present: NDArray[np.bool_],
        one_mode: bool = True,
    ) -> None:
        self.complement, self.one_mode = 0 in states, one_mode
        cells = network.tocoo()
        receivers = present if one_mode else np.ones(network.shape[1], bool)
        self.senders, self.receivers = present, receivers
        keep = np.isin(cells.data, states) != self.complement
        keep &= present[cells.row] & receivers[cells.col]
        where = (cells.row[keep], cells.col[keep])
        stored = sparse.csr_array((np.ones(keep.sum()), where), shape=network.shape)
        self.legs: dict[Leg, sparse.csr_array] = {"out": stored, "in": stored.T.tocsr()}
        self.partners: dict[Leg, int] = {
            "out": receivers.sum() - one_mode,
            "in": present.sum() - one_mode,
        }

    def rows(
        self, covariate: StateCovariate, senders: NDArray[Any], flipped: bool = False
    ) -> Floats:
        """The values for some senders and all receivers; it may need broadcasting to that shape.

        With `flipped`, the value for (s, r) is that of the tie from r to s in a symmetric network.
        """
        if covariate.measure == "reverse":
            reverse = self.legs["in"][senders].toarray()
            return 1 - reverse if self.complement else reverse
        near, far = covariate.sender_leg, covariate.receiver_leg
        near, far = (far, near) if flipped else (near, far)
        if near and far:
            return self._two_paths(near, far, senders)
        degrees = self._degrees(near or far)
        if self.complement:
            degrees = np.maximum(self.partners[near or far] - degrees, 0)
        return degrees[senders, None] if near else degrees[None, :]

    def ties(self) -> sparse.csr_array:
        """The ties as a 0/1 matrix. With the state of no tie it holds nearly all dyads."""
        if not self.complement:
            return self.legs["out"]
        check_dense(
            len(self.senders) * len(self.receivers), "An effect taken at the state of no tie"
        )
        dyads = np.outer(self.senders, self.receivers) & (self.legs["out"].toarray() == 0)
        if self.one_mode:
            np.fill_diagonal(dyads, False)
        return sparse.csr_array(dyads)

    def _degrees(self, leg: Leg) -> Floats:
        return np.diff(self.legs[leg].indptr).astype(float)

    def _two_paths(self, near: Leg, far: Leg, senders: NDArray[Any]) -> Floats:
        own = self.legs[near][senders]
        toward = self.legs["in" if far == "out" else "out"]
        both = (own @ toward).toarray()
        if not self.complement:
            return both
        # Third actors, less those with either leg in another state.
        others = self._degrees(near)[senders, None] - own.toarray()
        others = others + self._degrees(far)[None, :] - toward[senders].toarray()
        return np.maximum(self.partners["out"] - 1 - others + both, 0)
