# Makes the R files of this folder from simulated data: Rscript make_r_files.R
# truth.json holds the same values as plain numbers, for the tests to compare with.
suppressMessages({library(RSiena); library(Matrix); library(network); library(jsonlite)})
set.seed(7)
n <- 8
pupils <- c("Ann", "Bob", "Cas", "Dee", "Eli", "Fay", "Gus", "Zo\u00eb")
draw <- function(columns = n) {
  x <- matrix(rbinom(n * columns, 1, 0.3), n)
  if (columns == n) diag(x) <- 0
  x
}
named <- function(x) `dimnames<-`(x, list(pupils, pupils))
stack <- function(waves) array(unlist(waves), c(dim(waves[[1]]), length(waves)))

friends <- replicate(3, draw(), simplify = FALSE)
friends[[2]][1, 2] <- NA
contact <- replicate(3, {x <- draw(); pmax(x, t(x))}, simplify = FALSE)
clubs <- replicate(3, draw(3), simplify = FALSE)
age <- c(12.3, 13.1, NA, 12.7, 14.9, 13.1, 12.2, 13.6)
sex <- c(1, 2, 2, 1, 1, 2, 1, 1)
drinking <- matrix(sample(1:4, 3 * n, TRUE), n)
money <- matrix(sample(0:20, 3 * n, TRUE) / 10, n)
fee <- c(5, 10, 30)
distance <- matrix(round(runif(n * n), 2), n); diag(distance) <- 0
spells <- c(list(c(1, 1.5, 2.5, 3), c(2, 3)), rep(list(c(1, 3)), n - 2))
write_json(
  mget(c("pupils", "friends", "contact", "clubs", "age", "sex", "drinking", "money", "fee",
         "distance", "spells")),
  "truth.json", digits = NA, na = "null")

wave.1 <- named(friends[[1]]); wave.2 <- named(friends[[2]]); wave.3 <- named(friends[[3]])[n:1, ]
cube <- stack(friends)
by_year <- setNames(lapply(friends, named), 2001:2003)
sparse_columns <- lapply(friends, function(x) Matrix(named(x), sparse = TRUE))
sparse_triplets <- lapply(sparse_columns, as, "TsparseMatrix")
sparse_symmetric <- lapply(contact, Matrix, sparse = TRUE)
sparse_pattern <- as(sparse_columns[[1]], "nMatrix")
ties <- do.call(rbind, lapply(1:3, function(k) {
  at <- which(is.na(friends[[k]]) | friends[[k]] == 1, arr.ind = TRUE)
  data.frame(from = factor(pupils[at[, 1]]), to = pupils[at[, 2]], value = friends[[k]][at], wave = k)
}))
graphs <- lapply(1:3, function(k) {
  graph <- network(named(friends[[k]]))
  graph %v% "sex" <- sex
  graph %v% "drinking" <- drinking[, k]
  graph
})
undirected_graph <- network(contact[[1]], directed = FALSE)
two_mode_graph <- network(`dimnames<-`(clubs[[1]], list(pupils, c("chess", "choir", "judo"))),
                          bipartite = n, directed = FALSE)
people <- data.frame(age, sex = factor(c("girl", "boy")[sex]), born = as.Date("2010-01-01") + 1:n,
                     row.names = pupils)
by_number <- data.frame(age, row.names = 2000L + n:1)
ages <- setNames(age, pupils)
drinks <- `dimnames<-`(drinking, list(pupils, c("t1", "t2", "t3")))
helper <- compiler::cmpfun(function(x) x + 1)
save(wave.1, wave.2, wave.3, cube, by_year, sparse_columns, sparse_triplets, sparse_symmetric,
     sparse_pattern, ties, graphs, undirected_graph, two_mode_graph, people, by_number, ages, drinks, helper,
     spells, file = "objects.RData", compress = "xz")
saveRDS(by_year, "list.rds")
saveRDS(cube, "array_version_2.rds", version = 2, compress = "bzip2")
saveRDS(cube, "array_ascii.rds", ascii = TRUE)

actors <- sienaNodeSet(n, "pupils", pupils)
societies <- sienaNodeSet(3, "societies")
triplets <- function(x) as(Matrix(x, sparse = TRUE), "TsparseMatrix")
both <- c("pupils", "societies")
# RSiena 1.6.1 does not import the row and column sums that sparse networks need.
create <- sienaDataCreate
environment(create) <- list2env(list(rowSums = rowSums, colSums = colSums),
                                parent = asNamespace("RSiena"))
full <- create(
  friends = sienaDependent(stack(friends), nodeSet = "pupils"),
  contact = sienaDependent(stack(contact), nodeSet = "pupils", allowOnly = FALSE),
  clubs = sienaDependent(lapply(clubs, triplets), "bipartite", both),
  drinking = sienaDependent(drinking, "behavior", "pupils"),
  age = coCovar(age, nodeSet = "pupils", imputationValues = rep(13, n)),
  sex = coCovar(sex, centered = FALSE, nodeSet = "pupils"),
  fee = coCovar(fee, nodeSet = "societies"),
  money = varCovar(money, nodeSet = "pupils"),
  distance = coDyadCovar(distance, nodeSets = c("pupils", "pupils")),
  earlier = varDyadCovar(stack(clubs[1:2]), nodeSets = both, centered = FALSE),
  change = sienaCompositionChange(spells, "pupils"),
  nodeSets = list(actors, societies))
saveRDS(full, "siena_data.rds")
school <- function(waves, shift) sienaDataCreate(
  friends = sienaDependent(stack(friends[waves])),
  age = coCovar(age + shift),
  sex = coCovar(sex, centered = FALSE),
  distance = coDyadCovar(distance))
schools <- sienaGroupCreate(list(school(1:3, 0), school(2:3, 1)))
option_3 <- sienaDataCreate(friends = sienaDependent(stack(friends)),
                            change = sienaCompositionChange(spells, option = 3))
save(schools, option_3, file = "siena_groups.RData")
