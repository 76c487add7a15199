# The ministeps between two waves in RSiena's maximum likelihood, against their exact expectation.
#
# With no effects, each of an actor's n options is taken at the rate rate / n. So the chances that
# pass are Poisson, and so are a dyad's changes, given whether their number is odd or even.
suppressMessages(library(RSiena))
set.seed(2)
n <- 8
rate <- 3
first <- matrix(rbinom(n * n, 1, 0.3), n)
second <- abs(first - matrix(rbinom(n * n, 1, 0.2), n))
diag(first) <- diag(second) <- 0
odd <- sum(first != second)
each <- rate / n
exact <- c(passed = rate, changes = odd * each / tanh(each) + (n * (n - 1) - odd) * each * tanh(each))

data <- sienaDataCreate(y = sienaDependent(array(c(first, second), c(n, n, 2))))
effects <- getEffects(data)
effects$initialValue[effects$include] <- c(rate, 0, 0)
algorithm <- sienaAlgorithmCreate(projname = NULL, maxlike = TRUE, nsub = 0, n3 = 6000, mult = 10, seed = 1)
ans <- siena07(algorithm, data = data, effects = effects, returnChains = TRUE, batch = TRUE, silent = TRUE)
counts <- sapply(ans$chain, function(run) {
  passed <- vapply(run[[1]][[1]], function(step) step[[4]] == step[[5]], NA)
  c(sum(passed), sum(!passed))
})
error <- apply(counts, 1, function(own) sd(colMeans(matrix(own, 200))) / sqrt(length(own) / 200))
print(round(cbind(exact, RSiena = rowMeans(counts), error), 3))
