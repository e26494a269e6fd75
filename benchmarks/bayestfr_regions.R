# bayesTFR's regional projection of every country in a table: TABLE SIM OUT
arguments <- commandArgs(trailingOnly = TRUE)
countries <- unique(read.delim(arguments[1])$country_code)
bayesTFR::tfr.predict.subnat(countries, arguments[1], sim.dir = arguments[2],
                             output.dir = arguments[3], seed = 1, verbose = FALSE)
