# Times clogit and gam on the designs that partial.py has written. Reading them is not timed.
suppressMessages({library(survival); library(mgcv)})
folder <- commandArgs(TRUE)[1]

timed <- function(fit_once, repeats) {
  seconds <- numeric(repeats)
  for (k in seq_len(repeats)) seconds[k] <- sum(system.time(fit <- fit_once())[1:2])
  list(seconds = median(seconds), estimate = unname(coef(fit)))
}

conditional <- function(d) {
  x <- as.matrix(d[grep("^x", names(d))])
  timed(function() clogit(d$y ~ x + strata(d$event)), if (nrow(d) > 2e5) 1 else 3)
}

additive <- function(d) {
  case <- as.matrix(d[d$y == 1, grep("^x", names(d))])
  control <- as.matrix(d[d$y == 0, grep("^x", names(d))])
  data <- list(one = rep(1, nrow(case)), X = (case - control)[, 1:4], A = cbind(case[, 5], control[, 5]),
               B = cbind(case[, 6], control[, 6]), L = cbind(rep(1, nrow(case)), -1))
  formula <- one ~ X + s(A, by = L, bs = "ps") + s(B, by = L, bs = "ps") - 1
  timed(function() gam(formula, family = binomial, data = data, method = "REML"), 3)
}

for (name in commandArgs(TRUE)[-1]) {
  d <- read.csv(file.path(folder, paste0(name, ".csv")), colClasses = "numeric")
  result <- if (startsWith(name, "gam")) additive(d) else conditional(d)
  jsonlite::write_json(result, file.path(folder, paste0(name, ".json")), digits = NA, auto_unbox = TRUE)
}
