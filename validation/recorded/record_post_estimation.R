# RSiena's goodness of fit and tests for the case in a JSON file. See record_post_estimation.py.
suppressPackageStartupMessages({
  library(RSiena)
  library(jsonlite)
  library(sna)
})
files <- commandArgs(trailingOnly = TRUE)
case <- fromJSON(files[1])

variables <- list()
for (name in names(case$networks)) {
  variables[[name]] <- sienaDependent(aperm(case$networks[[name]], c(2, 3, 1)) + 0)
}
for (name in names(case$behaviours)) {
  variables[[name]] <- sienaDependent(case$behaviours[[name]] + 0, type = "behavior")
}
for (name in names(case$attributes)) variables[[name]] <- coCovar(case$attributes[[name]] + 0)
if (length(case$presence)) variables$presence <- sienaCompositionChange(asplit(case$presence, 1))
data <- do.call(sienaDataCreate, variables)

effects <- getEffects(data)
effects$include <- effects$include & effects$basicRate
rows <- vapply(seq_len(nrow(case$terms)), function(k) {
  which(effects$name == case$terms$variable[k] & effects$shortName == case$terms$effect[k] &
    effects$type == "eval" & effects$interaction1 == case$terms$argument[k] &
    effects$interaction2 == "")
}, 0L)
tested <- case$terms$tested
effects$include[rows[!tested]] <- TRUE

run <- function(effects, subphases, ...) {
  algorithm <- sienaAlgorithmCreate(
    projname = NULL, seed = 1, n3 = case$n, nsub = subphases, cond = case$conditional, silent = TRUE
  )
  siena07(algorithm, data = data, effects = effects, batch = TRUE, silent = TRUE, ...)
}
places <- function(fit) match(effects$effectNumber[rows], fit$requestedEffects$effectNumber)
fit <- run(effects, 4, returnDeps = TRUE)
own <- places(fit)[!tested]
rates <- if (case$conditional) fit$rate else fit$theta[fit$requestedEffects$basicRate]
answers <- list(
  version = as.character(packageVersion("RSiena")), n = case$n,
  convergence_ratio = drop(fit$tconv.max), estimates = fit$theta[own], rates = rates
)

# RSiena has no function of its own for this; its help page defines it so, through sna.
geodesics <- function(i, data, sims, period, groupName, varName) {
  network <- networkExtraction(i, data, sims, period, groupName, varName)
  distances <- geodist(symmetrize(network))$gdist
  vapply(c(1:5, Inf), function(level) sum(distances <= level), 0)
}
statistics <- list(
  indegree = IndegreeDistribution, outdegree = OutdegreeDistribution,
  triad_census = TriadCensus, geodesic = geodesics
)
if (length(case$behaviours)) statistics$behaviour <- BehaviorDistribution
for (name in names(statistics)) {
  variable <- names(if (name == "behaviour") case$behaviours else case$networks)
  cost <- system.time(
    gof <- sienaGOF(fit, statistics[[name]], varName = variable, iterations = case$n_gof)$Joint
  )
  answers$gof[[name]] <- list(
    observed = drop(gof$Observations), mean = unname(colMeans(gof$Simulations)),
    std = unname(apply(gof$Simulations, 2, sd)), distance = gof$ObservedTestStat, p_value = gof$p,
    n = case$n_gof, cpu_seconds = cost[["user.self"]] + cost[["sys.self"]]
  )
}

if (any(tested)) {
  answers$wald <- Multipar.RSiena(fit, own[case$terms$wald[!tested]])$chisquare
  time <- sienaTimeTest(fit)
  answers$time <- list(
    joint = drop(time$JointTestStatistics$testresOverall),
    terms = drop(time$EffectTestStatistics)[match(own, which(!fit$requestedEffects$basicRate))],
    periods = drop(time$GroupTestStatistics)
  )
  effects <- updateTheta(effects, fit)
  effects[rows[tested], c("include", "fix", "test")] <- TRUE
  effects$initialValue[rows[tested]] <- 0
  larger <- run(effects, 0)
  added <- places(larger)[tested]
  answers$score <- list(
    joint = drop(score.Test(larger, added)$chisquare),
    terms = vapply(added, function(k) drop(score.Test(larger, k)$onesided), 0),
    one_step = drop(larger$oneStep)[added]
  )
}
write_json(answers, files[2], auto_unbox = TRUE, digits = 8)
