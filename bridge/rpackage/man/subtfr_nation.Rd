\name{subtfr_nation}
\alias{subtfr_nation}
\title{The nation of a regional result}
\description{
Gives the national TFR that the regions of a result belong to.
}
\usage{
subtfr_nation(output.dir, country = NULL, intervals = c(80, 95), sim.dir = NULL)
}
\arguments{
  \item{output.dir}{What \code{\link{subtfr_predict}} returned, or the folder of a result. Of several variants, choose one.}
  \item{country}{A code, name or ISO code, if the result has several countries.}
  \item{intervals}{Those of the summary and the plot, in per cent.}
  \item{sim.dir}{The national run, for a result of bayesTFR's.}
}
\value{
A list with \code{summary} (a data frame, as in \file{nation.csv}), \code{trajectories} (a matrix of
years by trajectories) and \code{history}. Trajectory i of every region belongs to column i. It has
methods for \code{print}, \code{summary} and \code{plot}.
}
\examples{
if (subtfr_available()) {
  # Made-up data
  result <- subtfr_predict(subtfr_example("office.csv"), end.year = 2040, seed = 1)
  nation <- subtfr_nation(result)
  print(nation)
  plot(nation)
}
}
