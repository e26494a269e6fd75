# A made-up world: twelve countries from 1950 to 2020, three of them with regions.
# No name or number here describes a real place.
set.seed(2017)
years <- 1950:2020

countries <- data.frame(
  country_code = 9001:9012,
  name = c("Avalonia", "Borealia", "Cimmeria", "Dorvania", "Estoria", "Farland",
           "Galdoria", "Hesperia", "Ithoria", "Jorvia", "Kestrelia", "Lemuria"),
  high = c(3.6, 6.4, 7.0, 3.2, 4.1, 2.9, 5.8, 6.1, 6.8, 7.2, 6.6, 3.8),
  low = c(1.45, 1.7, 2.0, 1.35, 1.5, 1.4, 1.6, 1.8, 1.9, 2.1, 1.9, 1.3),
  midpoint = c(1968, 1988, 2014, 1965, 1970, 1962, 1978, 1985, 1998, 2010, 2003, 1972),
  pace = c(5, 9, 11, 5, 6, 5, 7, 8, 10, 10, 9, 5)
)

drift <- function(n, phi, sd, start = 0) {
  as.numeric(stats::filter(rnorm(n, 0, sd), phi, method = "recursive", init = start))
}

national_path <- function(country) {
  decline <- plogis((country$midpoint - years) / country$pace)
  recovery <- 0.35 * plogis((years - country$midpoint - 30) / 6) * (country$low <= 1.5)
  level <- country$low + (country$high - country$low) * decline + recovery
  level * exp(drift(length(years), 0.9, 0.011))
}

as_annual <- function(values) setNames(as.data.frame(round(values, 3)), years)

as_five_year <- function(values) {
  starts <- seq(1950, 2015, 5)
  means <- sapply(starts, function(start) rowMeans(values[, years > start & years <= start + 5]))
  setNames(as.data.frame(round(means, 3)), paste(starts, starts + 5, sep = "-"))
}

national <- t(sapply(seq_len(nrow(countries)), function(i) national_path(countries[i, ])))

regions <- data.frame(
  country_code = rep(9001:9003, c(8, 6, 4)),
  reg_code = c(101:108, 201:206, 301:304),
  name = c("Capital District", "Northern Fells", "Lakeland", "East Coast", "West Coast",
           "Midlands", "Southern Plains", "Outer Isles",
           "Port Region", "Highlands", "River Delta", "Forest Belt", "Salt Flats", "Frontier",
           "Central", "Steppe", "Oasis", "Mountains"),
  ratio = c(0.72, 1.22, 1.04, 0.9, 0.96, 1.0, 1.15, 1.35,
            0.8, 1.15, 0.95, 1.02, 1.1, 1.2, 0.85, 1.08, 1.0, 1.12),
  women = c(910, 140, 260, 520, 480, 610, 230, 35, 800, 240, 560, 310, 120, 90,
            700, 450, 200, 260) * 1000
)
regional <- t(sapply(seq_len(nrow(regions)), function(i) {
  ratio <- 1 + drift(length(years), 0.99, 0.012, regions$ratio[i] - 1)
  noise <- rnorm(length(years), 0, 5 / sqrt(regions$women[i]))
  national[match(regions$country_code[i], countries$country_code), ] * ratio * exp(noise)
}))
# Frontier's series starts late and Salt Flats' ends early.
regional[regions$reg_code == 206, years <= 1985] <- NA
last_observed <- ifelse(regions$reg_code == 205, 2010, 2020)

regional_table <- function(values) {
  country <- countries$name[match(regions$country_code, countries$country_code)]
  cbind(regions["country_code"], country, regions[c("reg_code", "name")], values,
        last.observed = last_observed, include_code = 2)
}

write_made_up <- function(table, path) {
  write_tsv(table, path)
  writeLines(c("# Made-up data: no real place is described.", readLines(path)), path)
}

write_made_up(regional_table(as_five_year(regional)), file.path(example_dir, "regions.tsv"))
write_made_up(regional_table(as_annual(regional)), file.path(example_dir, "regions-annual.tsv"))
write_made_up(regions[c("country_code", "reg_code", "name", "women")],
              file.path(example_dir, "women.tsv"))
