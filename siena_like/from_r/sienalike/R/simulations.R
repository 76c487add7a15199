# Our simulations, where a sienaFit keeps those of phase 3.

store_simulations <- function(z, answer) {
  n <- z$n3
  z$n <- z$nit <- n
  z$sf2[] <- answer$statistics
  z$sf[] <- colSums(aperm(z$sf2, c(2, 1, 3))) - rep(z$targets, each = n)
  if (z$maxlike) {
    by_period <- lapply(asplit(answer$information, 1), matrix, z$pp)
    z$sdf <- rep(list(Reduce(`+`, by_period)), n)
    if (z$byWave) z$sdf2 <- rep(list(by_period), n)
  } else {
    z$ssc[] <- answer$scores
  }
  if (z$cconditional) z$ntim[] <- answer$times
  if (z$thetaFromFile) z$thetaUsed[] <- z$thetaValues[pmin(seq_len(n), nrow(z$thetaValues)), ]
  z$sims <- if (!is.null(answer$ends)) nest_ends(answer$ends, z$f) else list()
  z
}

# As sims[[simulation]][[group]][[variable]][[period]].
nest_ends <- function(ends, f) {
  states <- stats::setNames(lapply(ends, lapply, unstack_states), f$depNames)
  counts <- attr(f, "groupPeriods") - 1
  group <- rep(seq_along(counts), counts)
  # RSiena skips a number after each group.
  periods <- split(stats::setNames(seq_along(group), seq_along(group) + group - 1), group)
  names(periods) <- f$groupNames
  lapply(seq_along(states[[1]][[1]]), function(run) {
    lapply(periods, function(own) {
      lapply(states, function(variable) lapply(own, function(period) variable[[period]][[run]]))
    })
  })
}

unstack_states <- function(stack) {
  if (!is.null(stack$values)) {
    return(lapply(seq_len(ncol(stack$values)), function(run) stack$values[, run]))
  }
  sizes <- colSums(stack$degrees)
  before <- cumsum(sizes) - sizes
  lapply(seq_along(sizes), function(run) {
    senders <- rep.int(seq_len(nrow(stack$degrees)), stack$degrees[, run])
    receivers <- stack$receivers[before[run] + seq_along(senders)]
    matrix(c(senders, receivers, rep.int(1L, sizes[run])), ncol = 3)
  })
}

# Scripts count on n3 simulated networks, and sienaGOF on a row of statistics for each.
keep_simulations <- function(fit, n) {
  kept <- seq_len(n)
  fit$sf <- fit$sf[kept, , drop = FALSE]
  fit$sf2 <- fit$sf2[kept, , , drop = FALSE]
  fit$ssc <- fit$ssc[kept, , , drop = FALSE]
  fit$ntim <- fit$ntim[kept, , drop = FALSE]
  fit$n3 <- fit$Phase3nits <- n
  fit
}
