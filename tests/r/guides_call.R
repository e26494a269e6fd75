# Runs a call of bayesPop that the guide prints, on a result to 2025: STEP CALL
# The populations, death rates and sex ratios are made up. It prints the first region's TFR by period.
suppressPackageStartupMessages(library(bayesPop))
given <- commandArgs(trailingOnly = TRUE)
annual <- given[1] == "1"
regions <- read.csv("canada/subnat/c124/regions.csv")
periods <- if (annual) 2000:2050 else paste0(seq(2000, 2045, 5), "-", seq(2005, 2050, 5))
by_age <- function(file, ages, values, columns) {
  frame <- data.frame(reg_code = rep(regions$reg_code, each = length(ages)), age = ages)
  frame[as.character(columns)] <- rep(values, length.out = nrow(frame))
  write.table(frame, file, sep = "\t", row.names = FALSE)
}
ages <- if (annual) 0:100 else c(paste0(seq(0, 95, 5), "-", seq(4, 99, 5)), "100+")
for (sex in c("M", "F")) {
  by_age(paste0("pop", sex, ".txt"), ages, 1000, seq(2000, 2025, if (annual) 1 else 5))
  if (annual) by_age(paste0("mx", sex, ".txt"), ages, 1e-4 * exp(0.08 * ages), periods)
  if (annual) by_age(paste0("mig", sex, ".txt"), ages, 0, periods)
}
ratios <- regions["reg_code"]
ratios[as.character(periods)] <- 1.05
write.table(ratios, "srb.txt", sep = "\t", row.names = FALSE)

invisible(capture.output(population <- eval(parse(text = given[2]))))
tfr <- paste0("F", regions$reg_code[1])
past <- get.pop.ex(tfr, population, observed = TRUE)
cat(tail(past, 1), median(get.pop.ex(tfr, population)[2, ]))
