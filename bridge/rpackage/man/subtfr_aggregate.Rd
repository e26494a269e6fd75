\name{subtfr_aggregate}
\alias{subtfr_aggregate}
\title{Join regions into groups}
\description{
Gives a result whose regions are the groups. A group's TFR is its regions' weighted mean in each trajectory.
If the result has women by age and no weights were given, it is all the group's births over all its women.
}
\usage{
subtfr_aggregate(result, groups = NULL, weights = NULL, output.dir = NULL,
                 overwrite = FALSE)
}
\arguments{
  \item{result}{What \code{\link{subtfr_predict}} returned, or the folder of a result.}
  \item{groups}{A named list of regions, or a data frame or file with a column of regions and a column of groups.
    By default there is one group of all regions.}
  \item{weights}{A table, a vector that is named by region, or \code{"equal"}. By default those of the run.}
  \item{output.dir}{Where the groups are stored. By default a temporary folder.}
  \item{overwrite}{Whether an earlier result there may be replaced.}
}
\value{
A \code{\link{subtfr_projection}}, which \code{as.data.frame}, \code{plot} and the other functions take.
}
\examples{
if (subtfr_available()) {
  # Made-up data
  result <- subtfr_predict(subtfr_example("births.csv"), end.year = 2040, seed = 1,
                           women = subtfr_example("future-women.csv"))
  coasts <- subtfr_aggregate(result, list(Coasts = c("East Coast", "West Coast")))
  as.data.frame(coasts, measure = "births", years = 2030)
}
}
