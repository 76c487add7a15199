# siena07 and siena are RSiena's own functions, run in a scope where some of its internal ones are
# ours. RSiena checks the call and prepares the model; we supply the estimate and the simulations
# of phase 3; RSiena makes its sienaFit and its report of them.

rsiena <- function(name) get(name, asNamespace("RSiena"), inherits = FALSE)

# RSiena's function `name`, which finds the functions in `...` in place of RSiena's.
borrow <- function(name, ...) {
  own <- rsiena(name)
  environment(own) <- list2env(list(...), parent = asNamespace("RSiena"))
  own
}

chosen_engine <- function() {
  match.arg(getOption("sienalike.engine", "either"), c("either", "siena-like", "RSiena"))
}

hand_over <- function(reason, to = "RSiena") {
  if (chosen_engine() == "siena-like") {
    stop(errorCondition(paste("siena-like cannot take this model.", reason),
      class = "sienalike_refusal"))
  }
  message("Engine: ", to, ". ", reason)
  list(name = to, reason = reason)
}

# In place of robmon, RSiena's stochastic approximation.
estimate <- function(z, x, useCluster, nbrNodes, initC, clusterString, clusterIter, clusterType,
                     cl, ...) {
  # Compiling the borrowed functions would take longer than a small fit.
  jit <- compiler::enableJIT(0)
  on.exit(compiler::enableJIT(jit))
  random_state <- get0(".Random.seed", globalenv())
  outcome <- list(refusal = if (chosen_engine() == "RSiena") "options(sienalike.engine) asks for it."
    else unsupported_call(z, x, named_in_full(...)))
  if (is.null(outcome$refusal)) outcome <- fit_here(z, x, if (useCluster) nbrNodes, ...)
  if (is.null(outcome$refusal)) return(outcome$fit)
  engine <- hand_over(outcome$refusal)
  if (!is.null(random_state)) assign(".Random.seed", random_state, globalenv())
  compiler::enableJIT(jit)
  fit <- rsiena("robmon")(z, x, useCluster, nbrNodes, initC, clusterString, clusterIter,
    clusterType, cl, ...)
  fit$engine <- engine
  fit
}

# Scripts shorten names, as in dat = mydata.
named_in_full <- function(...) {
  given <- list(...)
  known <- names(formals(rsiena("initializeFRAN")))
  full <- known[pmatch(names(given), known)]
  stats::setNames(given, ifelse(is.na(full), names(given), full))
}

# What RSiena alone returns of its simulations.
OF_RSIENAS_PHASE_3 <- c("returnChains", "returnChangeContributions", "returnActorStatistics",
  "returnLoglik")

unsupported_call <- function(z, x, arguments) {
  asked <- function(names) names[vapply(c(arguments, z, x)[names], isTRUE, NA)]
  own_function <- is.function(x$FRAN) && !identical(x$FRAN, rsiena("simstats0c")) &&
    !identical(x$FRAN, rsiena("maxlikec"))
  data <- arguments$data
  variables <- if (is.list(data)) (if (inherits(data, "sienaGroup")) data[[1]] else data)$depvars
  has <- function(test) any(vapply(variables, test, NA))
  lacking <- c(asked(c("returnThetas", "profileData", "onlyLoglik", "lrt")),
    if (own_function) "a simulation function of your own",
    if (!is.null(x$targets) && x$maxlike) "targets of your own for maximum likelihood",
    if (has(function(v) length(attr(v, "settingsinfo")) > 0)) "the settings model",
    if (x$nsub == 0) asked(OF_RSIENAS_PHASE_3),
    if (x$nsub == 0 && x$maxlike) "phase 3 alone of maximum likelihood")
  if (length(lacking)) paste0("siena-like lacks ", paste(lacking, collapse = ", "), ".")
}

