# Run from the repository's top folder: Rscript validation/recorded/record_imputed_fits.R
# A list of fits to three completions of the simulated classroom, and Rubin's rules applied in R.
suppressMessages(library(RSiena))
read <- function(k) as.matrix(read.csv(sprintf("data/classroom/friendship_%d.csv", k), row.names = 1))
set.seed(1)
fits <- lapply(1:3, function(k) {
  waves <- 1 * (array(c(read(1), read(2)), dim = c(30, 30, 2)) > 0)
  waves[1:6, , 2] <- rbinom(180, 1, 0.05 + 0.5 * waves[1:6, , 1]) * (1 - diag(30))[1:6, ]
  data <- sienaDataCreate(friendship = sienaDependent(waves))
  algorithm <- sienaAlgorithmCreate(projname = NULL, seed = k)
  ans <- siena07(algorithm, data = data, effects = getEffects(data), batch = TRUE, silent = TRUE)
  # Only to keep the file small: the simulated statistics, and RSiena's own functions.
  ans[c("sf", "sf2", "ssc", "ntim", "sdf", "sdf2", "FRAN", "Phase3Interrupt")] <- NULL
  ans$x$FRAN <- NULL
  structure(Filter(Negate(is.function), ans), class = class(ans))
})
theta <- sapply(fits, function(ans) ans$theta)
within <- rowMeans(sapply(fits, function(ans) ans$se^2))
rubin <- data.frame(
  estimate = rowMeans(theta), std_error = sqrt(within + (1 + 1 / 3) * apply(theta, 1, var))
)
with_failure <- list(fits[[1]], NULL)
save(fits, with_failure, rubin, file = "validation/recorded/imputed_fits.RData", compress = "xz")
