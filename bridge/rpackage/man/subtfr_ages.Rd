\name{subtfr_ages}
\alias{subtfr_ages}
\title{The rates by age, the mean age and the births of a result}
\description{
Gives the summaries of a result that was projected with \code{by.age = TRUE}. The method is this
project's own, and is not that of Sevcikova, Raftery and Gerland.
}
\usage{
subtfr_ages(output.dir, country = NULL, intervals = c(80, 95))
}
\arguments{
  \item{output.dir}{The folder of the result, or of one of its variants.}
  \item{country}{A code, name or ISO code, if the result has several countries.}
  \item{intervals}{Those of the summaries, in per cent.}
}
\value{
A list of data frames: \code{by.age}, \code{mean.age} and, if women were given, \code{births}. They
have the columns of the result's CSV files. The births are conditional on those women.
}
\examples{
if (subtfr_available()) {
  # Made-up data
  out <- tempfile()
  subtfr_predict("Avalonia", subtfr_example("births.csv"), output.dir = out, end.year = 2040,
                 by.age = TRUE, women = subtfr_example("future-women.csv"), seed = 1)
  head(subtfr_ages(out)$births)
}
}
