"""Internal parameters: those that RSiena ignores, reads as another, or that we lack."""

import io
import subprocess

import numpy as np
import pandas as pd
import pytest

import siena_like as sl
from siena_like.bridge.terms import effective_parameter
from siena_like.effects import registry
from siena_like.rsiena import (
    coCovar,
    getEffects,
    includeEffects,
    setEffect,
    sienaDataCreate,
    sienaDependent,
)

waves = sl.datasets.load("classroom").networks["friendship"].to_numpy()
effects = getEffects(
    sienaDataCreate(
        directed=sienaDependent(list(waves)),
        undirected=sienaDependent([np.maximum(wave, wave.T) for wave in waves]),
        v=coCovar(np.arange(30) % 4),
    )
)


@pytest.mark.parametrize(
    ("short_name", "parameter", "settings"),
    [
        ("outIso", 1, {}),
        ("outActSqrt", 1, {}),
        ("transTrip", 7, {}),
        ("altInDist2", 1, {"interaction1": "v"}),
        ("simEgoDist2", 1, {"interaction1": "v"}),
        ("JinMix", 2, {"name": "undirected", "interaction1": "directed"}),
        ("outRateLog", 1, {"type": "rate"}),
        ("Jout", 69, {"name": "undirected"}),
        ("degPlus.c", 1, {"name": "undirected"}),
        ("sameXOutAct", 0, {"name": "undirected", "interaction1": "v"}),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_parameter_without_consequence_is_accepted(short_name, parameter, settings):
    plain = includeEffects(effects, short_name, **settings)
    assert setEffect(effects, short_name, parameter, **settings).formulas == plain.formulas


def test_a_parameter_is_read_as_rsiena_reads_it():
    with pytest.warns(sl.SienaLikeWarning, match="parameter 3 of outInAss for 1"):
        assert "outInAss(p=1)" in repr(setEffect(effects, "outInAss", parameter=3))


@pytest.mark.parametrize(
    ("short_name", "parameter", "settings"),
    [
        ("avAlt.2M.tie", 3, {"interaction1": "undirected"}),
        ("degPlus.c", 2, {"name": "undirected"}),
        ("cycle4", 3, {}),
    ],
)
def test_a_parameter_that_we_lack_is_refused(short_name, parameter, settings):
    with pytest.raises(sl.ModelError, match="internal parameter"):
        setEffect(effects, short_name, parameter, **settings)


def test_a_default_that_meant_something_else_in_older_versions_is_announced(recwarn):
    setEffect(effects, "outPopSqrt", parameter=1)
    includeEffects(effects, "outPopSqrt", include=False)
    assert not recwarn
    with pytest.warns(sl.SienaLikeWarning, match="outPopSqrt"):
        includeEffects(effects, "outPopSqrt")


# Each effect of rows.csv is entered at two parameters. At theta = 0 all share the same ministeps,
# so equal scores mean equal change statistics.
COMPARE = """suppressMessages(library(RSiena)); set.seed(1); n <- 12
ties <- function(m) array(rbinom(2 * n * m, 1, 0.3), c(n, m, 2))
both <- function(x) pmax(x, aperm(x, c(2, 1, 3)))
two <- function() sienaDependent(ties(8), "bipartite", c("Actors", "clubs"))
d <- sienaDataCreate(directed = sienaDependent(ties(n)), other = sienaDependent(ties(n)),
  undirected = sienaDependent(both(ties(n))), `two-mode` = two(), clubs = two(),
  behaviour = sienaDependent(matrix(sample(4, 2 * n, TRUE), n), "behavior"),
  v = coCovar(rep(1:3, 4), centered = FALSE), w = coCovar(rep(1:2, 4), FALSE, "clubs"),
  u = coDyadCovar(ties(n)[, , 1]), nodeSets = list(sienaNodeSet(n), sienaNodeSet(8, "clubs")))
e <- getEffects(d); rows <- read.csv("rows.csv"); usual <- e$type %in% c("eval", "rate")
at <- which(usual)[match(paste(rows$kind, rows$effect), paste(e$name, e$shortName)[usual])]
rows <- rows[!is.na(at), ]; at <- at[!is.na(at)]; rows$default <- e$parm[at]
x <- e[c(at, at), ]; x$parm <- c(rows$given, rows$meant); x$effectNumber <- 1e5 + seq_len(nrow(x))
x$include <- TRUE; all <- rbind(e[e$basicRate, ], x); all$initialValue <- 2 * all$basicRate
all <- all[order(match(all$name, names(d$depvars)), all$type != "rate"), ]
algorithm <- sienaAlgorithmCreate(nsub = 0, n3 = 2, simOnly = TRUE, cond = FALSE, seed = 1,
  dolby = FALSE, silent = TRUE)
log <- capture.output(a <- siena07(algorithm, data = d, effects = all, batch = TRUE, silent = TRUE))
k <- matrix(match(x$effectNumber, a$requestedEffects$effectNumber), ncol = 2)
values <- rbind(a$targets, a$ssc[, 1, ])
rows$difference <- colSums(abs(values[, k[, 1]] - values[, k[, 2]]))
write.csv(rows, row.names = FALSE)
"""
STOPS_AT_DEFAULT = ("avAlt.2M.tie", "outXMore")
UNREPEATABLE_IN_RSIENA = ("avAltEgoX", "totAltEgoX")


@pytest.mark.r
def test_rsiena_treats_each_parameter_as_we_say(tmp_path):
    rows, declared = [], {}
    for kind in "directed", "undirected", "two-mode", "behaviour":
        for effect in registry.declarations(kind):
            name = getattr(effect, "rsiena", None)
            if name and name not in UNREPEATABLE_IN_RSIENA:
                declared.setdefault((kind, name), []).append(effect.parameter)
                own = int(effect.parameter or 0)
                rows.append((kind, name, own, own))
                for given in -2, 0, 2, 5:
                    meant = effective_parameter(name, kind, given)
                    rows += [(kind, name, given, meant or 0)] * (meant != given)
    pd.DataFrame(rows, columns=["kind", "effect", "given", "meant"]).to_csv(tmp_path / "rows.csv")
    (tmp_path / "compare.R").write_text(COMPARE)
    done = subprocess.run(["Rscript", "compare.R"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    found = pd.read_csv(io.StringIO(done.stdout))
    assert len(found) > 0.95 * len(rows)
    assert list(found.effect[~(found.difference < 1e-9)]) == []
    for row in found.itertuples():
        default = effective_parameter(row.effect, row.kind, row.default)
        assert default in declared[row.kind, row.effect] or row.effect in STOPS_AT_DEFAULT, row
