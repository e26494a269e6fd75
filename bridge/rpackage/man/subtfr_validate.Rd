\name{subtfr_validate}
\alias{subtfr_validate}
\title{Score the methods on held-out values}
\description{
Hides the regional values after a cut, forecasts them with each method, and scores the forecasts.
Without \code{sim.dir}, the nation is fitted to the table up to each cut.
A national run that has seen the held-out years is refused unless \code{given.national} is set.
}
\usage{
subtfr_validate(my.tfr.file, sim.dir = file.path(getwd(), "bayesTFR.output"),
                methods = NULL, countries = NULL, through = NULL, horizon = NULL,
                given.national = FALSE, cuts = NULL, by = NULL, nr.traj = NULL,
                seed = NULL, subdir = "predictions", verbose = TRUE, ...)
}
\arguments{
  \item{my.tfr.file, sim.dir, countries, nr.traj, seed, subdir, verbose}{As in
    \code{\link{subtfr_predict}}.}
  \item{methods}{By default all that the inputs allow.}
  \item{through}{The last year to score.}
  \item{horizon}{The most years ahead to score.}
  \item{given.national}{Whether the observed national path is taken as known.}
  \item{cuts}{The last years that forecasts may see; by default the national run's last
    observed, or else several.}
  \item{by}{\code{"horizon"}, \code{"country"} or \code{"cut"}, for scores by that as well.}
  \item{\dots}{Other arguments of Python's \code{subtfr.validate} and \code{subtfr.read_regional}.}
}
\value{
A data frame with the columns \code{method}, \code{scope}, \code{n}, \code{mae}, \code{bias},
\code{crps}, \code{cover80} and \code{cover95}. Its attribute \code{forecasts} has every single
forecast, \code{differences} has the differences between methods with standard errors, and
\code{verdict} says which method to use.
}
\examples{
if (subtfr_available()) {
  # Made-up data
  subtfr_validate(subtfr_example("regions.tsv"), subtfr_example("national-to-2005"),
                  methods = c("scale-ar1", "persistence"), seed = 1)
}
}
