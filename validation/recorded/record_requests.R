# Run from the repository's top folder: siena-like run validation/recorded/record_requests.R
# Keeps what the R package would send to Python for two models of the simulated classroom, with
# RSiena's own fit of each. The tests answer these requests without R.
library(RSiena)
read <- function(name) {
  as.matrix(read.csv(file.path("data/classroom", paste0(name, ".csv")), row.names = 1))
}
friendship <- sienaDependent(1 * (array(sapply(paste0("friendship_", 1:3), read), c(30, 30, 3)) > 0))
drinking <- sienaDependent(read("drinking"), type = "behavior")
gender <- coCovar(read("pupils")[, "gender"])

record <- function(name, data, effects) {
  path <- function(part) file.path("validation/recorded/requests", paste0(name, part))
  package <- environment(environment(siena07)$robmon)
  first <- TRUE
  package$ask_python <- function(request) {
    if (first) {
      saveRDS(request$data, path("-data.rds"))
      request$data_file <- basename(path("-data.rds"))
      saveRDS(request[names(request) != "data"], path(".rds"))
    }
    first <<- FALSE
    list(refusal = "Recording.")
  }
  ans <- NULL
  while (is.null(ans) || ans$tconv.max > 0.25 || max(abs(ans$tconv[!ans$fixed])) > 0.1) {
    algorithm <- sienaAlgorithmCreate(projname = NULL, seed = 1, n3 = 3000)
    ans <- siena07(algorithm, data = data, effects = effects, prevAns = ans, batch = TRUE,
      silent = TRUE)
  }
  jsonlite::write_json(ans[c("theta", "se", "fixed")], path(".json"), digits = 6)
}

data <- sienaDataCreate(friendship, gender)
effects <- includeEffects(getEffects(data), transTrip, outAct)
effects <- includeInteraction(effects, recip, sameX, interaction1 = c("", "gender"))
effects <- includeEffects(effects, sameX, interaction1 = "gender")
record("conditional", data, setEffect(effects, cycle3, fix = TRUE, initialValue = -0.1))

data <- sienaDataCreate(drinking, friendship, gender)
effects <- includeEffects(getEffects(data), simX, name = "friendship", interaction1 = "drinking")
record("behaviour", data, includeEffects(effects, effFrom, name = "drinking", interaction1 = "gender"))
