# Makes igraph_1.RData or igraph_2.RData, after the version of igraph: Rscript make_r_graphs.R
# With igraph 2 it needs tidygraph and bit64 too, and also makes the files of odd values.
suppressMessages(library(igraph))
version <- packageVersion("igraph")$major
people <- data.frame(name = c("Ann", "Bob", "Cas", "Zo\u00eb"), age = c(12L, NA, 14L, 13L),
                     smokes = c(TRUE, FALSE, NA, TRUE), town = c("Ayr", NA, "Ely", "Ayr"))
arcs <- data.frame(from = c("Ann", "Cas", "Bob"), to = c("Bob", "Ann", "Ann"))
grade <- factor(c("low", "high", NA, "mid"), c("low", "mid", "high"), ordered = TRUE)
friends <- graph_from_data_frame(arcs, vertices = people)
vertex_attr(friends)$grade <- grade
invisible(V(friends))  # leaves a weak reference in the object
valued <- set_edge_attr(friends, "weight", value = c(2, NA, 0.5))
contact <- graph_from_data_frame(arcs[1:2, ], FALSE, people)
repeated <- add_edges(friends, c("Ann", "Bob"))
by_wave <- set_edge_attr(friends, "wave", value = c(2, 1, 1))
by_year <- set_edge_attr(friends, "year", value = c(2002, 2001, 2001))
clubs <- graph_from_data_frame(
  data.frame(from = c("judo", "Ann", "Bob"), to = c("Ann", "chess", "judo")), FALSE,
  data.frame(name = c("chess", "Ann", "judo", "Bob"), type = c(TRUE, FALSE, TRUE, FALSE)))
unnamed <- set_vertex_attr(make_graph(c(1, 2, 3, 1), n = 4), "age", value = 11:14)
empty <- make_empty_graph(3)
waves <- list(before = friends, after = add_edges(delete_vertices(friends, "Cas"), c(3, 1)))
V(waves$after)$age <- c(13, NA, 14)
# Pupil 3 leaves and pupil 6 joins.
ids <- list(c(1, 2, 3, 4, 5), c(1, 2, 4, 5, 6))
ties <- list(data.frame(c(1, 3, 4), c(2, 4, 5)), data.frame(c(1, 4, 6), c(2, 5, 1)))
numbered <- Map(function(x, id) graph_from_data_frame(x, vertices = data.frame(id)), ties, ids)
kept <- c("friends", "valued", "contact", "repeated", "by_wave", "by_year", "clubs", "unnamed",
          "empty", "waves", "numbered")
if (version > 1) {
  tidy <- tidygraph::tbl_graph(cbind(people, grade), data.frame(from = c(1, 3, 2), to = c(2, 1, 1)))
  as_network <- function(x, id) {
    adjacency <- unname(as_adjacency_matrix(x, sparse = FALSE))
    graph <- network::network(adjacency)
    if (!is.null(id)) network::network.vertex.names(graph) <- id
    graph
  }
  networks <- Map(as_network, numbered, ids)
  integer_networks <- Map(as_network, numbered, lapply(ids, as.integer))
  unnamed_network <- as_network(unnamed, NULL)
  kept <- c(kept, "tidy", "networks", "integer_networks", "unnamed_network")

  odd <- list(
    real = c(1.5, NA, NaN, -Inf), integer = c(1L, NA), logical = c(TRUE, NA),
    text = c("a? \\b\n", NA, "NA", "Zo\u00eb", iconv("Zo\u00eb", "UTF-8", "latin1")),
    long = bit64::as.integer64(c(-2, NA, 5)), sequence = 3:6, sorted = sort(c(3, 1, 2)),
    spelled = as.character(c(1e5, NA, 0.1 + 0.2, 123456)), spelled_whole = as.character(c(100000L, NA)),
    code = compiler::cmpfun(function(x) { for (k in x) if (k) x <- c(x, -k); x }),
    others = list(as.raw(1:5), sum, quote(a + b), y ~ x, new.env(), asNamespace("stats"), 1i),
    steps = replicate(50, list("Network", 1L, 0.5, NULL, FALSE), simplify = FALSE),
    last = data.frame(grade, row.names = people$name))
  odd$last$seen <- strptime(c("2024-01-31 10:30", NA, "2024-02-01 00:00", NA), "%F %R", "UTC")
  saveRDS(odd, "odd.rds")
  odd$long <- NULL  # as text, its bits are lost
  saveRDS(odd, "odd_ascii.rds", ascii = TRUE, compress = "gzip")
  file <- gzfile("odd_native.rds", "wb"); serialize(odd, file, xdr = FALSE); close(file)
}
save(list = kept, file = sprintf("igraph_%d.RData", version), compress = "xz")
