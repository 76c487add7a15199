# For each kind of model, RSiena's own simulations at our estimate must match the data, and give
# our standard errors.
source("helpers.R")
options(sienalike.engine = "siena-like")
agrees <- function(data, effects, ..., n3 = 1000) {
  ours <- fit(data, effects, algorithm(n3 = 3000, ...), returnDeps = TRUE)
  theirs <- by_rsiena(fit(data, effects, algorithm(nsub = 0, n3 = n3, ...), prevAns = ours,
    returnDeps = TRUE))
  again <- fit(data, effects, algorithm(nsub = 0, n3 = n3, ...), prevAns = ours)
  near(again$tconv, theirs$tconv, 0.2)
  free <- !ours$fixed
  near(theirs$tconv[free], 0 * ours$tconv[free], 0.2)
  near(ours$rate, theirs$rate, 0.2 * ours$vrate)
  near(log(ours$se / theirs$se)[free], 0 * ours$se[free], log(1.33))
  near(log(diag(ours$dfra) / diag(theirs$dfra)), 0 * ours$theta, log(1.5))
  shape <- function(x) rapply(x, function(state) c(typeof(state), NCOL(state)), how = "list")
  stopifnot(identical(shape(ours$sims[[1]]), shape(theirs$sims[[1]])))
  totals <- function(x) sapply(x$sims, rapply, function(state) sum(state))
  a <- rbind(totals(ours))
  near(rowMeans(a), rowMeans(rbind(totals(theirs))), 0.2 * apply(a, 1, sd))
}
two <- sienaDependent(waves(s501, s502))
drink2 <- sienaDependent(s50a[, 1:2], type = "behavior")

