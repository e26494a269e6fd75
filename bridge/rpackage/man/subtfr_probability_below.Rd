\name{subtfr_probability_below}
\alias{subtfr_probability_below}
\alias{subtfr_probability_above}
\title{The probability of being below or above a value or a region}
\description{
Gives the share of the trajectories in which that is so.
}
\usage{
subtfr_probability_below(result, level, other = NULL, year = NULL, by = NULL,
                         measure = "tfr")
subtfr_probability_above(result, level, other = NULL, year = NULL, by = NULL,
                         measure = "tfr")
}
\arguments{
  \item{result}{What \code{\link{subtfr_predict}} returned, or the folder of a result.}
  \item{level}{A value, or the name of a region, with which every region is compared.
    With \code{other}, it is the one region that you ask about.}
  \item{other}{The value or the region with which that one region is compared. A whole number that is a region's code means that region.}
  \item{year}{The year in which to compare.}
  \item{by}{In the place of \code{year}: compare in all projected years up to this one.
    A trajectory counts if it is below, or above, in any of them.}
  \item{measure}{\code{"tfr"}, \code{"births"}, \code{"mean.age"} or \code{"women"}.}
}
\value{
A data frame with \code{reg_code}, \code{name} and \code{probability}.
Where there are several countries or variants, the first columns are \code{country_code} and \code{variant}.
}
\examples{
if (subtfr_available()) {
  # Made-up data
  result <- subtfr_predict(subtfr_example("office.csv"), end.year = 2040, seed = 1)
  print(subtfr_probability_below(result, 1.5, year = 2030))
  subtfr_probability_above(result, "East Coast", "West Coast", year = 2030)
}
}
