source("helpers.R")
groups <- sienaGroupCreate(lapply(list(1:17, 18:34, 35:50), function(own) {
  sienaDataCreate(net = sienaDependent(waves(s501, s502)[own, own, ]))
}))
effects <- setEffect(getEffects(groups), recip, random = TRUE)
effects <- setEffect(effects, density, random = FALSE, initialValue = -2)
effects <- setEffect(effects, inPop, fix = TRUE, initialValue = 0.1)

case("the draws are laid out as in sienaBayes, under the prior that was given", {
  ans <- sienaBayes(algorithm(), data = groups, effects = effects, priorMu = c(3, 2),
    priorSigma = diag(c(1, 0.2)), priorDf = 30, priorKappa = 1000, priorRatesFromData = 0,
    nrunMHBatches = 40)
  summary(ans)
  stopifnot(ans$converged, identical(dim(ans$ThinParameters)[-1], c(3L, 4L)))
  near(colMeans(ans$ThinPosteriorMu), c(3, 2), 0.02)
  near(diag(colMeans(ans$ThinPosteriorSigma)), c(1, 0.2), c(0.25, 0.05))
  near(ans$ThinParameters[, 2, 2], ans$ThinPosteriorEta[, 1], 0)
  near(range(ans$ThinParameters[, , 4]), c(0.1, 0.1), 1e-12)
  moments <- fit(groups, effects, algorithm(cond = FALSE))
  near(mean(ans$ThinPosteriorEta), moments$theta[4], 2 * moments$se[4])
})
case("what we lack is named", {
  if (!requireNamespace("multiSiena", quietly = TRUE)) {
    says(sienaBayes(groups, effects, algorithm(), frequentist = TRUE), "lacks frequentist")
  }
})
