\name{sienalike}
\alias{sienalike}
\alias{siena07}
\alias{siena}
\alias{sienaBayes}
\alias{siena.table}
\alias{sienaRI}
\alias{descriptives.sienaGOF}
\title{RSiena's models on the engine of siena-like}
\description{
  \code{siena07} and \code{siena} take the arguments of RSiena's functions (see
  \code{help("siena", "RSiena")}), and return a \code{sienaFit}. Its element \code{engine} says who
  fitted the model. One that siena-like cannot take goes to RSiena, with a message that says why.

  \code{sienaBayes} takes the arguments of that function in multiSiena, and returns its arrays of
  draws (\code{ThinPosteriorMu} and so on) in an object with \code{print} and \code{summary}.

  \code{siena.table}, \code{sienaRI} and \code{descriptives.sienaGOF} are RSiena's own, by the names
  that older scripts use.
}
\section{Options}{
  \describe{
    \item{\code{sienalike.engine}}{\code{"either"}; \code{"siena-like"} makes it an error if a model
      would go to RSiena; \code{"RSiena"} sends all there.}
    \item{\code{sienalike.export}}{A folder that gets each model as a model file with its data.}
    \item{\code{sienalike.python}}{The Python to start, if not the one that installed this package.}
  }
}
