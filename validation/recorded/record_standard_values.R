# Random data, and the initial values that getEffects gives for them.
# Rscript validation/recorded/record_standard_values.R validation/recorded/standard_values.json
suppressMessages(library(RSiena))
set.seed(1)
n <- 12

network <- function(waves = 3, m = n, p = 0.2, flip = 0.15, gaps = 0, both = FALSE, up = FALSE) {
  x <- array(runif(n * m) < p, c(n, m, waves))
  for (k in 2:waves) {
    x[, , k] <- xor(x[, , k - 1], runif(n * m) < flip)
    if (up && k == 2) x[, , k] <- x[, , k] | x[, , k - 1]
  }
  x[runif(length(x)) < gaps] <- NA
  if (gaps > 0) x[1, 2:4, 1] <- x[2, 5:6, 2] <- 10
  if (gaps > 0) x[3, 7, ] <- x[4, 8, 2] <- 11
  for (k in seq_len(waves * (m == n))) {
    if (both) x[, , k][lower.tri(x[, , k])] <- t(x[, , k])[lower.tri(x[, , k])]
    diag(x[, , k]) <- 0
  }
  x + 0
}

levels_of <- function(top, waves = 3, steps = -1:1, gaps = 0) {
  z <- matrix(rep_len(seq_len(top), n), n, waves)
  for (k in 2:waves) z[, k] <- pmin(top, pmax(1, z[, k - 1] + sample(steps, n, TRUE)))
  replace(z, runif(length(z)) < gaps, NA)
}

amounts <- function(waves = 3, gaps = 0) {
  z <- matrix(rnorm(n, 4), n, waves)
  for (k in 2:waves) z[, k] <- 2 + 0.6 * z[, k - 1] + rnorm(n, sd = 0.7)
  round(replace(z, runif(length(z)) < gaps, NA), 2)
}

case <- function(type, ..., onePeriodSde = FALSE) {
  groups <- lapply(list(...), function(x) {
    if (type == "continuous") {  # RSiena takes none without a network
      ties <- sienaDependent(network(ncol(x)))
      return(sienaDataCreate(ties, y = sienaDependent(x, type = type)))
    }
    if (type != "bipartite") return(sienaDataCreate(y = sienaDependent(x, type = type)))
    sets <- list(sienaNodeSet(n, "Actors"), sienaNodeSet(ncol(x), "clubs"))
    sienaDataCreate(y = sienaDependent(x, type, c("Actors", "clubs")), nodeSets = sets)
  })
  data <- if (length(groups) > 1) sienaGroupCreate(groups) else groups[[1]]
  capture.output(effects <- getEffects(data, onePeriodSde = onePeriodSde))
  rows <- effects$include & effects$name != "ties"
  list(type = type, onePeriodSde = onePeriodSde, groups = list(...),
    values = lapply(split(effects$initialValue[rows], effects$shortName[rows]), I))
}

cases <- list(
  directed = case("oneMode", network()),
  gaps = case("oneMode", network(gaps = 0.1)),
  undirected = case("oneMode", network(both = TRUE)),
  undirected_gaps = case("oneMode", network(both = TRUE, gaps = 0.1)),
  two_mode = case("bipartite", network(m = 9, gaps = 0.1)),
  empty_start = case("oneMode", network(p = 0, flip = 0.02)),
  a_period_up = case("oneMode", network(up = TRUE)),
  groups = case("oneMode", network(), network(2, p = 0.5)),
  groups_a_period_up = case("oneMode", network(), network(up = TRUE)),
  undirected_groups = case("oneMode", network(both = TRUE), network(up = TRUE, both = TRUE)),
  two_mode_groups = case("bipartite", network(m = 9), network(2, m = 9, p = 0.5)),
  two_mode_groups_up = case("bipartite", network(m = 9), network(m = 9, up = TRUE)),
  two_levels = case("behavior", levels_of(2)),
  three_levels = case("behavior", levels_of(3, gaps = 0.1)),
  five_levels = case("behavior", levels_of(5, gaps = 0.1)),
  rising = case("behavior", levels_of(9, steps = c(-1, rep(1, 9)))),
  falling = case("behavior", levels_of(9, steps = c(1, rep(-1, 9)))),
  behaviour_groups = case("behavior", levels_of(3), levels_of(3, 2)),
  continuous = case("continuous", amounts(gaps = 0.1)),
  continuous_groups = case("continuous", amounts(), amounts()),
  one_period = case("continuous", amounts(2), onePeriodSde = TRUE)
)
jsonlite::write_json(cases, commandArgs(TRUE)[1], auto_unbox = TRUE, digits = NA, na = "null")
