# Called by record_data_rules.py: what RSiena hands to its simulator for each set of groups.
suppressMessages(library(RSiena))
paths <- commandArgs(trailingOnly = TRUE)
cases <- jsonlite::fromJSON(paths[1], simplifyDataFrame = FALSE, simplifyMatrix = TRUE)

make_group <- function(g, centered) {
  n <- length(g$constant)
  waves_last <- function(x) aperm(x, c(2, 3, 1))
  parts <- list(
    net = sienaDependent(waves_last(g$net)),
    other = sienaDependent(waves_last(g$other)),
    behaviour = sienaDependent(g$behaviour, type = "behavior"),
    constant = coCovar(as.numeric(g$constant), centered = centered, warn = FALSE),
    changing = varCovar(g$changing, centered = centered, warn = FALSE),
    pair = coDyadCovar(g$pair, centered = centered, warn = FALSE),
    pairs = varDyadCovar(waves_last(g$pairs), centered = centered, warn = FALSE)
  )
  if (!is.null(g$presence)) {
    spells <- if (is.matrix(g$presence)) asplit(g$presence, 1) else g$presence
    parts$presence <- sienaCompositionChange(lapply(spells, as.numeric))
  }
  list2env(parts, environment())
  eval(as.call(c(quote(sienaDataCreate), sapply(names(parts), as.name))))
}

cells <- function(edges) t(edges)[, 1:2, drop = FALSE] - 1

describe <- function(data) {
  f <- RSiena:::unpackData(data)
  covariate <- function(name) {
    x <- c(f$cCovars, f$vCovars)[[name]]
    list(values = matrix(x, nrow = NROW(x)), mean = attr(x, "mean"), range = attr(x, "range"),
         similarity_mean = attr(x, "simMean"))
  }
  net <- f$nets$net
  behaviour <- f$behavs$behaviour$beh
  holds <- function(relation) I(names(which(attr(data, relation))))
  list(
    ties = lapply(net, function(wave) cells(wave$mat1)),
    missing = lapply(net, function(wave) cells(wave$mat2)),
    fixed = lapply(net, function(wave) cells(wave$mat3)),
    up_only = attr(net, "uponly"), down_only = attr(net, "downonly"),
    distance = attr(data$depvars$net, "distance"),
    higher = holds("higher"), disjoint = holds("disjoint"),
    behaviour = c(list(values = t(matrix(behaviour, nrow = nrow(behaviour)))),
                  attributes(behaviour)[c("uponly", "downonly", "distance", "simMean", "variance")]),
    constant = covariate("constant"), changing = covariate("changing"),
    dyadic_means = lapply(c(f$dycCovars, f$dyvCovars), attr, "mean"),
    events = if (length(f$exog)) f$exog[[1]]$events,
    active = if (length(f$exog)) t(f$exog[[1]]$activeStart)
  )
}

answers <- lapply(cases, function(case) {
  groups <- lapply(case$groups, make_group, centered = case$centered)
  unname(lapply(sienaGroupCreate(groups, singleOK = TRUE), describe))
})
jsonlite::write_json(list(version = as.character(packageVersion("RSiena")), answers = answers),
                     paths[2], auto_unbox = TRUE, digits = 12, na = "null", null = "null")
