# Makes RSiena repeat the calls of a script, and compares estimates and CPU time (on Linux).
#
#   R_PROFILE_USER=validation/benchmarks/beside_rsiena.R BESIDE=results BESIDE_CALLS=1,2 \
#     siena-like run analysis.R
#
# BESIDE is a folder. It gets calls.csv, and keeps RSiena's answers for a later run. BESIDE_CALLS
# picks the calls to repeat (by default all). With BESIDE_PHASE3=500, RSiena does not estimate but
# makes so many simulations at our estimate: for scripts whose own settings cannot converge.
local({
  folder <- normalizePath(Sys.getenv("BESIDE"), mustWork = TRUE)
  chosen <- as.integer(strsplit(Sys.getenv("BESIDE_CALLS"), ",")[[1]])
  phase3 <- as.integer(Sys.getenv("BESIDE_PHASE3", "0"))
  rows <- list()

  # Of all its threads, since it started.
  python_seconds <- function() {
    pid <- readLines(Sys.glob(file.path(tempdir(), "sienalike*", "pid"))[1])
    fields <- strsplit(sub(".*[)] ", "", readLines(sprintf("/proc/%s/stat", pid))), " ")[[1]]
    sum(as.numeric(fields[12:13])) / 100
  }
  own_seconds <- function() sum(proc.time()[c("user.self", "sys.self")])

  # By name, since RSiena puts the text of its arguments into the names of files.
  call_with <- function(name, arguments) {
    symbols <- paste0("argument", seq_along(arguments))
    do.call(name, stats::setNames(lapply(symbols, as.name), names(arguments)),
      envir = list2env(stats::setNames(arguments, symbols), parent = estimators))
  }

  reference <- function(name, arguments, ours) {
    state <- get(".Random.seed", globalenv())
    before <- options(sienalike.engine = "RSiena")
    on.exit({
      options(before)
      assign(".Random.seed", state, globalenv())
    })
    arguments[c("useCluster", "nbrNodes", "cl")] <- NULL
    arguments[c("batch", "silent")] <- TRUE
    if (phase3) {
      settings <- list(nsub = 0, n3 = phase3, useStdInits = FALSE, FinDiff.method = FALSE)
      if (name == "siena07") {
        arguments[[1]][names(settings)] <- settings
      } else {
        arguments$control_algo[names(settings)] <- settings
      }
      arguments$prevAns <- ours
    }
    started <- own_seconds()
    fit <- suppressMessages(call_with(name, arguments))
    seconds <- own_seconds() - started
    free <- !fit$fixed
    step <- if (phase3 && !fit$maxlike) drop(fit$fchange) * free else 0
    list(values = c(fit$rate, fit$theta - step), errors = c(fit$vrate, fit$se), seconds = seconds,
      ratio = c(fit$tconv.max))
  }

  compare <- function(name, arguments) {
    started <- own_seconds()
    fit <- call_with(name, arguments)
    row <- data.frame(call = length(rows) + 1, engine = fit$engine$name, nsub = fit$x$nsub,
      ratio = c(fit$tconv.max, NA)[1], r_seconds = own_seconds() - started,
      python_so_far = python_seconds(), warm_seconds = NA, rsiena_seconds = NA, rsiena_ratio = NA, distance = NA,
      least_se = NA, most_se = NA, reason = c(fit$engine$reason, "")[1])
    if (row$engine != "RSiena" && (!length(chosen) || row$call %in% chosen)) {
      started <- own_seconds() + python_seconds()
      suppressWarnings(suppressMessages(call_with(name, arguments)))
      row$warm_seconds <- own_seconds() + python_seconds() - started
      file <- file.path(folder, sprintf("rsiena-%d.rds", row$call))
      if (!file.exists(file)) saveRDS(reference(name, arguments, fit), file)
      theirs <- readRDS(file)
      row[c("rsiena_seconds", "rsiena_ratio")] <- c(theirs$seconds, theirs$ratio, NA)[1:2]
      if (!fit$x$simOnly) {
        row$distance <- max(abs(c(fit$rate, fit$theta) - theirs$values) / theirs$errors, na.rm = TRUE)
        row[c("least_se", "most_se")] <- range(c(fit$vrate, fit$se) / theirs$errors, na.rm = TRUE)
      }
    }
    rows[[row$call]] <<- row
    utils::write.csv(do.call(rbind, rows), file.path(folder, "calls.csv"), row.names = FALSE)
    fit
  }

  estimators <- new.env()
  setHook(packageEvent("RSiena", "onLoad"), function(...) {
    namespace <- asNamespace("RSiena")
    lapply(c("siena07", "siena"), function(name) {
      estimators[[name]] <- namespace[[name]]
      unlockBinding(name, namespace)
      namespace[[name]] <- function(...) compare(name, list(...))
    })
  })
})
