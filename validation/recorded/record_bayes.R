# Records draws of RSienaTest's sienaBayes on the Baerveldt schools, with the CPU time they took.
#
#     Rscript validation/recorded/record_bayes.R CPU_MINUTES OUTPUT.json
#
# sienaBayes saves its draws as it goes. Each save is turned into the output, and the run ends at
# the first one after CPU_MINUTES. It writes other files too, so run it in an empty folder.
library(RSienaTest)
arguments <- commandArgs(trailingOnly = TRUE)
schools <- lapply(c(1, 3, 4, 6), function(k) {
  waves <- lapply(paste0(c("N340", "HN340"), k), function(name) as.matrix(get(name)))
  sienaDataCreate(support = sienaDependent(array(unlist(waves), c(dim(waves[[1]]), 2))))
})
data <- sienaGroupCreate(schools)
effects <- setEffect(includeEffects(getEffects(data), transTrip), density, random = TRUE)
prior <- list(mean = c(5, -2), sigma = diag(c(3, 0.2)), df = 6, kappa = 0.5, eta = c(25, 25))
cpu <- function() sum(proc.time()[1:2])
warm <- 300
main_began <- NULL

record <- function(z) {
  if (is.null(main_began)) main_began <<- cpu()
  kept <- setdiff(which(!is.na(z$ThinPosteriorMu[, 1])), seq_len(warm))
  if (length(kept) == 0) return()
  sigma <- z$ThinPosteriorSigma[kept, , , drop = FALSE]
  draws <- list(
    "mean rate" = z$ThinPosteriorMu[kept, 1], density = z$ThinPosteriorMu[kept, 2],
    recip = z$ThinPosteriorEta[kept, 1], transTrip = z$ThinPosteriorEta[kept, 2],
    "sd rate" = sqrt(sigma[, 1, 1]), "sd density" = sqrt(sigma[, 2, 2])
  )
  for (g in seq_along(schools)) {
    draws[[paste("rate", g)]] <- z$ThinParameters[kept, g, 1]
    draws[[paste("density", g)]] <- z$ThinParameters[kept, g, 2]
  }
  answer <- list(
    version = as.character(packageVersion("RSienaTest")), r = R.version.string, prior = prior,
    ties = sapply(schools, function(school) sum(school$depvars$support * c(1 - diag(dim(school$depvars$support)[1])))),
    cpu_seconds = cpu(), main_cpu_seconds = cpu() - main_began, draws = draws
  )
  jsonlite::write_json(answer, arguments[2], auto_unbox = TRUE, digits = 4)
  if (cpu() > 60 * as.numeric(arguments[1])) quit(status = 0)
}
# The first frame is that of sienaBayes, and z its state.
trace(save, quote(if (identical(file, "PartialBayesResult.RData")) record(sys.frame(1)$z)), print = FALSE)

# One batch a cycle: further ones would draw their paths at parameters that are out of date.
sienaBayes(
  data, effects, sienaAlgorithmCreate(projname = "schools", maxlike = TRUE, seed = 1),
  priorMu = prior$mean, priorSigma = prior$sigma, priorDf = prior$df, priorKappa = prior$kappa,
  priorSigEta = prior$eta, priorRatesFromData = 0,
  nprewarm = 100, nwarm = warm, nmain = 50000, nrunMHBatches = 1, nImproveMH = 20, saveFreq = 200
)
