# Fits the designs that record_partial.py has written, with survival and mgcv.
suppressMessages({library(survival); library(mgcv)})
folder <- commandArgs(TRUE)[1]
design <- function(name) read.csv(file.path(folder, paste0(name, ".csv")))

cox <- function(d) {
  x <- as.matrix(d[grep("^x", names(d))])
  # With one event in each stratum, this is the conditional logistic likelihood.
  fit <- coxph(Surv(rep(1, nrow(d)), d$y) ~ x + strata(d$event), ties = "breslow",
               control = coxph.control(eps = 1e-12, toler.chol = 1e-14, iter.max = 50))
  list(estimate = unname(coef(fit)), std_error = unname(sqrt(diag(vcov(fit)))), loglik = fit$loglik[2])
}

tight <- gam.control(epsilon = 1e-10, newton = list(conv.tol = 1e-10))
summarise <- function(fit, contrasts) {
  list(contrasts = round(as.vector(contrasts), 6), std_error = sqrt(fit$Vp[1, 1]),
       edf = sapply(fit$smooth, function(s) sum(fit$edf[s$first.para:s$last.para])))
}

# One control: the paper's logistic regression with no intercept and only successes.
paired <- function(d) {
  case <- d[d$y == 1, ]
  control <- d[d$y == 0, ]
  data <- list(one = case$y, x1 = case$x1 - control$x1, A = cbind(case$x2, control$x2),
               B = cbind(case$x3, control$x3), L = cbind(case$y, -1))
  fit <- gam(one ~ x1 + s(A, by = L, bs = "ps") + s(B, by = L, bs = "ps", k = 6) - 1,
             family = binomial, data = data, method = "REML", control = tight)
  summarise(fit, -fit$linear.predictors)
}

# Several controls, a time-varying coefficient and a random effect.
mixed <- function(d) {
  d$sender <- factor(d$sender)
  d$one <- 1
  fit <- gam(cbind(one, event) ~ x1 + s(x2, bs = "ps") + s(x3, by = x4, bs = "ps") + s(sender, bs = "re"),
             family = cox.ph(), weights = y, data = d, method = "REML", control = tight)
  predictor <- as.vector(predict(fit, d))
  summarise(fit, predictor[d$y == 0] - predictor[d$y == 1][d$event[d$y == 0]])
}

cases <- sub(".csv", "", list.files(folder, "csv$"), fixed = TRUE)
fits <- lapply(setNames(nm = cases), function(name) switch(name, paired = paired, mixed = mixed, cox)(design(name)))
versions <- lapply(setNames(nm = c("survival", "mgcv")), function(p) as.character(packageVersion(p)))
jsonlite::write_json(list(versions = versions, fits = fits), file.path(folder, "fits.json"),
                     digits = NA, auto_unbox = TRUE)
