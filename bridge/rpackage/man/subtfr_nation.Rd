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
  \item{output.dir}{The folder of the result, or of one of its variants.}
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
  out <- tempfile()
  subtfr_predict("Avalonia", subtfr_example("regions.tsv"), subtfr_example("national"),
                 output.dir = out, seed = 1)
  nation <- subtfr_nation(out)
  head(summary(nation))
  plot(nation)
}
}
