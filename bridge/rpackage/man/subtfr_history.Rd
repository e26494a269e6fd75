\name{subtfr_history}
\alias{subtfr_history}
\title{The past of a result}
\description{
Gives the years up to the present, to draw before the projection.
}
\usage{
subtfr_history(result, measure = "tfr", regions = NULL)
}
\arguments{
  \item{result}{What \code{\link{subtfr_predict}} returned, or the folder of a result.}
  \item{measure}{\code{"tfr"}, \code{"mean.age"} or \code{"births"}.}
  \item{regions}{Names or codes. By default all. The code 0 gives the nation, and for births and women
    the sum of the regions. \code{region} works too.}
}
\value{
A data frame with a row for each region and period. Its values are in a column that is named after the measure.
\code{observed} is \code{FALSE} where a value is an estimate or is missing.
}
\examples{
if (subtfr_available()) {
  # Made-up data
  result <- subtfr_predict(subtfr_example("office.csv"), end.year = 2040, seed = 1)
  tail(subtfr_history(result, regions = "Lakeland"))
}
}
