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
case("the tables and tests of a sienaBayesFit take the result", {
  stopifnot(inherits(ans, "sienaBayesFit"))
  siena.table(ans, file = "posterior.tex", nfirst = 1)
  shown <- sub("[.]", " & ", sprintf("%.3f", mean(ans$ThinPosteriorMu[, 2])))
  stopifnot(any(grepl(shown, readLines("posterior.tex"))))
  if (requireNamespace("RSienaTest", quietly = TRUE)) {
    recip <- ans$ThinPosteriorMu[, 2]
    short <- RSienaTest::shortBayesResults(ans, nfirst = 1)
    near(short$postMeanGlobal[short$shortName == "recip"], mean(recip), 1e-9)
    near(short$postMeanGlobal[short$shortName == "density"], mean(ans$ThinPosteriorEta), 1e-9)
    near(short$postMeanGlobal[short$shortName == "Rate"], colMeans(ans$ThinParameters[, , 1]),
      1e-9)
    simple <- RSienaTest::simpleBayesTest(ans, tested0 = 2)
    near(as.numeric(simple[2, ncol(simple)]), mean(recip > 2), 1e-3)
    near(RSienaTest::multipleBayesTest(ans, 1:2)$prob, 0, 0.01)
    means <- RSienaTest::extract.posteriorMeans(ans, verbose = FALSE)
    near(means[, ncol(means)], colMeans(ans$ThinParameters[, , 3]), 1e-9)
    stopifnot(nrow(RSienaTest::glueBayes(ans, ans)$ThinPosteriorMu) == 2 * length(recip))
    stopifnot(dim(RSienaTest::extract.sienaBayes(list(ans, ans), extracted = "all"))[2] == 2)
  }
})
case("prevBayes keeps the prior, and gives new draws", {
  more <- sienaBayes(groups, effects, algorithm(), prevBayes = ans)
  near(colMeans(more$ThinPosteriorMu), c(3, 2), 0.02)
  stopifnot(!any(more$ThinPosteriorEta %in% ans$ThinPosteriorEta))
})
case("what we lack is named", {
  if (!requireNamespace("multiSiena", quietly = TRUE)) {
    says(sienaBayes(groups, effects, algorithm(), frequentist = TRUE), "lacks frequentist")
  }
})
