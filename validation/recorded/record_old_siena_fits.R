# Run from the repository's top folder, with RSiena 1.2-23 first in R_LIBS:
# Rscript validation/recorded/record_old_siena_fits.R
# Fits of effects that later versions changed, on the simulated classroom.
suppressMessages(library(RSiena))
stopifnot(packageVersion("RSiena") == "1.2.23")
read <- function(name) {
  as.matrix(read.csv(file.path("data/classroom", paste0(name, ".csv")), row.names = 1))
}
waves <- 1 * (simplify2array(lapply(paste0("friendship_", 1:3), read)) > 0)
friendship <- sienaDependent(unname(waves))
drinking <- sienaDependent(read("drinking"), type = "behavior")
gender <- coCovar(read("pupils")[, "gender"])

run <- function(data, effects, runs = 1, ...) {
  algorithm <- sienaAlgorithmCreate(projname = NULL, seed = 1, ...)
  ans <- NULL
  for (k in seq_len(runs)) {
    ans <- siena07(algorithm, data = data, effects = effects, prevAns = ans, batch = TRUE,
                   silent = TRUE)
  }
  ans[c("sf", "sf2", "ssc", "ntim")] <- NULL  # only to keep the file small
  ans$x$FRAN <- NULL
  structure(Filter(Negate(is.function), ans), class = class(ans))
}

data <- sienaDataCreate(friendship)
degrees <- run(data, includeEffects(getEffects(data), transTrip, outPopSqrt), runs = 2)

# These two are not estimated: they serve for their observed statistics.
data <- sienaDataCreate(friendship, drinking, gender)
effects <- includeEffects(getEffects(data), inPop, outPop, outPop.c, inAct, inAct.c, inActSqrt,
                          outIso)
effects <- includeEffects(effects, outPop, inActSqrt, type = "endow")
effects <- includeInteraction(effects, inActSqrt, recip)
effects <- setEffect(effects, sameXInPop, interaction1 = "gender", parameter = 2)
effects <- setEffect(effects, diffXInPop, interaction1 = "gender", parameter = 3)
effects <- setEffect(effects, totExposure, name = "drinking", type = "rate",
                     interaction1 = "friendship", parameter = 2)
effects <- includeEffects(effects, totSim, name = "drinking", interaction1 = "friendship")
parameters <- run(data, effects, nsub = 0, n3 = 50, MaxDegree = c(friendship = 20))

data <- sienaDataCreate(ties = sienaDependent(unname(pmax(waves, aperm(waves, c(2, 1, 3))))))
undirected <- run(data, includeEffects(getEffects(data), cycle4ND), nsub = 0, n3 = 50,
                  modelType = c(ties = 3))

fits <- c("degrees", "parameters", "undirected")
save(list = fits, file = "validation/recorded/old_siena_fits.RData", compress = "xz")
