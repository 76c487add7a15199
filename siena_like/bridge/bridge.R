# The R side of the bridge. It reads jobs from a folder and writes one answer for each.
# A job holds values only: variables have generated names, and nothing in it is parsed as code.

CONVERGED_T_RATIO <- 0.1
CONVERGED_OVERALL <- 0.25
INTERACTIONS <- c("unspInt", "behUnspInt", "contUnspInt")

# Calls a function of RSiena, with those `optional` arguments that this version has.
call_rsiena <- function(name, optional, ...) {
  own <- getExportedValue("RSiena", name)
  known <- optional[names(optional) %in% names(formals(own))]
  do.call(own, c(list(...), known))
}

make_variable <- function(variable) {
  values <- variable$values
  values[is.nan(values)] <- NA
  sets <- unlist(variable$node_sets)
  covariate <- function(...) {
    call_rsiena(variable$type, list(warn = FALSE), ..., centered = variable$centered)
  }
  switch(variable$type,
    oneMode = , bipartite = , behavior = , continuous = RSiena::sienaDependent(values,
      type = variable$type, nodeSet = sets, allowOnly = variable$allow_only,
      imputationValues = variable$imputation),
    coCovar = covariate(as.vector(values), nodeSet = sets, imputationValues = variable$imputation),
    varCovar = covariate(values, nodeSet = sets, imputationValues = variable$imputation),
    coDyadCovar = , varDyadCovar = covariate(values, nodeSets = sets))
}

make_group <- function(group, job) {
  objects <- lapply(group$variables, make_variable)
  if (length(group[["composition"]]) > 0) {
    objects$composition <- RSiena::sienaCompositionChange(group[["composition"]],
      option = max(1, group$composition_option))
  }
  for (set in names(group[["other_spells"]])) {
    objects[[paste("composition of", set)]] <- RSiena::sienaCompositionChange(
      group$other_spells[[set]], nodeSet = set, option = max(1, group$composition_option))
  }
  sets <- unname(Map(RSiena::sienaNodeSet, group$node_sets, names(group$node_sets)))
  # sienaDataCreate refuses changing covariates with two waves, though a group may need them.
  kinds <- vapply(objects, function(x) class(x)[1], "")
  late <- group$waves == 2 & kinds %in% c("varCovar", "varDyadCovar")
  data <- do.call(RSiena::sienaDataCreate, c(objects[!late], list(nodeSets = sets)))
  for (name in names(objects)[late]) {
    x <- objects[[name]]
    if (inherits(x, "varCovar")) {
      data$vCovars[[name]] <- RSiena:::addAttributes.varCovar(x, name)
    } else {
      two_mode <- attr(x, "type") == "bipartite"
      data$dyvCovars[[name]] <- RSiena:::addAttributes.varDyadCovar(x, name, two_mode)
    }
  }
  # RSiena guesses from the data that a network is undirected; here the model says so.
  for (name in unlist(job$directed)) attr(data$depvars[[name]], "symmetric") <- FALSE
  # A held network is a covariate, and must not forbid changes in the others.
  for (constraint in c("higher", "disjoint", "atLeastOne")) {
    pairs <- strsplit(as.character(names(attr(data, constraint))), ",")
    involved <- vapply(pairs, function(pair) any(pair %in% unlist(job$held)), TRUE)
    if (any(involved)) attr(data, constraint)[involved] <- FALSE
  }
  for (rule in job$constraints) attr(data, rule[[1]])[rule[[2]]] <- rule[[3]]
  data
}

# The row of one effect. An effect that is used with two internal parameters gets a second row.
locate <- function(effects, term, factor) {
  same <- which(effects$name == term$variable & effects$type == term$type &
    effects$shortName == factor$short_name & effects$interaction1 == factor$interaction1 &
    effects$interaction2 == factor$interaction2)
  if (length(same) == 0) {
    stop("RSiena has no ", term$type, " effect ", factor$short_name, " of these variables for ",
      term$variable, call. = FALSE)
  }
  if (is.null(factor$parameter) || factor$parameter == effects$parm[same[1]]) {
    return(list(effects = effects, row = same[1]))
  }
  row <- same[effects$parm[same] == factor$parameter]
  if (length(row) == 0) {
    row <- nrow(effects) + 1
    effects[row, ] <- effects[same[1], ]
    effects[row, c("parm", "effectNumber", "include")] <- list(factor$parameter, row, FALSE)
  }
  list(effects = effects, row = row[1])
}

