# everyday.csv has one default run of RSiena 1.6.5 on `effects`.
source("helpers.R")
data <- sienaDataCreate(friends, smoke)
effects <- includeEffects(getEffects(data), transTrip, cycle3)
effects <- includeEffects(effects, simX, interaction1 = "smoke")
tested <- includeEffects(effects, inPop, fix = TRUE, test = TRUE)

case("estimates agree with those of RSiena", {
  ans <- says(fit(data, tested, algorithm(n3 = 100), returnDeps = TRUE), "Engine: siena-like")
  stopifnot(inherits(ans, "sienaFit"), ans$engine$name == "siena-like", ans$tconv.max < 0.25)
  theirs <- read.csv("everyday.csv")
  near(c(ans$rate, ans$theta[!ans$fixed]), theirs$estimate, 0.35 * theirs$se)
  near(log(c(ans$vrate, ans$se[!ans$fixed]) / theirs$se), 0 * theirs$se, log(1.33))
})
case("sims are the networks behind the statistics", {
  stopifnot(length(ans$sims) == 100, nrow(ans$sf) == 100)
  ties <- t(sapply(ans$sims, function(run) sapply(run$Data1$friends, nrow)))
  near(ties, ans$sf2[, , 1], 0)
  mutual <- function(edges) sum(paste(edges[, 1], edges[, 2]) %in% paste(edges[, 2], edges[, 1]))
  near(mutual(ans$sims[[100]]$Data1$friends$`2`), ans$sf2[100, 2, 2], 0)
})
case("sienaGOF takes a function of the user", {
  own <- function(i, data, sims, period, groupName, varName) {
    x <- as.matrix(sparseMatrixExtraction(i, data, sims, period, groupName, varName))
    c(ties = sum(x), isolates = sum(rowSums(x) == 0))
  }
  gof <- sienaGOF(ans, own, varName = "friends")
  near(gof$Joint$Observations[1], sum(s502) + sum(s503), 0)
  near(gof$Joint$Simulations[, 1], rowSums(ans$sf2[, , 1]), 0)
  summary(gof)
})
case("RSiena's tests and tables work", {
  plain <- fit(data, tested, prevAns = ans)
  stopifnot(score.Test(plain)$pvalue < 0.05, sienaTimeTest(plain)$JointTest > 0.05)
  print(summary(plain))
  siena.table(plain, type = "html", d = 3, file = "table.html")
  stopifnot(any(grepl("transitive.triplets", readLines("table.html"))))
  groups <- lapply(list(1:25, 26:50), function(own) {
    group <- sienaDataCreate(net = sienaDependent(waves(s501, s502)[own, own, ]))
    fit(group, getEffects(group))
  })
  meta <- siena08(groups, projname = tempfile())
  stopifnot(prod(meta$theta[2] - sapply(groups, function(own) own$theta[2])) < 0)
})
case("the new names work, and a seed repeats", {
  run <- function(seed) {
    RSiena::siena(data, effects, control_algo = set_algorithm_saom(seed = seed), batch = TRUE)
  }
  one <- run(1)
  stopifnot(one$engine$name == "siena-like", identical(one$theta, run(1)$theta),
    !identical(one$theta, run(2)$theta))
})
case("a shortened argument and a cluster are taken", {
  short <- siena07(algorithm(), dat = data, eff = effects, batch = TRUE, useCluster = TRUE)
  near(short$theta, fit(data, effects)$theta, 0.1)
})
case("nsub=0 simulates at the given values", {
  given <- updateTheta(effects, ans)
  x <- algorithm(nsub = 0, n3 = 7, simOnly = TRUE, cond = FALSE)
  simulated <- fit(data, given, x, returnDeps = TRUE)
  stopifnot(simulated$engine$name == "siena-like", length(simulated$sims) == 7)
  near(simulated$theta, given$initialValue[given$include], 0)
  values <- rbind(simulated$theta, replace(simulated$theta, 3, -1))[rep(1:2, length = 7), ]
  varied <- fit(data, given, x, thetaValues = values)
  near(varied$thetaUsed, values, 0)
  stopifnot(min(varied$sf[c(2, 4, 6), 3]) > max(varied$sf[c(1, 3, 5, 7), 3]) + 100)
})
case("chains come from RSiena at our estimate", {
  chained <- says(fit(data, effects, algorithm(n3 = 10), returnChains = TRUE), "Phase 3 is RSiena's")
  stopifnot(length(chained$chain) == 10)
  near(chained$theta, fit(data, effects)$theta, 0)
})
quick <- algorithm(nsub = 1, n3 = 20, n2start = 5)
other <- includeEffects(getEffects(data), primDegAct)
case("a model that we lack is RSiena's, to the digit", {
  theirs <- says(fit(data, other, quick), "Engine: RSiena.*lacks the effect 'primDegAct'")
  stopifnot(theirs$engine$name == "RSiena")
  near(theirs$theta, by_rsiena(fit(data, other, quick))$theta, 0)
})
case("or it is an error, if we must fit it", {
  before <- options(sienalike.engine = "siena-like")
  refusal <- tryCatch(fit(data, other, quick), sienalike_refusal = conditionMessage)
  options(before)
  stopifnot(grepl("primDegAct", refusal))
})
case("statistics that differ from RSiena's are noticed", {
  changed <- data
  attr(changed$cCovars$smoke, "simMean") <- 0.1
  says(fit(changed, effects, algorithm(nsub = 0, n3 = 10)), "RSiena.*statistic of 'smoke similarity'")
})
case("and so is a direction of change that was set by hand", {
  changed <- data
  attr(changed$depvars$friends, "uponly")[1] <- TRUE
  says(fit(changed, effects, algorithm(nsub = 0, n3 = 10, cond = FALSE)), "RSiena.*uponly")
})
case("RSiena's own errors stay", says(fit(data, effects, prevAns = 1), "prevAns should be"))
case("closing all connections does no harm", {
  worker <- pipe("sort", "w")  # like a parallel worker, it is closed after our pipe
  closeAllConnections()
  stopifnot(fit(data, effects)$engine$name == "siena-like")
})
case("the script gets its arguments", stopifnot(identical(commandArgs(TRUE), c("--one", "t w o"))))
quit(status = 7)
