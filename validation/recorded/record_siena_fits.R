# Run from the repository's top folder: Rscript validation/recorded/record_siena_fits.R
# Scripts as RSiena's users write them, on the simulated classroom. tests/rsiena ports each one
# line by line, and reads the fits that are saved here.
suppressMessages(library(RSiena))
read <- function(name) {
  as.matrix(read.csv(file.path("data/classroom", paste0(name, ".csv")), row.names = 1))
}
waves <- 1 * (array(c(read("friendship_1"), read("friendship_2"), read("friendship_3")),
                    dim = c(30, 30, 3)) > 0)
friendship <- sienaDependent(waves)
drinking <- sienaDependent(read("drinking"), type = "behavior")
gender <- coCovar(read("pupils")[, "gender"])
neighbours <- coDyadCovar(read("neighbours"))

estimate <- function(data, effects, ...) {
  algorithm <- sienaAlgorithmCreate(projname = NULL, seed = 1, ...)
  ans <- NULL
  for (run in 1:4) {
    ans <- siena07(algorithm, data = data, effects = effects, prevAns = ans, batch = TRUE,
                   silent = TRUE)
    if (ans$tconv.max < 0.25 && max(abs(ans$tconv[!ans$fixed])) < 0.1) break
  }
  # Only to keep the file small: the simulated statistics, and RSiena's own functions.
  ans[c("sf", "sf2", "ssc", "ntim", "sdf", "sdf2", "FRAN", "Phase3Interrupt")] <- NULL
  ans$x$FRAN <- NULL
  kept <- Filter(Negate(is.function), ans)
  structure(kept, class = class(ans))
}

mydata <- sienaDataCreate(friendship, gender, neighbours)
myeff <- getEffects(mydata)
myeff <- setEffect(myeff, gwespFF, parameter = 50)
myeff <- includeEffects(myeff, outAct)
myeff <- includeEffects(myeff, sameX, interaction1 = "gender")
myeff <- includeEffects(myeff, X, interaction1 = "neighbours")
myeff <- setEffect(myeff, cycle3, fix = TRUE, test = TRUE, initialValue = -0.1)
myeff <- includeInteraction(myeff, egoX, recip, interaction1 = c("gender", ""))
myeff <- includeTimeDummy(myeff, density, recip, timeDummy = "2")
network <- estimate(mydata, myeff)

mydata <- sienaDataCreate(drinking, friendship, gender)
myeff <- getEffects(mydata)
myeff <- includeEffects(myeff, transTrip, outAct)
myeff <- includeEffects(myeff, simX, interaction1 = "drinking")
myeff <- includeEffects(myeff, recip, type = "endow")
myeff <- includeEffects(myeff, RateX, type = "rate", interaction1 = "gender")
myeff <- includeEffects(myeff, totSim, name = "drinking", interaction1 = "friendship")
coevolution <- estimate(mydata, myeff)

group <- function(which) {
  sienaDataCreate(ties = sienaDependent(pmax(waves, aperm(waves, c(2, 1, 3)))[, , which]), gender)
}
mydata <- sienaGroupCreate(list(group(1:2), group(2:3)))
myeff <- getEffects(mydata)
myeff <- includeEffects(myeff, transTriads)
myeff <- includeEffects(myeff, sameX, interaction1 = "gender")
myeff <- includeTimeDummy(myeff, density)
groups <- estimate(mydata, myeff, modelType = c(ties = 3))

fits <- list(network = network, coevolution = coevolution, groups = groups)
save(list = names(fits), file = "validation/recorded/siena_fits.RData", compress = "xz")
