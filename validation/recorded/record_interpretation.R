# Questions about `data` and `effects`, at the initial values. See record_interpretation.py.
included <- effects[effects$include, ]
algorithm <- sienaAlgorithmCreate(projname = NULL, seed = 1, nsub = 0, n3 = 100, cond = FALSE)

# A fit that stays at the initial values, with standard errors of a tenth of them.
held_fit <- function() {
  fit <- siena07(algorithm, data = data, effects = effects, batch = TRUE, silent = TRUE)
  stopifnot(all(fit$theta == included$initialValue))
  fit$covtheta[] <- diag((fit$theta / 10)^2)
  fit
}

importance <- function() {
  found <- interpret_size(effects, data, theta = included$initialValue[included$type != "rate"])
  if (inherits(found, "sienaRI")) found <- list(found)
  answers <- lapply(found, function(own) list(
    version = as.character(packageVersion("RSiena")),
    effects = rownames(own$sigmas), share = own$expectedRI, importance = own$expectedI,
    sigma = t(own$sigmas), certainty = own$RHActors, first_actors = own$RIActors[[1]][, 1:4]
  ))
  setNames(answers, vapply(found, `[[`, "", "dependentVariable"))
}

importance_along_paths <- function() {
  found <- interpret_size_dynamics(data, held_fit(), n3 = 300, seed = 1)
  list(effects = found$effectNames, share = lapply(found$intervalValues, function(x) unname(x)))
}

fit <- NULL
margin <- function(...) {
  if (is.null(fit)) fit <<- held_fit()
  as.data.frame(marginalEffects(fit, data, effects, verbose = FALSE, ...))
}

at_waves <- function(...) {
  answers <- list()
  for (outcome in c("tie", "change")) {
    for (scale in c("Difference", "Ratio")) {
      found <- margin(
        ..., type = paste0(outcome, "Prob"), mainEffect = paste0("risk", scale), uncertainty = FALSE
      )
      answers[[outcome]][[scale]] <- found[[grep("^(first|second)", names(found))]]
    }
  }
  answers
}

intervals <- function(...) {
  set.seed(1)
  margin(..., type = "tieProb", nsim = 2000)
}

along_paths <- function(...) {
  margin(..., type = "tieProb", dynamic = TRUE, algorithm = algorithm, n3 = 300, uncertainty = FALSE)
}
