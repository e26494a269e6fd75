# Runs bayesPop on a result's TFR and pasfr.txt, and saves its summaries: FOLDER STEP OUT_FOLDER
# The populations, death rates and sex ratios are made up. Younger cohorts are 2% smaller each year.
suppressPackageStartupMessages(library(bayesPop))
given <- commandArgs(trailingOnly = TRUE)
folder <- given[1]
annual <- given[2] == "1"
regions <- read.csv(file.path(folder, "regions.csv"))
periods <- if (annual) 2000:2035 else paste0(seq(2000, 2030, 5), "-", seq(2005, 2035, 5))

saved <- function(frame) {
  write.table(frame, file <- tempfile(), sep = "\t", row.names = FALSE)
  file
}
by_age <- function(ages, values, columns) {
  frame <- data.frame(reg_code = rep(regions$reg_code, each = length(ages)), age = ages)
  frame[as.character(columns)] <- rep(values, length.out = nrow(frame))
  saved(frame)
}
ages <- if (annual) 0:100 else c(paste0(seq(0, 95, 5), "-", seq(4, 99, 5)), "100+")
first_ages <- if (annual) 0:100 else seq(0, 100, 5)
ages_of_deaths <- if (annual) 0:100 else c(0, 1, seq(5, 100, 5))
cohorts <- 20000 * 0.98^abs(first_ages - 50)
people <- by_age(ages, cohorts, if (annual) 2000:2020 else seq(2000, 2020, 5))
deaths <- by_age(ages_of_deaths, 1e-4 * exp(0.08 * ages_of_deaths), periods)
moves <- by_age(ages, 0, periods)
ratios <- regions["reg_code"]
ratios[as.character(periods)] <- 1.05

population <- pop.predict.subnat(
  start.year = 2000, end.year = 2035, annual = annual, output.dir = tempfile(), verbose = FALSE,
  locations = saved(cbind(regions[c("reg_code", "name")], location_type = 4)), default.country = 246,
  inputs = list(popM = people, popF = people, mxM = deaths, mxF = deaths, migM = moves, migF = moves,
                srb = saved(ratios), tfr.sim.dir = folder, pasfr = file.path(folder, "pasfr.txt")),
  fixed.mx = TRUE, fixed.pasfr = TRUE, keep.vital.events = TRUE
)
write.pop.projection.summary(population, what = c("popsexage", "births"), output.dir = given[3])
