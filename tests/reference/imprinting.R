# R's answers for imprinting on synthetic circulation. In this folder: Rscript imprinting.R FILE
# FILE is R/calculation_funs.R of the package imprinting (github.com/cobeylab/imprinting). Its functions are run, with
# the synthetic circulation in place of the package's data.
#
# The stored answers were made with R 4.2.2, dplyr 1.0.10, tidyr 1.3.0, and a transcript of that file's three functions
# at commit 9e30e46. On the package's own data, that transcript gives the answers of release 0.1.1 to 5e-9:
# it rounds the naive share to 8 decimals.
suppressMessages({
  library(dplyr)
  library(tidyr)
})
for (statement in parse(commandArgs(TRUE)[1])) {
  if (identical(statement[[3]][[1]], as.name("function"))) eval(statement)
}
set.seed(21)

year <- 1918:2020
h1n1 <- ifelse(year < 1977, year < 1957, round(rbeta(length(year), 0.5, 0.7), 3))
h2n2 <- as.numeric(year %in% 1957:1967)
circulation <- data.frame(year, h1n1, h2n2, h3n2 = round(1 - h1n1 - h2n2, 3))
circulation$intensity <- ifelse(year == 2015, 0, pmin(round(rgamma(length(year), 2, 2), 2), 2.5))
write.csv(circulation, "imprinting_circulation.csv", row.names = FALSE, quote = FALSE)

show_available_countries <- function() tibble(country = "synthetic")
get_WHO_region <- function(country) NA
get_country_intensity_data <- function(...) circulation
get_country_cocirculation_data <- function(...) {
  matrix(t(circulation[2:4]), 3, dimnames = list(c("A/H1N1", "A/H2N2", "A/H3N2"), year))
}
answers <- get_imprinting_probabilities(c(1969, 2020), "synthetic", df_format = "wide") %>%
  filter(birth_year <= year) %>%
  transmute(year, birth_year, h1n1 = H1N1, h2n2 = H2N2, h3n2 = H3N2, naive) %>%
  arrange(year, birth_year)
write.csv(signif(answers, 12), "imprinting_answers.csv", row.names = FALSE, quote = FALSE)
