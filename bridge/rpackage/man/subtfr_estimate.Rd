\name{subtfr_estimate}
\alias{subtfr_estimate}
\title{Estimate the parameters of Scale-AR(1)}
\description{
Estimates phi (\code{rho} in \code{ar.pars}) and sigma with bootstrap intervals: from two loess
curves for five-year data, and from the spread that the ratios kept for annual data.
}
\usage{
subtfr_estimate(my.tfr.file, sim.dir = file.path(getwd(), "bayesTFR.output"),
                countries = NULL, through = NULL, axis = "regional", bootstrap = 200,
                seed = NULL, subdir = "predictions", verbose = TRUE, ...)
}
\arguments{
  \item{my.tfr.file, sim.dir, countries, seed, subdir, verbose}{As in \code{\link{subtfr_predict}}.}
  \item{through}{The last year to use.}
  \item{axis}{Whose TFR the curves run along: \code{"regional"} or \code{"national"}.}
  \item{bootstrap}{The number of resamples.}
  \item{\dots}{Arguments of Python's \code{subtfr.read_regional}.}
}
\value{
A data frame with the columns \code{parameter}, \code{estimate}, \code{lower95}, \code{upper95} and
\code{default}. Its attribute \code{points} has the data points and the two curves.
}
\examples{
if (subtfr_available()) {
  # Made-up data
  subtfr_estimate(subtfr_example("regions.tsv"), subtfr_example("national"), seed = 1)
}
}