# The effects object, and the effect number of each parameter in the order of job$parameters.
make_effects <- function(data, job) {
  room <- 1 + sum(vapply(job$parameters, function(term) length(term$factors) > 1, TRUE))
  # RSiena's initial values suit a model with wiener only if it is told of that.
  noise <- "wiener" %in% unlist(lapply(job$parameters, `[[`, "factors")) &&
    length(job$groups) == 1 && job$groups[[1]]$waves == 2
  effects <- call_rsiena("getEffects", list(onePeriodSde = noise), data, nintn = max(room, 2),
    behNintn = max(room, 2))
  effects$include <- effects$basicRate
  held <- effects$basicRate & effects$name %in% unlist(job$held)
  effects[held, c("initialValue", "fix")] <- list(job$held_rate, TRUE)
  numbers <- integer(0)
  for (term in job$parameters) {
    rows <- integer(0)
    for (factor in term$factors) {
      found <- locate(effects, term, factor)
      effects <- found$effects
      rows <- c(rows, found$row)
    }
    if (length(rows) == 0) {
      row <- which(effects$basicRate & effects$name == term$variable)[term$period]
      if (is.na(row)) row <- which(effects$shortName == "scale" & effects$initialValue > 0)[term$period]
    } else if (length(rows) == 1) {
      row <- rows
    } else {
      row <- which(effects$name == term$variable & effects$type == term$type & !effects$include &
        effects$shortName %in% INTERACTIONS)[1]
      effects[row, paste0("effect", seq_along(rows))] <- as.list(effects$effectNumber[rows])
    }
    effects[row, c("include", "fix")] <- list(TRUE, term$fixed)
    if (!is.null(term$value)) effects$initialValue[row] <- term$value
    numbers <- c(numbers, effects$effectNumber[row])
  }
  # Conditional estimation expects a variable's rates first, and C++ its interactions last.
  is_interaction <- effects$shortName %in% INTERACTIONS
  position <- order(match(effects$name, effects$name), effects$type != "rate", is_interaction)
  list(effects = effects[position, ], numbers = numbers)
}

run_siena <- function(job, data, effects, seed, previous = NULL, ...) {
  gmm <- any(effects$include & effects$fix & effects$type == "gmm")
  algorithm <- call_rsiena("sienaAlgorithmCreate", list(silent = TRUE, gmm = gmm),
    projname = NULL, seed = seed, n3 = job$n3, cond = !is.null(job$condition_on),
    condname = if (is.null(job$condition_on)) "" else job$condition_on,
    MaxDegree = unlist(job$max_degree), modelType = unlist(job$model_type),
    behModelType = unlist(job$behaviour_type), maxlike = isTRUE(job$maxlike),
    Offset = unlist(job$offset), findiff = isTRUE(job$findiff), ...)
  bound <- max(50, 3 * abs(effects$initialValue[effects$include]))
  fit <- function(...) {
    RSiena::siena07(algorithm, data = data, effects = effects, prevAns = previous, batch = TRUE,
      silent = TRUE, ...)
  }
  if ("thetaBound" %in% names(formals(RSiena::siena07))) fit(thetaBound = bound) else fit()
}

cpu_seconds <- function() sum(proc.time()[c("user.self", "sys.self")])

has_converged <- function(fit) {
  isTRUE(fit$tmax < CONVERGED_T_RATIO) && isTRUE(c(fit$tconv.max) < CONVERGED_OVERALL)
}

