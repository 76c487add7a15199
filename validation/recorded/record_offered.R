# Records which effects RSiena offers for each kind of dependent variable, with which kinds of
# argument and of which types. Usage: Rscript record_offered.R > effects_offered.txt
suppressMessages(library(RSiena))
set.seed(1)
n <- 8
m <- 5
ties <- function(columns) array(rbinom(3 * n * columns, 1, 0.4), c(n, columns, 3))
mutual <- function(x) pmax(x, aperm(x, c(2, 1, 3)))
two_mode <- function() sienaDependent(ties(m), "bipartite", c("Actors", "columns"))
scores <- function() sienaDependent(matrix(sample(4, 3 * n, TRUE), n), "behavior")
# The names are those of the panel in effect_cases.py.
data <- sienaDataCreate(
  directed = sienaDependent(ties(n)), directed2 = sienaDependent(ties(n)),
  undirected = sienaDependent(mutual(ties(n))), undirected2 = sienaDependent(mutual(ties(n))),
  twomode = two_mode(), twomode2 = two_mode(),
  conduct = scores(), habit = scores(),
  group = coCovar(rep(0:3, 2), centered = FALSE),
  grade = varCovar(matrix(sample(3, 2 * n, TRUE), n), centered = FALSE),
  sort = coCovar(1:m, centered = FALSE, nodeSet = "columns"),
  strength = coDyadCovar(ties(n)[, , 1], centered = FALSE),
  access = coDyadCovar(ties(m)[, , 1], nodeSets = c("Actors", "columns")),
  linked = coDyadCovar(ties(m)[1:m, , 1], nodeSets = c("columns", "columns")),
  nodeSets = list(sienaNodeSet(n), sienaNodeSet(m, "columns")))
effects <- as.data.frame(getEffects(data))
effects <- effects[effects$name %in% c("directed", "undirected", "twomode", "conduct"), ]
effects$arguments <- with(effects, paste0("(", interaction1, ",", interaction2, ")"))
effects$interaction <- paste0("[", effects$interactionType, "]")
joined <- function(x) paste(unique(x), collapse = " ")
rows <- aggregate(type ~ arguments + interaction + shortName + name, effects, joined)
rows <- aggregate(arguments ~ type + interaction + shortName + name, rows, joined)
cat("# RSiena", as.character(packageVersion("RSiena")), "\n")
writeLines(with(rows, paste(name, shortName, interaction, type, arguments, sep = "; ")))
