# RSiena's answers for the less usual arguments of its functions, on the bundled classroom.
# In the project's root: Rscript validation/recorded/record_options.R
suppressPackageStartupMessages(library(RSiena))
read <- function(name) unname(as.matrix(read.csv(paste0("data/classroom/", name, ".csv"), row.names = 1)))
waves <- simplify2array(lapply(paste0("friendship_", 1:3), read)) + 0
waves[waves > 1] <- 1
drinks <- read("drinking")
run <- function(data, effects, ..., more = list()) {
  algorithm <- sienaAlgorithmCreate(projname = NULL, seed = 1, cond = FALSE, silent = TRUE, ...)
  do.call(siena07, c(list(algorithm, data = data, effects = effects, batch = TRUE, silent = TRUE), more))
}
answers <- list(version = as.character(packageVersion("RSiena")))

# Tests. A fixed rate and cycle3 are tested at values that are not their estimates.
data <- sienaDataCreate(friendship = sienaDependent(waves))
effects <- includeEffects(getEffects(data), transTrip, verbose = FALSE)
effects <- setEffect(effects, outAct, fix = TRUE, test = TRUE, verbose = FALSE)
fit <- run(data, effects, n3 = 5000, more = list(returnDeps = TRUE))
# Distances after one step are very noisy, so they are compared on the same few runs. Those are
# made to have scores with mean 0, and to meet the targets of the estimated effects.
few <- run(data, effects, n3 = 60, nsub = 0, more = list(returnDeps = TRUE, prevAns = fit))
few$ssc <- sweep(few$ssc, 2:3, colMeans(few$ssc))
few$sf2[, , 1:5] <- sweep(few$sf2, 2:3, colMeans(few$sf2) - t(few$targets2))[, , 1:5]
gof <- sienaGOF(few, OutdegreeDistribution, varName = "friendship", levls = 1:5, tested = NULL,
  join = FALSE)
answers$one_step <- list(now = attr(gof, "originalMahalanobisDistances"),
  then = unlist(attr(gof, "oneStepMahalanobisDistances"), use.names = FALSE),
  statistics = round(few$sf2, 4), scores = round(few$ssc, 4), targets = t(few$targets2),
  observed = lapply(1:2, function(k) drop(gof[[k]]$Observations)),
  simulated = lapply(1:2, function(k) unname(gof[[k]]$Simulations)))
own <- sienaGOF(fit, IndegreeDistribution, varName = "friendship", levls = 1:4, iterations = 400,
  twoTailed = TRUE)
answers$two_tailed <- own$Joint$p
answers$runs <- list(observed = drop(own$Joint$Observations), simulated = unname(own$Joint$Simulations))
# With robust = TRUE, RSiena 1.6.5 stops with an error. This is what it sets out to compute.
spoilt <- answers$runs$simulated
spoilt[1:20, 1] <- spoilt[1:20, 1] + 40
answers$robust <- mahalanobis(answers$runs$observed, colMeans(spoilt), MASS::cov.rob(spoilt)$cov)
answers$descriptives <- unname(descriptives(own, center = TRUE, scale = TRUE))
both <- sienaGOF(list(fit, fit), IndegreeDistribution, varName = "friendship", period = 2, levls = 1:4,
  iterations = 400)$Joint
answers$list <- list(observed = drop(both$Observations), mean = unname(colMeans(both$Simulations)))
time <- sienaTimeTest(fit, effects = 3:5, condition = TRUE)
answers$condition <- list(terms = drop(time$EffectTestStatistics), z = time$IndividualTestStatistics)
held <- setEffect(includeEffects(getEffects(data), transTrip, verbose = FALSE), Rate, type = "rate",
  period = 2, initialValue = 6, fix = TRUE, test = TRUE, verbose = FALSE)
answers$rate_test <- run(data, held, n3 = 3000)$testresulto[1]

# Targets of one's own.
short <- sienaDataCreate(friendship = sienaDependent(waves[, , 1:2]))
own <- run(short, getEffects(short), n3 = 2000, more = list(targets = c(70, 130, 60)))
answers$targets <- list(given = own$targets, theta = own$theta, se = own$se)

# Tables with creation and endowment effects, at given values; and the first ministep of each run.
data <- sienaDataCreate(friendship = sienaDependent(waves),
  drinking = sienaDependent(drinks, type = "behavior"))
effects <- getEffects(data)
effects <- setEffect(effects, transTrip, initialValue = 0.2, verbose = FALSE)
for (type in c("eval", "endow", "creation")) {
  value <- c(eval = 0.9, endow = 0.5, creation = -0.3)[[type]]
  effects <- setEffect(effects, simX, type = type, interaction1 = "drinking", initialValue = value,
    verbose = FALSE)
  effects <- setEffect(effects, avAlt, type = type, name = "drinking", interaction1 = "friendship",
    initialValue = value / 2, verbose = FALSE)
}
effects$initialValue[effects$shortName == "linear"] <- 0
given <- run(data, effects, n3 = 40, nsub = 0, more = list(returnChangeContributions = TRUE))
for (type in c("endow", "creation")) {
  tabulated <- function(interpret) {
    table <- interpret(given, data, "friendship", "drinking", as.matrix = TRUE, silent = TRUE,
      include.endow = type == "endow", include.creation = type == "creation")
    matrix(table, nrow(table))
  }
  answers$tables[[type]] <- list(selection = tabulated(interpret_selection),
    influence = tabulated(interpret_influence))
}
effects$include[effects$type %in% c("endow", "creation")] <- FALSE
effects$initialValue[effects$basicRate] <- 5
given <- run(data, effects, n3 = 16, nsub = 0, more = list(returnChangeContributions = TRUE))
answers$contributions <- lapply(given$changeContributions, function(own) {
  first <- own[[1]][[1]][[1]]
  list(variable = attr(first, "networkName"), values = matrix(first, nrow(first)))
})
jsonlite::write_json(answers, "validation/recorded/options.json", auto_unbox = TRUE, digits = 8, na = "null")
