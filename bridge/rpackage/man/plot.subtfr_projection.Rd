\name{plot.subtfr_projection}
\alias{plot.subtfr_projection}
\title{Plot a result}
\description{
Draws the past, the median and the intervals, with a panel for each region and a colour for each variant.
A measure by age gets a curve of medians for each of a few years, and the intervals of the last.
}
\usage{
\method{plot}{subtfr_projection}(x, regions = NULL, measure = "tfr", intervals = NULL,
     years = NULL, main = NULL, xlab = NULL, ylab = NULL, xlim = NULL, ylim = NULL,
     legend = TRUE, ...)
}
\arguments{
  \item{x}{A result.}
  \item{regions}{Names or codes. By default the first 12. The code 0 gives the nation, and for births and women
    the sum of the regions. \code{region} works too.}
  \item{measure}{As in \code{\link{subtfr_projection}}.}
  \item{intervals}{In per cent. By default those of the run.}
  \item{years}{The curves of a measure by age. By default round years.}
  \item{main, xlab, ylab, xlim, ylim, \dots}{As in \code{\link{plot.default}}.}
  \item{legend}{Whether to explain the lines and the shading.}
}
\value{
Invisibly, \code{x}. You can add to the chart of one region, with \code{abline} for example.
}
\examples{
if (subtfr_available()) {
  # Made-up data
  result <- subtfr_predict(subtfr_example("births.csv"), end.year = 2040, seed = 1,
                           women = subtfr_example("future-women.csv"))
  plot(result)
  plot(result, "Lakeland", "births")
  plot(result, "Lakeland", "rates", years = c(2020, 2040))
}
}
