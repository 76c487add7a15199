# Each case prints "CASE name: ok", or its error. The data are RSiena's examples.
library(RSiena)
case <- function(name, code) {
  outcome <- tryCatch({
    code
    "ok"
  }, error = function(problem) gsub("\n", " ", conditionMessage(problem)))
  cat("\nCASE ", name, ": ", outcome, "\n", sep = "")
}
near <- function(a, b, within) {
  if (!isTRUE(length(a) == length(b) && all(abs(a - b) <= within))) {
    stop(toString(signif(a, 4)), " is not within ", toString(signif(within, 2)), " of ",
      toString(signif(b, 4)))
  }
}
says <- function(code, text) {
  said <- character()
  keep <- function(condition) said <<- c(said, conditionMessage(condition))
  value <- tryCatch(withCallingHandlers(code, message = keep, warning = keep), error = keep)
  if (!any(grepl(text, said))) stop("Nothing says '", text, "' in: ", toString(said))
  value
}
algorithm <- function(...) sienaAlgorithmCreate(projname = NULL, seed = 1, ...)
fit <- function(data, effects, x = algorithm(), ...) {
  siena07(x, data = data, effects = effects, batch = TRUE, silent = TRUE, ...)
}
by_rsiena <- function(code) {
  before <- options(sienalike.engine = "RSiena")
  on.exit(options(before))
  code
}
waves <- function(...) array(c(...), c(dim(..1), ...length()))
friends <- sienaDependent(waves(s501, s502, s503))
drink <- sienaDependent(s50a, type = "behavior")
smoke <- coCovar(s50s[, 1])
