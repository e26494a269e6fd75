\name{subtfr_compare}
\alias{subtfr_compare}
\title{Compare the new round of a projection with the old one}
\description{
Says how the old projection did where the new one has observations, and why the later numbers changed.
}
\usage{
subtfr_compare(old.dir, new.dir, file = NULL, title = NULL, source = NULL, verbose = TRUE)
}
\arguments{
  \item{old.dir, new.dir}{The folders of two results: of any release, with variants, or bayesTFR's.}
  \item{file}{A page (.html), workbook (.xlsx) or document (.pdf) to write, with both fans.}
  \item{title, source}{The title of that file, and whom it credits.}
  \item{verbose}{Whether to show the account.}
}
\value{
A data frame with a row for each region, year and measure. \code{from_nation}, \code{from_region} and
\code{from_women} sum to \code{new} minus \code{old}. The attribute \code{account} has the text.
}
\examples{
if (subtfr_available()) {
  # Made-up data
  table <- subtfr_example("office.csv")
  subtfr_predict("Avalonia", table, output.dir = old <- tempfile(), through = 2018, end.year = 2030)
  subtfr_predict("Avalonia", table, output.dir = new <- tempfile(), end.year = 2030)
  head(subtfr_compare(old, new))
}
}
