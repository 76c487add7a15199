# Fits R's msm to the rows and model that record_msm.py wrote into a folder.
suppressMessages(library(msm))
folder <- commandArgs(TRUE)[1]
job <- jsonlite::read_json(file.path(folder, "job.json"), simplifyVector = TRUE)
rows <- read.csv(file.path(folder, "rows.csv"))
names <- grep("^x", names(rows), value = TRUE)
n_moves <- nrow(job$moves)

fit <- function(log_rates, effects, ...) {
  q <- matrix(0, job$n_states, job$n_states)
  q[job$moves + 1] <- exp(log_rates)
  arguments <- list(state ~ time, subject = quote(dyad), data = quote(rows), qmatrix = q, ...)
  if (length(names)) {
    inits <- setNames(lapply(seq_along(names), function(c) effects[, c]), names)
    arguments <- c(arguments, list(covariates = reformulate(names), covinits = inits, center = FALSE))
  }
  do.call(msm, arguments)
}
none <- matrix(0, n_moves, length(names))
crude <- function() {
  allowed <- matrix(0, job$n_states, job$n_states)
  allowed[job$moves + 1] <- 1
  log(pmax(crudeinits.msm(state ~ time, dyad, allowed, rows)[job$moves + 1], 1e-3))
}
# msm's log-likelihood at our parameters: job$map[transition, covariate, parameter], the constant last.
loglik_at <- function(parameters) {
  weights <- apply(job$map, c(1, 2), function(w) sum(w * parameters))
  -fit(weights[, ncol(weights)], weights, fixedpars = TRUE)$minus2loglik / 2
}

if (job$task == "evaluate") {
  result <- list(loglik = loglik_at(job$at))
} else if (job$task == "search") {
  # msm cannot share a coefficient between covariates, as anchor and pull do, so optim does that.
  start <- c(numeric(dim(job$map)[3] - n_moves), crude())
  best <- optim(start, loglik_at, method = "BFGS", control = list(fnscale = -50, reltol = 1e-15, maxit = 500))
  result <- list(estimate = best$par, loglik = best$value)
} else {
  # job$codes[covariate, transition] numbers the distinct coefficients of each covariate, with signs.
  shared <- if (length(names)) setNames(lapply(seq_along(names), function(c) job$codes[c, ]), names)
  zeros <- if (length(job$zeros)) job$zeros
  run <- function(log_rates, effects, ...) {
    fit(log_rates, effects, constraint = shared, fixedpars = zeros,
        control = list(fnscale = job$scale, maxit = 10000, ...))
  }
  start <- crude()
  seconds <- sum(system.time(first <- run(start, none))[1:2])
  # msm's default tolerance stops short of 1e-4, so go on from there, untimed.
  found <- first$estimates
  best <- run(found[1:n_moves], matrix(found[-(1:n_moves)], n_moves), reltol = 1e-16)
  result <- list(estimate = unname(best$estimates), std_error = sqrt(unname(diag(best$covmat))),
                 loglik = -best$minus2loglik / 2, seconds = seconds,
                 default_loglik = -first$minus2loglik / 2)
  if (!length(names)) {
    result$sojourn <- unname(as.matrix(sojourn.msm(best)))
    result$probabilities <- unname(unclass(pmatrix.msm(best, t = 2.5)))
  }
}
result$version <- as.character(packageVersion("msm"))
jsonlite::write_json(result, file.path(folder, "result.json"), digits = NA, auto_unbox = TRUE)
