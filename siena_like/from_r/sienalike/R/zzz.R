# They are made when the package is loaded, from the RSiena that is installed then.
siena07 <- siena <- siena.table <- sienaRI <- descriptives.sienaGOF <- NULL
ESTIMATORS <- c("siena07", "siena")

# RSiena 1.6 has these functions, but no longer exports them by the names in older scripts.
old_names <- function() {
  lapply(c(siena.table = "siena_table", sienaRI = "sienaRI",
    descriptives.sienaGOF = "descriptives.sienaGOF"), get0, asNamespace("RSiena"))
}

.onLoad <- function(library, package) {
  for (name in ESTIMATORS) assign(name, borrow(name, robmon = estimate), topenv())
  list2env(old_names(), topenv())
}

.onUnload <- function(path) stop_python()

# For `siena-like run`: the script's own library(RSiena), or RSiena::siena07, gives ours.
take_over <- function() {
  # Python starts while R loads RSiena. A parallel worker waits until it has a model.
  if (!nzchar(Sys.getenv("SIENA_LIKE_R_STARTED"))) start_python()
  Sys.setenv(SIENA_LIKE_R_STARTED = "yes")
  setHook(packageEvent("RSiena", "onLoad"), function(...) {
    if (utils::packageVersion("RSiena") < "1.6.1") {
      return(message("Engine: RSiena, for every model. siena-like needs RSiena 1.6.1 or later."))
    }
    for (name in ESTIMATORS) replace_in("RSiena", name, borrow(name, robmon = estimate))
    attach(c(old_names(), sienaBayes = sienaBayes), name = "siena-like", warn.conflicts = FALSE)
  })
  setHook(packageEvent("multiSiena", "onLoad"), function(...) {
    session$their_bayes <- get("sienaBayes", asNamespace("multiSiena"))
    replace_in("multiSiena", "sienaBayes", sienaBayes)
  })
  registerS3method("print", "sienalikeBayes", print.sienalikeBayes)
  registerS3method("summary", "sienalikeBayes", summary.sienalikeBayes)
}

replace_in <- function(package, name, value) {
  namespace <- asNamespace(package)
  unlockBinding(name, namespace)
  assign(name, value, namespace)
  lockBinding(name, namespace)
}