estimate <- function(job, data, model) {
  effects <- model$effects
  # prevAns tells effects apart by name, so it cannot serve one effect used twice.
  chosen <- effects[effects$include & !effects$basicRate & effects$effect1 == 0, ]
  repeated <- anyDuplicated(paste(chosen$name, chosen$shortName, chosen$type,
    chosen$interaction1, chosen$interaction2)) > 0
  fit <- NULL
  seconds <- numeric(0)
  for (run in seq_len(job$max_runs)) {
    started <- cpu_seconds()
    again <- function(...) run_siena(job, data, effects, job$seed + run - 1, if (!repeated) fit, ...)
    # Generalised moments seldom converge by the usual steps. These are the manual's for that case.
    polishing <- isTRUE(fit$gmm) && isTRUE(c(fit$tconv.max) < 1)
    # With a continuous behaviour RSiena often diverges at once. Another seed may then do.
    may_retry <- run < job$max_runs && "scale" %in% effects$shortName
    attempt <- tryCatch(if (polishing) again(nsub = 1, n2start = 3000, firstg = 0.02) else again(),
      error = function(problem) if (!may_retry) stop(problem))
    seconds <- c(seconds, cpu_seconds() - started)
    if (is.null(attempt)) next
    fit <- attempt
    if (!isTRUE(fit$OK)) stop("siena07 did not finish: ", fit$termination, call. = FALSE)
    if (has_converged(fit)) break
    rows <- match(fit$requestedEffects$effectNumber, effects$effectNumber)
    effects$initialValue[rows] <- ifelse(effects$fix[rows], effects$initialValue[rows], fit$theta)
  }
  at <- match(model$numbers, fit$requestedEffects$effectNumber)
  values <- fit$theta[at]
  # The statistics of generalised moments have a place in theta, but no variance or t-ratio.
  inner <- match(at, which(fit$requestedEffects$type != "gmm"))
  size <- sum(fit$requestedEffects$type != "gmm")
  covariance <- matrix(if (is.null(fit$covtheta)) NA_real_ else fit$covtheta, size, size)
  covariance <- covariance[inner, inner, drop = FALSE]
  # Conditional rates are not in theta: RSiena gives their mean and spread over the simulations.
  conditional <- which(is.na(at))
  if (length(conditional) > 0) {
    covariance[conditional, ] <- 0
    covariance[, conditional] <- 0
    covariance[cbind(conditional, conditional)] <- fit$vrate^2
    values[conditional] <- fit$rate
  }
  list(values = values, covariance = covariance, t_ratios = as.numeric(fit$tstat)[inner],
    targets = fit$targets2[at, , drop = FALSE], converged = has_converged(fit),
    gave_up = as.logical(fit$newfixed)[at] %in% TRUE, max_t_ratio = as.numeric(fit$tmax),
    convergence_ratio = as.numeric(fit$tconv.max), conditional = fit$cconditional,
    run_seconds = seconds)
}

simulate <- function(job, data, model) {
  started <- cpu_seconds()
  # RSiena weighs the statistics of generalised moments only if they are fixed.
  model$effects$fix[model$effects$type == "gmm"] <- FALSE
  fit <- run_siena(job, data, model$effects, job$seed, nsub = 0, simOnly = TRUE, dolby = FALSE)
  at <- match(model$numbers, fit$requestedEffects$effectNumber)
  list(values = fit$theta[at], targets = fit$targets2[at, , drop = FALSE],
    statistics = fit$sf2[, , at, drop = FALSE], run_seconds = cpu_seconds() - started)
}

peak_bytes <- function() {
  status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status") else ""
  1024 * as.numeric(gsub("[^0-9]", "", grep("^VmHWM", status, value = TRUE)))[1]
}

run_job <- function(job) {
  groups <- lapply(job$groups, make_group, job)
  data <- if (length(groups) == 1) groups[[1]] else RSiena::sienaGroupCreate(groups)
  task <- if (job$task == "estimate") estimate else simulate
  answer <- lapply(task(job, data, make_effects(data, job)), unname)
  c(answer, peak_bytes = peak_bytes())
}

# Written under another name first, so that a crash leaves no half answer.
save_answer <- function(answer, path) {
  saveRDS(answer, paste0(path, ".part"), version = 2)
  file.rename(paste0(path, ".part"), path)
}

run_folder <- function(seconds) {
  setTimeLimit(elapsed = seconds)  # ends R even if Python is killed
  loaded <- tryCatch(is.environment(loadNamespace("RSiena")), error = conditionMessage)
  if (!isTRUE(loaded)) return(save_answer(list(error = loaded), "started.rds"))
  save_answer(list(r = paste(R.version$major, R.version$minor, sep = "."),
    rsiena = as.character(utils::packageVersion("RSiena"))), "started.rds")
  for (path in sort(list.files(pattern = "^job-[0-9]+[.]rds$"))) {
    answer <- tryCatch(run_job(readRDS(path)),
      error = function(problem) list(error = conditionMessage(problem)))
    save_answer(answer, sub("job", "answer", path))
  }
}

invisible(run_folder(as.numeric(Sys.getenv("SIENA_LIKE_R_SECONDS"))))
