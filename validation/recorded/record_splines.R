# Simulates small data sets and records mgcv's REML fits of them in splines.json.
# Run from the root of the repository: Rscript validation/recorded/record_splines.R
suppressMessages(library(mgcv))
set.seed(1)
n <- 600
uniform <- function() round(runif(n), 3)
d <- data.frame(x = uniform(), x0 = uniform(), line = uniform(), time = uniform(),
                z = round(rnorm(n), 2), count = rpois(n, 2), actor = sample(0:14, n, TRUE),
                trials = sample(1:40, n, TRUE))
d$group <- factor(d$actor)
d$y <- with(d, rbinom(n, 1, plogis(sin(6 * x) + line + 2 * cos(4 * time) * z + rnorm(15)[actor + 1])))
d$successes <- with(d, rbinom(n, trials, plogis(-3 + log(1 + count) + 0.3 * z)))
d$duration <- with(d, rank(rexp(n, exp(sin(6 * x) + 0.5 * z))))
# In each pair the case comes first.
first <- with(d, runif(n) < plogis(2 * sin(5 * x) - 2 * sin(5 * x0)))
d$case <- ifelse(first, d$x, d$x0)
d$control <- ifelse(first, d$x0, d$x)

tight <- gam.control(epsilon = 1e-10, newton = list(conv.tol = 1e-10))
record <- function(formula, family, data = d) {
  fit <- gam(formula, family = family, data = data, method = "REML", control = tight)
  predicted <- predict(fit, se.fit = TRUE)
  list(predictor = as.vector(predicted$fit), std_error = as.vector(predicted$se.fit),
       edf = sapply(fit$smooth, function(s) sum(fit$edf[s$first.para:s$last.para])),
       reml = -unname(fit$gcv.ubre))
}
pairs <- list(one = rep(1, n), X = cbind(d$case, d$control), L = cbind(rep(1, n), -1))
fits <- list(
  mixed = record(y ~ s(x, bs = "ps") + s(line, bs = "ps") + s(time, by = z, bs = "ps") +
                   s(group, bs = "re"), binomial),
  grouped = record(cbind(successes, trials - successes) ~ z + s(count, bs = "ps", k = 6), binomial),
  pairs = record(one ~ s(X, by = L, bs = "ps") - 1, binomial, pairs),
  cox = record(duration ~ z + s(x, bs = "ps", k = 12), cox.ph())
)
jsonlite::write_json(
  list(mgcv = as.character(packageVersion("mgcv")), data = as.list(d[!names(d) %in% c("group", "x0")]), fits = fits),
  "validation/recorded/splines.json", digits = 6, auto_unbox = TRUE)
