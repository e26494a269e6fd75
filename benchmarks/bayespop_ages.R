# bayesPop's own projection of the age pattern: IN.csv OUT.csv
# IN has a row for each case and five-year step: case, cut, year, tfr, and seven percentages up to the cut.
suppressPackageStartupMessages(library(bayesPop))
files <- commandArgs(trailingOnly = TRUE)
data(pasfr_global_norms)
cases <- read.csv(files[1])
forecasts <- lapply(split(cases, cases$case), function(own) {
  cut <- own$cut[1]
  past <- own[own$year <= cut & !is.na(own[[5]]), -(1:4)]
  later <- own$year[own$year > cut]
  norm <- pasfr.glob.norms5$PasfrGlobalNorm
  known <- as.integer(substr(colnames(norm), 6, 9)) <= cut
  shares <- suppressWarnings(bayesPop:::kantorova.pasfr(
    structure(own$tfr, names = own$year), list(observed = list(PASFR = t(as.matrix(past)))),
    list(PasfrGlobalNorm = norm[, known, drop = FALSE]), proj.years = later, tfr.med = own$tfr[nrow(own)]
  ))
  data.frame(case = own$case[1], year = later, t(shares))
})
write.csv(do.call(rbind, forecasts), files[2], row.names = FALSE)
