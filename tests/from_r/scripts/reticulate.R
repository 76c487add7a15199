source("helpers.R")
sl <- reticulate::import("siena_like")
level <- factor(c(NA, c("low", "high")[1 + (s50s[-1, 1] > 1)]), c("low", "high"))
given <- list(level = level, smokes = level == "high", count = as.integer(level), word = as.character(level))
values <- function(panel, name) as.vector(panel$attributes[name]$values)

case("NA is missing in every type, and a factor keeps its order", {
  for (attributes in list(given, as.data.frame(given))) {
    panel <- sl$Panel(list(friends = list(s501, s502)), attributes)
    for (name in names(given)) stopifnot(identical(which(is.na(values(panel, name))), 1L))
    near(values(panel, "level")[-1], as.integer(level)[-1] - 1, 0)
    near(values(panel, "smokes")[-1], given$smokes[-1], 0)
  }
})
case("an array has its waves last, and a logical NA is a missing tie", {
  x <- waves(s501, s502, s503) == 1
  x[1, 2, 3] <- NA
  ties <- sl$Panel(list(friends = x))$networks["friends"]$to_numpy()
  stopifnot(identical(which(is.na(aperm(ties, c(2, 3, 1)))), which(is.na(x))))
  near(aperm(ties, c(2, 3, 1))[!is.na(x)], x[!is.na(x)], 0)
})
case("names line up actors", {
  named <- lapply(list(s501, s502), `dimnames<-`, rep(list(paste0("p", 1:50)), 2))
  age <- rev(setNames(1:50, paste0("p", 1:50)))
  near(values(sl$Panel(list(friends = named), list(age = age)), "age"), 1:50, 0)
})
case("formulas, whole numbers and named vectors", {
  panel <- sl$Panel(list(friends = waves(s501, s502)), list(level = level, drink = s50a[, 1:2]))
  ours <- sl$fit(friends ~ recip + sameX(level), panel, method = "saom", seed = 1,
    n_simulations = 1000, max_degree = c(friends = 6), start = c(recip = 2))
  plain <- sl$fit("friends ~ recip + sameX(level)", panel, method = "saom", seed = 1L,
    max_degree = 6L, start = list(recip = 2))
  near(ours$params, plain$params, 0)
  stopifnot(length(ours$simulate(3, seed = 2)) == 3, is.data.frame(ours$tidy()))
  both <- sl$fit(c(friends ~ recip, drink ~ quad), panel, method = "saom", seed = 1)
  stopifnot("drink: quad" %in% names(both$params))
  says(sl$fit(friends ~ recip, panel, method = "saom", seed = 1.5), "whole number")
})
case("simulation from a matrix", {
  panels <- sl$simulate(net ~ recip, s501, c(density = -2, recip = 2, rate = 3), n = 2, waves = 3,
    output = "panel", seed = 1)
  stopifnot(length(panels) == 2, panels[[1]]$n_waves == 3)
})
case("RSiena's data object is data", {
  found <- sl$statistics(friends ~ recip, sienaDataCreate(friends, smoke))
  stopifnot(sum(s502 * t(s502)) %in% unlist(found))
})
case("a formula is not run", {
  says(sl$fit(friends ~ file.create("made"), panel), "Error")
  stopifnot(!file.exists("made"))
})