case("behaviour, conditional on the network", {
  data <- sienaDataCreate(two, drink2)
  effects <- includeEffects(getEffects(data), avAlt, name = "drink2", interaction1 = "two")
  agrees(data, includeEffects(effects, simX, interaction1 = "drink2"), cond = TRUE, condvarno = 1)
})
case("time dummies and an interaction", {
  data <- sienaDataCreate(friends, smoke)
  effects <- includeTimeDummy(getEffects(data), recip, timeDummy = "2")
  agrees(data, includeInteraction(effects, recip, egoX, interaction1 = c("", "smoke")))
})
case("an undirected network, pairwise", {
  both <- sienaDependent(waves(pmax(s501, t(s501)), pmax(s502, t(s502))))
  data <- sienaDataCreate(both)
  agrees(data, includeEffects(getEffects(data), transTriads), modelType = c(both = 4), cond = FALSE)
})
case("groups, with missing and structural values", {
  x <- waves(s501, s502, s503)
  x[1:3, , 2] <- NA
  x[7, 9, ] <- 11
  x[20, -20, 1] <- 10
  groups <- sienaGroupCreate(list(sienaDataCreate(net = sienaDependent(x[1:30, 1:30, ])),
    sienaDataCreate(net = sienaDependent(x[21:50, 21:50, ]))))
  agrees(groups, getEffects(groups))
})
case("joiners and leavers", {
  change <- sienaCompositionChange(c(list(c(1, 1.6), c(1.3, 2)), rep(list(c(1, 2)), 48)))
  data <- sienaDataCreate(two, change)
  agrees(data, getEffects(data))
})
case("two modes, with a cap on degrees", {
  sets <- list(sienaNodeSet(30, "a"), sienaNodeSet(50, "b"))
  net <- sienaDependent(waves(s501[1:30, ], s502[1:30, ]), "bipartite", c("a", "b"))
  data <- sienaDataCreate(net, nodeSets = sets)
  agrees(data, includeEffects(getEffects(data), cycle4), MaxDegree = c(net = 6))
})
case("two networks, one inside the other", {
  close <- sienaDependent(waves(s501, s502) * c((row(s501) + col(s501)) %% 3 > 0))
  data <- sienaDataCreate(two, close)
  agrees(data, getEffects(data), n3 = 4000)  # 1000 leave the rates' errors too noisy
})
case("effects of two covariates, of three networks, and of pairs of columns", {
  sets <- list(sienaNodeSet(50, "Actors"), sienaNodeSet(30, "clubs"))
  net <- sienaDependent(waves(s502[, 1:30], s503[, 1:30]), "bipartite", c("Actors", "clubs"))
  a <- coCovar(s50s[, 1], centered = FALSE)
  b <- coCovar(s50a[, 1], centered = FALSE)
  close <- coDyadCovar(s501[1:30, 1:30], nodeSets = c("clubs", "clubs"))
  data <- sienaDataCreate(two, net, a, b, close, nodeSets = sets)
  effects <- includeEffects(getEffects(data), sameXV, interaction1 = "a", interaction2 = "b")
  effects <- setEffect(effects, from.w.ind, interaction1 = "net", interaction2 = "net",
    parameter = 2)
  agrees(data, includeEffects(effects, XWX, name = "net", interaction1 = "close"), n3 = 2000)
})
case("a second node set with a network, a behaviour and composition change", {
  sets <- list(sienaNodeSet(40, "Actors"), sienaNodeSet(50, "clubs"))
  allies <- sienaDependent(waves(s501, s502), nodeSet = "clubs")
  net <- sienaDependent(waves(s502[1:40, ], s503[1:40, ]), "bipartite", c("Actors", "clubs"))
  prestige <- sienaDependent(s50a[, 1:2], "behavior", "clubs")
  stay <- sienaCompositionChange(rep(list(c(1, 2)), 40))
  open <- sienaCompositionChange(c(list(c(1.5, 2)), rep(list(c(1, 2)), 49)), "clubs")
  data <- sienaDataCreate(allies, net, prestige, stay, open, nodeSets = sets)
  agrees(data, includeEffects(getEffects(data), altX, name = "net", interaction1 = "prestige"))
})
case("model types above 6, and an offset", {
  data <- sienaDataCreate(two)
  agrees(data, getEffects(data), modelType = c(two = 8))
  both <- sienaDependent(waves(pmax(s501, t(s501)), pmax(s502, t(s502))))
  data <- sienaDataCreate(both)
  agrees(data, getEffects(data), modelType = c(both = 3), Offset = c(both = 1.5))
})
case("targets of one's own", {
  data <- sienaDataCreate(two)
  ans <- fit(data, getEffects(data), algorithm(cond = FALSE), targets = c(100, 130, 70))
  near(colMeans(ans$sf2[, 1, ]), c(100, 130, 70), 0.1 * apply(ans$sf, 2, sd))
  stopifnot(ans$targets == c(100, 130, 70), ans$tconv.max < 0.25)
})
case("a continuous behaviour, with its scales or its noise", {
  set.seed(1)
  score <- s50a - 3 + rnorm(150, 0, 0.3)
  three <- sienaDataCreate(friends, score = sienaDependent(score, type = "continuous"))
  short <- sienaDataCreate(two, score = sienaDependent(score[, 1:2], type = "continuous"))
  for (data in list(three, short)) {
    effects <- getEffects(data, onePeriodSde = data$observations == 2)
    effects <- includeEffects(effects, avAlt, name = "score", interaction1 = names(data$depvars)[1])
    ours <- fit(data, effects, algorithm(), returnDeps = TRUE)
    # RSiena's standard errors would need many more simulations.
    theirs <- by_rsiena(fit(data, effects, algorithm(nsub = 0, n3 = 500), prevAns = ours,
      returnDeps = TRUE))
    free <- !ours$fixed
    near(theirs$tconv[free], 0 * ours$tconv[free], 0.25)
    spread <- function(x) mean(sapply(x$sims, function(run) sd(run[[1]]$score[[1]])))
    near(spread(ours), spread(theirs), 0.02)
    stopifnot(ours$tconv.max < 0.25, ours$se[free] > 0)
    print(ours)
  }
})
case("a search that gives up warns, and still has its simulations", {
  close <- sienaDependent(waves(s501 * upper.tri(s501), s502 * (row(s502) %% 2)))
  data <- sienaDataCreate(two, close)
  ans <- says(fit(data, getEffects(data), returnDeps = TRUE), "did not converge")
  stopifnot(length(ans$sims) == 1000, nrow(ans$sf) == 1000)
})
case("a fixed rate, and the absorbing model", {
  data <- sienaDataCreate(two, drink2)
  effects <- setEffect(getEffects(data), Rate, type = "rate", fix = TRUE, initialValue = 4)
  agrees(data, effects, behModelType = c(drink2 = 2))
})
case("a behaviour alone", {
  data <- sienaDataCreate(drink)
  agrees(data, getEffects(data))
})
case("maximum likelihood", {
  data <- sienaDataCreate(net = sienaDependent(waves(s501, s502)[1:25, 1:25, ]))
  effects <- includeEffects(getEffects(data), outAct, fix = TRUE, test = TRUE)
  ours <- fit(data, effects, algorithm(maxlike = TRUE))
  theirs <- by_rsiena(fit(data, effects, algorithm(maxlike = TRUE, nsub = 0, n3 = 1000, mult = 10),
    prevAns = ours))
  near(theirs$tconv, ours$tconv, 0.3)
  near(log(diag(ours$dfra) / diag(as.matrix(theirs$dfra))), 0 * ours$theta, log(1.1))
  # The rate's error is a small difference of these two, which so short a run cannot give.
  near(log(diag(ours$msf) / diag(theirs$msf)), 0 * ours$theta, log(1.33))
  near(log(ours$se / theirs$se)[2:3], c(0, 0), log(1.33))
  near(score.Test(ours)$onesided, score.Test(theirs)$onesided, 0.4)
})
case("generalised moments", {
  data <- sienaDataCreate(friends, drink)
  effects <- includeEffects(getEffects(data), simX, interaction1 = "drink", verbose = FALSE)
  effects <- includeEffects(effects, avSim, name = "drink", interaction1 = "friends")
  effects[effects$shortName %in% c("realrecip", "simX_gmm"), c("include", "fix")] <- TRUE
  ours <- fit(data, effects, algorithm(gmm = TRUE, n3 = 3000))
  theirs <- by_rsiena(fit(data, effects, algorithm(gmm = TRUE, nsub = 0, n3 = 2000),
    prevAns = ours))
  stopifnot(ours$tconv.max < 0.25)
  # Weights from so few simulations would add their own noise to RSiena's t-ratios.
  weights <- fit(data, effects, algorithm(gmm = TRUE, nsub = 0, n3 = 30000), prevAns = ours)$B
  combined <- theirs$sf %*% t(weights)
  near(colMeans(combined) / apply(combined, 2, sd), 0 * ours$tconv, 0.2)
  near(colMeans(ours$sf), colMeans(theirs$sf), 0.15 * sqrt(diag(ours$msf)))
  near(log(diag(ours$covtheta) / diag(theirs$covtheta)) / 2, 0 * ours$tconv, log(1.33))
  stopifnot(any(grepl("Generalized", capture.output(summary(ours)))))
  effects <- includeEffects(effects, cycle3, fix = TRUE)
  says(fit(data, effects, algorithm(gmm = TRUE)), "statistic of a fixed parameter")
})
