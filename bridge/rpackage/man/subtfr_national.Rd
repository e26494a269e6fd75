\name{subtfr_national}
\alias{subtfr_national}
\title{Project national total fertility rates}
\description{
Fits the model of bayesTFR to a table, and writes a folder that \code{\link{subtfr_predict}},
bayesTFR and bayesPop take as a national prediction.
}
\usage{
subtfr_national(my.tfr.file, output.dir, countries = NULL, world = NULL,
                fit.world = FALSE, through = NULL, end.year = 2100, annual = NULL,
                nr.traj = 1000, seed = NULL, min.tfr = 0.5, overwrite = FALSE,
                verbose = TRUE, ...)
}
\arguments{
  \item{my.tfr.file}{A table of countries, or of regions, whose national row or mean is then taken.}
  \item{output.dir}{The folder to write. By default a temporary one.}
  \item{countries, annual, seed, min.tfr, verbose}{As in \code{\link{subtfr_predict}}.}
  \item{world}{The folder of a run whose world parameters are used, or the year of a built-in
    world, such as 2020. By default the latest built-in one.}
  \item{fit.world}{Whether the world's parameters are fitted too, to a table of many countries.}
  \item{through}{The last year to use.}
  \item{end.year}{The last year of the projection.}
  \item{nr.traj}{The number of trajectories.}
  \item{overwrite}{Whether an earlier national projection of this package's may be replaced.}
  \item{\dots}{Other arguments of Python's \code{subtfr.fit_national} and
    \code{subtfr.read_regional}, such as \code{national.model}, \code{match}, \code{chains} and \code{weights}.}
}
\details{
With \code{national.model = "both"}, bayesTFR's \code{DLcurve.plot} and its summary of parameters describe
only the half of the trajectories that is from the UN's model. Its \code{tfr.predict} cannot repeat
the mixture. With \code{"trend"} there are no chains, so these and \code{write.projection.summary} fail.
}
\value{
Invisibly, a \code{bayesTFR.prediction}. Its attribute \code{convergence} has R-hat and the
effective sample size of each world parameter, or else of each country.
}
\examples{
if (subtfr_available()) {
  # Made-up data
  series <- data.frame(year = 2001:2020, tfr = seq(1.9, 1.5, length.out = 20))
  nation <- subtfr_national(series, tempfile(), end.year = 2050, seed = 1)
  nation$quantiles[, "0.5", "2050"]
}
}
