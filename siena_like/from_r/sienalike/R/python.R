# The lasting Python process. Lines go down a pipe; requests and answers are files in its folder.

session <- new.env()

python_path <- function() {
  recorded <- system.file("python", package = "sienalike")
  given <- c(getOption("sienalike.python"), Sys.getenv("SIENA_LIKE_PYTHON"),
    if (nzchar(recorded)) readLines(recorded, encoding = "UTF-8"), Sys.which(c("python3", "python")))
  c(given[nzchar(given)], "python")[[1]]
}

start_python <- function() {
  folder <- tempfile("sienalike")
  dir.create(folder, recursive = TRUE)
  quoted <- function(name) shQuote(file.path(folder, name))
  command <- paste(shQuote(python_path()), "-P -m siena_like.from_r.server", shQuote(folder),
    if (!isatty(stderr())) paste(">", quoted("log"), "2>&1"), "|| echo >", quoted("ended"))
  # The shell must live through Ctrl-C, to tell us if Python dies. And closing the pipe must not
  # wait for it: parallel workers inherit the pipe, and keep it open.
  shell <- if (.Platform$OS.type == "unix") "trap '' INT; exec 3<&0; (%s) <&3 &" else "call %s"
  command <- sprintf(shell, command)
  list2env(list(pipe = pipe(command, "w"), folder = folder, owner = Sys.getpid(), jobs = 0L), session)
}

# A forked R needs a process of its own, and closeAllConnections() ends ours.
python_is_running <- function() {
  identical(session$owner, Sys.getpid()) && pipe_is_open() &&
    !file.exists(file.path(session$folder, "ended"))
}

pipe_is_open <- function() {
  now <- tryCatch(getConnection(session$pipe), error = function(problem) NULL)
  identical(attr(now, "conn_id"), attr(session$pipe, "conn_id"))
}

stop_python <- function() {
  if (identical(session$owner, Sys.getpid()) && pipe_is_open()) try(close(session$pipe), TRUE)
  session$owner <- NULL
}

ensure_python <- function() {
  if (!python_is_running()) {
    stop_python()
    start_python()
  }
}

tell_python <- function(...) {
  # If it has died, the file `ended` says so.
  try(silent = TRUE, {
    writeLines(paste(...), session$pipe)
    flush(session$pipe)
  })
}

python_ended <- function() {
  log <- file.path(session$folder, "log")
  last <- if (file.exists(log)) utils::tail(readLines(log, warn = FALSE), 5)
  stop_python()
  stop("The Python process of siena-like (", python_path(), ") has ended; the next call starts ",
    "another. If siena-like is not installed there, run `siena-like install-r` again.",
    paste(c("", last), collapse = "\n"), call. = FALSE)
}

# The answer, which has a `refusal` if the model is not for us.
ask_python <- function(request) {
  ensure_python()
  job <- session$jobs <- session$jobs + 1L
  files <- file.path(session$folder, sprintf("%s-%d.rds", c("request", "answer", "data"), job))
  on.exit({
    if (!file.exists(files[2]) && python_is_running()) tell_python("stop", job)
    unlink(files)
  })
  export <- getOption("sienalike.export", Sys.getenv("SIENA_LIKE_EXPORT"))
  request$export <- if (nzchar(export)) normalizePath(export, mustWork = FALSE)
  if (nzchar(export) && !grepl("^([/\\\\]|.:)", request$export)) {
    request$export <- file.path(getwd(), export)
  }
  request$data_file <- files[3]
  saveRDS(request$data, files[3], compress = FALSE)
  saveRDS(request[names(request) != "data"], files[1], compress = FALSE)
  tell_python(job)
  pause <- 0.002
  while (!file.exists(files[2])) {
    if (file.exists(file.path(session$folder, "ended"))) python_ended()
    Sys.sleep(pause)
    pause <- min(1.02 * pause, 0.1)
  }
  answer <- readRDS(files[2])
  if (!is.null(answer$error)) {
    stop(errorCondition(answer$error, class = "sienalike_error", python_trace = answer$trace))
  }
  answer
}
