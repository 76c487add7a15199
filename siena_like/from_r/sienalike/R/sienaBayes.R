# These steer the sampler of multiSiena's sienaBayes. The posterior does not depend on them.
OF_THE_SAMPLER <- c("saveFreq", "initgainGlobal", "initgainGroupwise", "initfgain", "gamma",
  "initML", "delta", "nprewarm", "nrunMHBatches", "nSampVarying", "nSampConst", "nSampRates",
  "nImproveMH", "targetMHProb", "lengthPhase1", "lengthPhase3", "storeAll", "usePrevOnly",
  "newProposalFromPrev", "silentstart", "clusterType")
PRIORS <- c("priorSigEta", "priorMu", "priorSigma", "priorDf", "priorKappa", "priorRatesFromData",
  "reductionFactor")

sienaBayes <- function(data, effects, algo, ..., priorSigEta = NULL, priorMu = NULL,
                       priorSigma = NULL, priorDf = NULL, priorKappa = NULL, priorRatesFromData = 2,
                       reductionFactor = 0.5, nwarm = 50, nmain = 250, prevAns = NULL,
                       prevBayes = NULL, nbrNodes = 1) {
  others <- list(...)
  if (length(others) && (is.null(names(others)) || !all(nzchar(names(others))))) {
    stop("Give the arguments of sienaBayes after data, effects and algo by name.", call. = FALSE)
  }
  # As in multiSiena, a run that goes on from another keeps its prior.
  continues <- inherits(prevBayes, "sienalikeBayes")
  priors <- if (continues) prevBayes$givenPriors else mget(PRIORS)
  is_off <- vapply(others, function(value) is.null(value) || isFALSE(value), NA)
  lacking <- c(setdiff(names(others)[!is_off], OF_THE_SAMPLER),
    if (!priors$priorRatesFromData %in% 0:2) paste("priorRatesFromData =", priorRatesFromData),
    if (!is.null(prevBayes) && !continues) "prevBayes from another sampler")
  answer <- list(refusal = if (length(lacking)) paste0("siena-like lacks ", toString(lacking), ".")
    else unsupported_call(list(), algo, list(data = data)))
  if (is.null(answer$refusal)) {
    request <- prepared_model(algo, data, effects, if (inherits(prevAns, "sienaFit")) prevAns)
    # Scripts index up to nwarm + nmain draws.
    request[c("task", "min_ess", "n_jobs")] <- list("sienaBayes", max(400, nwarm + nmain),
      if (nbrNodes > 1) as.integer(nbrNodes))
    request <- c(request, priors)
    if (continues) request$seed <- bitwXor(request$seed, prevBayes$seed %/% 2L + 1L)  # new draws
    answer <- ask_python(request)
  }
  if (is.null(answer$refusal)) return(as_posterior(answer, request))
  if (!requireNamespace("multiSiena", quietly = TRUE)) {
    stop(errorCondition(class = "sienalike_refusal", paste("siena-like cannot take this model,",
      "and multiSiena is not installed.", answer$refusal)))
  }
  hand_over(answer$refusal, "multiSiena")
  call <- sys.call()
  call[[1]] <- get0("their_bayes", session, inherits = FALSE,
    ifnotfound = getExportedValue("multiSiena", "sienaBayes"))
  eval(call, parent.frame())
}

# The request that siena07 would make, with RSiena's checks of the data and effects.
prepared_model <- function(x, data, effects, prevAns) {
  x[c("maxlike", "cconditional", "simOnly", "nsub")] <- list(FALSE, FALSE, FALSE, 1)
  prepare <- function(z, x, ...) {
    invokeRestart("prepared", request_of(rsiena("initializeFRAN")(z, x, ...), x, data, NULL))
  }
  run <- borrow("siena07", robmon = borrow("robmon", initializeFRAN = prepare))
  withRestarts(run(x, data = data, effects = effects, prevAns = prevAns, batch = TRUE,
    silent = TRUE), prepared = identity)
}

