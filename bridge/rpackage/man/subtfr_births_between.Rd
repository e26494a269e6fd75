\name{subtfr_births_between}
\alias{subtfr_births_between}
\title{The births of several years together}
\description{
Sums the births within each trajectory. The sum of the yearly bounds would be too wide an interval.
}
\usage{
subtfr_births_between(result, first, last, intervals = c(80, 95))
}
\arguments{
  \item{result}{What \code{\link{subtfr_predict}} returned, or the folder of a result.}
  \item{first, last}{Both years are included. In five-year steps, 2026 to 2030 is the period 2025-2030.}
  \item{intervals}{In per cent.}
}
\value{
A data frame with the columns of \file{births.csv}. It has a row for each region, and the total has the \code{reg_code} 0.
}
\examples{
if (subtfr_available()) {
  # Made-up data
  result <- subtfr_predict(subtfr_example("births.csv"), end.year = 2040, seed = 1,
                           women = subtfr_example("future-women.csv"))
  subtfr_births_between(result, 2026, 2030)
}
}
