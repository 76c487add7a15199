# RSiena's auxiliary statistics and extractors, for the data and one simulation. See record_gof.py.
lines <- readLines("model.R")
invisible(capture.output(eval(parse(text = lines[seq_len(grep("^ans <- NULL", lines))]))))
algorithm[c("nsub", "n3", "simOnly")] <- list(0, 3, TRUE)
invisible(capture.output(
  ans <- siena07(algorithm, data = data, effects = effects, batch = TRUE, returnDeps = TRUE)))
near <- read_matrix("data/near.csv")
sex <- read_matrix("data/sex.csv")[, 1]
say <- function(name, values) cat(name, format(as.vector(values), scientific = FALSE), "\n")
for (period in 1:2) {
  for (name in names(ans$sims[[1]]$Data1)) {
    say(paste0("sims/", period, "/", name), t(ans$sims[[1]]$Data1[[name]][[period]]))
  }
  for (i in list(NULL, 1)) {
    ask <- function(name, f, ...) {
      key <- paste(if (is.null(i)) "data" else "run", period, name, sep = "/")
      say(key, f(i, ans$f, ans$sims, period, "Data1", ...))
    }
    ask("mixedTriadCensus", mixedTriadCensus, c("friendship", "clubs"))
    ask("dyadicCov", dyadicCov, "friendship", near)
    ask("egoAlterCombi", egoAlterCombi, c("friendship", "drink"))
    ask("egoAlterCovarComb", egoAlterCovarComb, "friendship", sex)
    ask("IndegreeDistribution", IndegreeDistribution, "friendship")
    ask("TriadCensus", TriadCensus, "friendship")
    ask("BehaviorDistribution", BehaviorDistribution, "drink")
    ask("behaviorExtraction", behaviorExtraction, "drink")
    ask("sparseMatrixExtraction", function(...) which(t(as.matrix(sparseMatrixExtraction(...))) > 0),
      "friendship")
  }
}
