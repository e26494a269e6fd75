\name{subtfr_ranks}
\alias{subtfr_ranks}
\title{The ranks of the regions}
\description{
Ranks the regions in each trajectory. Rank 1 is the lowest.
}
\usage{
subtfr_ranks(result, year, measure = "tfr")
}
\arguments{
  \item{result}{What \code{\link{subtfr_predict}} returned, or the folder of a result.}
  \item{year}{The year in which the regions are ranked.}
  \item{measure}{\code{"tfr"}, \code{"births"}, \code{"mean.age"} or \code{"women"}.}
}
\value{
A data frame with \code{reg_code}, \code{name}, the \code{median}, \code{lower80} and \code{upper80} of the rank,
\code{probability_lowest} and \code{probability_highest}.
Where there are several countries or variants, the first columns are \code{country_code} and \code{variant}.
}
\examples{
if (subtfr_available()) {
  # Made-up data
  result <- subtfr_predict(subtfr_example("office.csv"), end.year = 2040, seed = 1)
  subtfr_ranks(result, 2030)
}
}
