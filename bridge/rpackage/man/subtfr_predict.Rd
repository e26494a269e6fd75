\name{subtfr_predict}
\alias{subtfr_predict}
\title{Project regional total fertility rates}
\description{
Stands in for \code{bayesTFR::tfr.predict.subnat}: the same arguments in the same order, and the
same result, with a choice of methods. Unlike it, a second run into the same folder needs
\code{overwrite = TRUE}.
}
\usage{
subtfr_predict(countries, my.tfr.file,
               sim.dir = file.path(getwd(), "bayesTFR.output"),
               end.year = 2100, start.year = NULL, subdir = "predictions",
               output.dir = NULL, annual = NULL, nr.traj = NULL, seed = NULL,
               min.tfr = 0.5, ar.pars = NULL, save.as.ascii = 0, verbose = TRUE,
               method = "scale-ar1", correlation = NULL, weights = NULL,
               reconcile = FALSE, overwrite = FALSE, ..., update.national = FALSE,
               match = NULL, variant = NULL, locations = NULL)
}
\arguments{
  \item{countries}{Codes, names or ISO codes. If missing, all that the table has.
    If \code{my.tfr.file} is not given, the table may stand here, as it does after a pipe.}
  \item{my.tfr.file}{Regional TFR, wide or long: a data frame, or a text, .xlsx, .rds or .RData file.}
  \item{sim.dir}{The national simulation's folder, or national figures as a file or data frame.
    It may also be what \code{\link{subtfr_national}} returned.
    With \code{NULL}, or if it is not given and the default is absent, the nation is fitted to the table.}
  \item{end.year}{The last year. If not given, the end of the national run.}
  \item{start.year}{A year of the first projected period; by default the national run's.}
  \item{subdir}{The simulation's prediction folder.}
  \item{output.dir}{The result goes in its \file{subnat} folder. By default it is \code{sim.dir}
    if that is a folder, and else a temporary folder, which lasts as long as R runs.}
  \item{annual}{Annual or five-year steps; by default those of the table.}
  \item{nr.traj}{The number of trajectories; by default that of the national run.}
  \item{seed}{By default drawn from R's generator, so \code{set.seed} makes a run repeatable.}
  \item{min.tfr}{The lower bound of projected values.}
  \item{ar.pars}{Any of Scale-AR(1)'s \code{mu}, \code{rho} and \code{sigma}, by name.}
  \item{save.as.ascii}{How many trajectories bayesTFR converts to its CSV files, or \code{"all"}.}
  \item{verbose}{Whether notes are shown. Warnings always are.}
  \item{method}{\code{"scale-ar1"}, \code{"scale"}, \code{"persistence"}, \code{"bhm"} or
    \code{"adaptive"}.}
  \item{correlation}{The BHM's estimator of correlation: 1 to 11, its name, or \code{"none"}.}
  \item{weights}{Women aged 15 to 49, or population: a table, or a vector named by region.}
  \item{reconcile}{Whether the regions' weighted mean is made to equal the national value.}
  \item{overwrite}{Whether an earlier result for the same country may be replaced.}
  \item{update.national}{Whether the national paths go on from the table's own national series.}
  \item{match}{A published national median, with any 80\% and 95\% bounds: a file or data frame.}
  \item{variant}{The column or label of \code{sim.dir} that is taken as the known national path.
    Several variants are projected together, on the same random numbers.}
  \item{locations}{bayesPop's locations file, or its data frame, whose codes the regions get by name.}
  \item{\dots}{Other arguments of Python's \code{subtfr.project} and \code{subtfr.read_regional},
    such as \code{population}, \code{sum.over}, \code{by.age}, \code{ages}, \code{single.ages}, \code{women},
    \code{project.women}, \code{age.reached}, \code{national.model}, \code{assume}, \code{merge = list(East = c("East", "West"))},
    \code{estimate}, \code{world}, \code{through}, \code{value.column}, \code{where} and \code{exclude}.}
}
\details{
Every further table can have options of its own. Write \code{population.date = "end"} or
\code{weights.sheet = "2024"}, or else \code{weights = list(file = "women.xlsx", sheet = "2024")}.

An error in the input is a condition of class \code{subtfr_error}, and a warning has the class
\code{subtfr_warning}.
}
\value{
Invisibly, a list of \code{bayesTFR.prediction} objects, named by country code. With several
variants, a list of such lists, named by variant. Both have the class
\code{\link{subtfr_projection}}, with methods for \code{print}, \code{summary}, \code{plot} and \code{as.data.frame}.
}
\references{
Sevcikova, Raftery and Gerland, Probabilistic Projection of Subnational Total Fertility Rates.
arXiv:1701.01787.
}
\examples{
if (subtfr_available()) {
  # Made-up data. The nation is fitted to the table.
  table <- read.csv(subtfr_example("office.csv"), comment.char = "#")
  result <- subtfr_predict(table, end.year = 2050, seed = 1)
  print(result)
  plot(result, "Lakeland")

  # The nation comes from a run of bayesTFR's.
  predictions <- subtfr_predict("Avalonia", subtfr_example("regions.tsv"),
                                subtfr_example("national"), output.dir = tempfile(), seed = 1)
  predictions[["9001"]]$quantiles[, "0.5", "2048"]
}
}
