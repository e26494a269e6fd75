\name{subtfr_projection}
\alias{subtfr_projection}
\alias{as.data.frame.subtfr_projection}
\alias{print.subtfr_projection}
\alias{summary.subtfr_projection}
\title{A result, and its data frames}
\description{
\code{\link{subtfr_predict}} returns a list of bayesTFR predictions with the class \code{subtfr_projection}.
The other functions take it whole, or one country as \code{result["9001"]}, or one variant as \code{result$low}.
}
\usage{
\method{as.data.frame}{subtfr_projection}(x, row.names = NULL, optional = FALSE,
              measure = "tfr", trajectories = FALSE, regions = NULL, years = NULL,
              intervals = NULL, ...)
\method{summary}{subtfr_projection}(object, measure = "tfr", regions = NULL, years = NULL,
        intervals = 80, ...)
\method{print}{subtfr_projection}(x, ...)
}
\arguments{
  \item{x, object}{A result.}
  \item{measure}{\code{"tfr"}, \code{"rates"} (or \code{"by.age"}), \code{"mean.age"}, \code{"births"},
    \code{"women.by.age"} or \code{"women.15.to.49"}. \code{"women"} are those aged 15 to 49. Only the summary that
    \code{as.data.frame} gives of \code{"women"} is by age, as \file{women.csv} is.}
  \item{trajectories}{Whether to give the draws, in the place of their summary.}
  \item{regions}{Names or codes. By default all. The code 0 gives the nation, and for births and women
    the sum of the regions. \code{region} works too.}
  \item{years}{By default all, and in \code{summary} a few round ones. A five-year period is chosen by any of its years.}
  \item{intervals}{In per cent. \code{as.data.frame} gives those of the run by default.}
  \item{row.names, optional, \dots}{Not used.}
}
\details{
The draws stay in the result's folder. So an object that is saved with \code{saveRDS} needs that folder too.
If the folder is gone, or a later run has replaced it, that is an error.

A row of draws takes about 40 bytes. 100 regions over 80 years have 8 million rows, and their rates have
that many for each age. Choose \code{regions} or \code{years} if you need fewer.
}
\value{
\code{as.data.frame} gives the columns of the measure's CSV file. The births start with their total, which has the
\code{reg_code} 0. Variants are told apart by \code{conditional_on_variant}.

With \code{trajectories = TRUE} it has a row for each draw: \code{country_code}, any \code{variant}, \code{reg_code},
\code{name}, \code{period}, \code{year}, any \code{age} and \code{age_width}, \code{trajectory}, and a column that is named
after the measure. It has no total unless you ask for one. A trajectory's number stands for one future in all
regions, years and measures.

\code{tibble::as_tibble} takes the same arguments, and \code{ggplot(result)} uses the summary of TFR.
\code{summary} gives a data frame that prints rounded, with the run's warnings.
}
\examples{
if (subtfr_available()) {
  # Made-up data
  result <- subtfr_predict(subtfr_example("births.csv"), end.year = 2040, seed = 1,
                           women = subtfr_example("future-women.csv"))
  print(summary(result, "births", regions = "Lakeland"))
  print(head(as.data.frame(result)))
  head(as.data.frame(result, measure = "births", trajectories = TRUE, years = 2030))
}
}
