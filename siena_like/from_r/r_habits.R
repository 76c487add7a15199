# The arguments of the call that reticulate is making, in a form that it passes on without loss.
function() {
  whole <- function(x) {
    if (inherits(x, "formula")) return(paste(trimws(deparse(x, 500L)), collapse = " "))
    if (is.null(x) || is.function(x) || is.environment(x) || inherits(x, "python.builtin.object")) {
      return(x)
    }
    if (is.list(x) && !is.object(x) && is.null(dim(x))) return(lapply(x, whole))
    is_scalar <- is.atomic(x) && length(x) == 1 && is.null(attributes(x))
    if (is_scalar) (if (is.na(x)) NaN else x) else list(.serialised = serialize(x, NULL))
  }
  making <- get0("py_call_impl", asNamespace("reticulate"))
  for (frame in rev(seq_len(sys.nframe()))) {
    if (identical(sys.function(frame), making)) {
      given <- mget(c("args", "keywords"), sys.frame(frame))
      return(list(args = unname(lapply(given$args, whole)), keywords = lapply(given$keywords, whole)))
    }
  }
  NULL
}