# A list with the `fit`, or with a `refusal`.
fit_here <- function(z, x, n_jobs, ...) {
  arguments <- named_in_full(...)
  wanted <- c(OF_RSIENAS_PHASE_3, if (x$maxlike) "returnDeps")
  wanted <- wanted[vapply(c(arguments, z)[wanted], isTRUE, NA)]
  z$int <- z$int2 <- 1
  x$FinDiff.method <- FALSE  # another way to the same derivatives
  x$sf2.byIteration <- TRUE
  answer <- NULL

  prepare <- function(z, x, ...) {
    given <- x$targets
    x$targets <- NULL  # the data's own are needed to check the model
    z <- rsiena("initializeFRAN")(z, x, ...)
    request <- request_of(z, x, arguments$data, n_jobs, length(wanted) > 0)
    request$targets <- if (!is.null(given)) as.numeric(given)
    answer <<- ask_python(request)
    if (!is.null(answer$refusal)) invokeRestart("refuse")
    if (!is.null(given)) {
      z$targets <- structure(as.numeric(given), fromData = FALSE)
      z$targets2[] <- given
    }
    z$fixed <- as.vector(answer$fixed)
    z
  }
  skip <- function(z, ...) z
  phase3 <- function(z, x, ...) {
    z$theta <- as.vector(answer$theta)
    if (length(wanted)) {
      z <- rsiena("phase3")(z, x, ...)
    } else {
      x$n3 <- dim(answer$statistics)[1]
      ours <- function(phase, z, ...) store_simulations(z, answer)
      z <- borrow("phase3", doPhase1or3Iterations = ours)(z, x, ...)
    }
    if (!is.null(answer$covariance) && !x$simOnly) {
      z$covtheta[] <- ifelse(is.nan(answer$covariance), NA, answer$covariance)
    }
    # RSiena weighs generalised moments anew in phase 3, whose noise would enter its t-ratios.
    if (!is.null(answer$tconv)) {
      z$tconv <- z$tstat <- as.vector(answer$tconv)
      z$tmax <- max(abs(z$tconv), na.rm = TRUE)
      z$tconv.max[] <- answer$overall
      z$error <- z$tmax >= 0.4
    }
    z
  }
  robmon <- borrow("robmon", initializeFRAN = prepare, phase1.1 = skip, phase1.2 = skip,
    phase2.1 = skip, proc2subphase = skip, phase3 = phase3)
  fit <- withRestarts(robmon(z, x, FALSE, 1, FALSE, NULL, TRUE, NULL, NULL, ...),
    refuse = function() NULL)
  if (is.null(fit)) return(answer)

  if (!is.null(answer$ends)) fit <- keep_simulations(fit, x$n3)
  fit$oldRandomNumbers <- if (!is.null(n_jobs)) get(".Random.seed", globalenv())
  fit$engine <- announce(answer, if (length(wanted)) {
    paste0("Phase 3 is RSiena's, for ", paste(wanted, collapse = " and "), ".")
  })
  rsiena("Report")(c("\nFitted by siena-like ", answer$version, ".\n"), outf, sep = "")
  list(fit = fit)
}

announce <- function(answer, remark = NULL) {
  message(paste(c(paste0("Engine: siena-like ", answer$version, "."), remark), collapse = " "))
  for (text in answer$warnings) warning(text, call. = FALSE)
  list(name = "siena-like", version = answer$version, formulas = unlist(answer$formulas),
    notes = c(remark, unlist(answer$notes)))
}

request_of <- function(z, x, data, n_jobs, then_rsiena = FALSE) {
  facts <- list()
  attributes(facts) <- attributes(z$f)[setdiff(names(attributes(z$f)), "names")]
  list(task = "siena07", version = as.character(utils::packageVersion("RSiena")), data = data,
    f = facts, effects = z$effects, requestedEffects = z$requestedEffects,
    x = z$x[c("MaxDegree", "modelType", "behModelType", "UniversalOffset")], theta = z$theta, fixed = z$fixed,
    targets2 = if (x$maxlike) z$maxlikeTargets2 else z$targets2,
    condname = if (z$cconditional) z$condname, maxlike = x$maxlike,
    estimating = x$nsub > 0 && !all(z$fixed) && !z$thetaFromFile, thetaValues = z$thetaValues,
    n3 = x$n3, then_rsiena = then_rsiena, returnDeps = !then_rsiena && isTRUE(z$returnDeps),
    n_jobs = if (!is.null(n_jobs)) as.integer(n_jobs), seed = sample.int(.Machine$integer.max, 1))
}