as_posterior <- function(answer, request) {
  effects <- request$requestedEffects
  called <- function(rows) effects$effectName[rows]
  fit <- answer[c("ThinParameters", "ThinPosteriorMu", "ThinPosteriorSigma", "ThinPosteriorEta",
    "priorMu", "priorSigma", "priorDf", "priorKappa", "converged", "max_r_hat", "min_ess")]
  dimnames(fit$ThinParameters) <- list(NULL, names(request$data), called(answer$own))
  colnames(fit$ThinPosteriorMu) <- called(answer$varying)
  colnames(fit$ThinPosteriorEta) <- called(answer$shared)
  draws <- list(nwarm = 0, nmain = nrow(fit$ThinPosteriorMu), frequentist = FALSE,
    incidentalBasicRates = FALSE, cconditional = FALSE, startingDate = date(),
    givenPriors = request[PRIORS], seed = request$seed,
    nrunMHBatches = 1, nSampConst = 1, nSampVarying = 1, nSampRates = 0)  # glueBayes compares these
  # Our print and summary come first, since multiSiena's describe the tuning of its own sampler.
  structure(class = c("sienalikeBayes", "sienaBayesFit"),
    c(fit, draws, parameter_roles(answer, request), list(engine = announce(answer))))
}

# How a sienaBayesFit says which parameters vary. `own` has those of the first group.
parameter_roles <- function(answer, request) {
  effects <- request$requestedEffects
  rows <- seq_len(nrow(effects))
  own <- as.vector(answer$own)
  is_rate <- effects$basicRate
  varies <- is_rate | rows %in% answer$varying
  estimated <- own[!effects$fix[own]]
  rates <- lapply(seq_along(request$data), function(group) {
    found <- which(is_rate & effects$group == group)
    split(found, effects$period[found])
  })
  groups <- list(groupNames = names(request$data), types = attr(request$f, "types"))
  means <- matrix(request$theta, length(rates), length(rows), byrow = TRUE)
  for (group in seq_along(rates)) {
    means[group, sort(c(unlist(rates[[group]]), which(!is_rate)))] <-
      colMeans(answer$ThinParameters[, group, ])
  }
  list(requestedEffects = effects, effects = request$effects, pp = length(rows), fix = effects$fix,
    fixed = effects$fix, basicRate = is_rate, nGroup = length(rates), f = groups,
    groupNames = groups$groupNames, thetaMat = means, theta = colMeans(means),
    effectName = effects$effectName[own], effectDepvar = effects$name[own],
    rateParameterPosition = rates, ratePositions = lapply(rates, unlist, use.names = FALSE),
    set1 = varies, set2 = rows %in% answer$shared, p1 = length(answer$varying),
    p2 = length(answer$shared), TruNumPars = length(own), TruNumParsPlus = length(own),
    generalParametersInGroup = !is_rate[own], varyingParametersInGroup = varies[own],
    randomParametersInGroup = varies[own], varyingGeneralParametersInGroup = (varies & !is_rate)[own],
    varyingInEstimated = varies[estimated], varyingNonRateInEstimated = (varies & !is_rate)[estimated],
    objectiveInVarying = !is_rate[answer$varying], ratesInVarying = is_rate[answer$varying],
    varyingObjectiveParameters = varies & !is_rate, priorRatesFromData = request$priorRatesFromData,
    initialResults = list(requestedEffects = effects, f = request$f))
}

describe_draws <- function(draws) {
  limits <- matrix(apply(draws, 2, stats::quantile, c(0.025, 0.975)), 2)
  cbind(mean = colMeans(draws), sd = apply(draws, 2, stats::sd), `2.5%` = limits[1, ],
    `97.5%` = limits[2, ], `P(> 0)` = colMeans(draws > 0))
}

print.sienalikeBayes <- function(x, digits = 4, ...) {
  cat("Posterior from", x$nmain, "draws by siena-like.",
    if (x$converged) "It has converged:" else "It has NOT converged:",
    sprintf("R-hat is at most %.3f, the effective size at least %.0f.\n", x$max_r_hat, x$min_ess))
  cat("\nPopulation means of the parameters that vary between groups\n")
  between <- colMeans(sqrt(t(rbind(apply(x$ThinPosteriorSigma, 1, diag)))))
  print(round(cbind(describe_draws(x$ThinPosteriorMu), `sd between` = between), digits))
  if (ncol(x$ThinPosteriorEta)) {
    cat("\nParameters that the groups share\n")
    print(round(describe_draws(x$ThinPosteriorEta), digits))
  }
  invisible(x)
}

summary.sienalikeBayes <- function(object, digits = 4, ...) {
  print(object, digits)
  cat("\nPosterior means in each group\n")
  print(round(apply(object$ThinParameters, c(3, 2), mean), digits))
  cat("", strwrap(object$engine$notes), sep = "\n")
  invisible(object)
}
