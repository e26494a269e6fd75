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
  \item{output.dir}{What \code{\link{subtfr_predict}} returned, or the folder of a result. Of several variants, choose one.}
  \item{country}{A code, name or ISO code, if the result has several countries.}
  \item{intervals}{Those of the summaries, in per cent.}
}
\value{
A list of data frames, with the columns of the result's CSV files: \code{by.age}, \code{mean.age},
\code{nation.by.age} and \code{nation.mean.age}. With women it also has \code{births}, which are
conditional on any women that were given. With \code{project.women = TRUE} it has \code{women}.
}
\examples{
if (subtfr_available()) {
  # Made-up data
  result <- subtfr_predict(subtfr_example("births.csv"), end.year = 2040, seed = 1,
                           women = subtfr_example("future-women.csv"))
  head(subtfr_ages(result)$births)
}
}
