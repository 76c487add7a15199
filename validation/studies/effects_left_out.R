# Why some network effects that RSiena lists are refused here: it stops, or its answer changes when
# the columns of a two-mode network are merely renumbered.
# Usage (not on Windows): Rscript effects_left_out.R [PATTERN]
suppressMessages(library(RSiena))
n <- 10
make_data <- function(m, order = seq_len(m)) {
  set.seed(1)
  ties <- function(columns) array(rbinom(3 * n * columns, 1, 0.3), c(n, columns, 3))
  two_mode <- function() sienaDependent(ties(m)[, order, ], "bipartite", c("Actors", "columns"))
  x <- ties(n)
  sienaDataCreate(
    one = sienaDependent(x), mutual = sienaDependent(pmax(x, aperm(x, c(2, 1, 3)))),
    two = two_mode(), other = two_mode(),
    v = varCovar(matrix(sample(3, 2 * n, TRUE), n), centered = FALSE),
    w = coDyadCovar(ties(n)[, , 1]),
    nodeSets = list(sienaNodeSet(n), sienaNodeSet(m, "columns")))
}
data <- list(make_data(6), make_data(6, 6:1), make_data(25))
offered <- getEffects(data[[1]])

answer <- function(data, case, simulated = FALSE) {
  effects <- offered
  effects$include <- effects$basicRate
  effects$initialValue[effects$basicRate] <- 3
  row <- with(effects, which(name == case[1] & shortName == case[2] & type == case[3] &
    interaction1 == case[4] & interaction2 == case[5]))[1]
  effects[row, c("include", "initialValue")] <- list(TRUE, 2 * simulated)
  algorithm <- sienaAlgorithmCreate(projname = NULL, nsub = 0, simOnly = TRUE, cond = FALSE,
    n3 = if (simulated) 1000 else 2, seed = 1, dolby = FALSE, silent = TRUE)
  said <- capture.output(fit <- try(
    siena07(algorithm, data = data, effects = effects, batch = TRUE, silent = TRUE), silent = TRUE))
  if (inherits(fit, "try-error")) return(paste("stops:", substr(said[1], 1, 60)))
  at <- which(!fit$requestedEffects$basicRate)
  if (!simulated) return(format(fit$targets[at], digits = 4))
  totals <- rowSums(fit$sf2[, , at])
  sprintf("%.2f (%.2f)", mean(totals), sd(totals) / sqrt(length(totals)))
}

# In a child process, which may crash.
safely <- function(...) {
  tempdir(check = TRUE)  # which a crash removes
  found <- suppressWarnings(parallel::mccollect(parallel::mcparallel(answer(...))))[[1]]
  if (is.null(found)) "crashes" else found
}

cat("effect | 6 columns | the same, reversed | 25 columns\n")
for (line in grep(c(commandArgs(TRUE), "")[1], value = TRUE, c(
  "two inPop_ego eval", "one outOutDist2AvIntn eval mutual", "one degAbsDiffX endow v",
  "one degAbsDiffX creation v", "one outXMore eval v", "one avAlt.2M.tie eval mutual",
  "one outOutActIntn eval two", "one outOutAvIntn eval two", "one toU eval two w",
  "one inPopIntnX eval two v", "one sameXInPopIntn eval two v", "one simEgoInDist2W eval two v",
  "two divInAltIntn eval one", "two JoutMix eval one", "two gwespFBMix eval one",
  "two sameWXClosure eval other v", "two sameXOutAct eval v", "two diffXOutAct eval v",
  "two crossXOutAct eval v", "two avGroupEgoX eval v", "two totGroupEgoX eval v",
  "two toAny eval one", "two inRateLog rate", "two inRateInv rate",
  "one covNetNetIn eval two v"))) {
  case <- c(strsplit(line, " ")[[1]], "", "")
  cat(line, "| ")
  cat(vapply(data, safely, "", case, case[2] == "toAny"), sep = " | ")
  cat("\n")
}
