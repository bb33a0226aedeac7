# R's answers for the Moving Epidemic Method on synthetic seasons. In this folder: Rscript mem.R FOLDER
# FOLDER holds R files of the package mem (github.com/lozalojo/mem), which are sourced.
#
# The stored answers were made with R 4.2.2 and sm 2.2-5.7, and with an excerpt of mem, not with a release:
# - whole: suavizado, fill.missing, missings.inside, iconfianza.x and iconfianza.logx (commit 2978489), calcular.map and
#   calcular.optimo.criterio (1a723ec), and maxnvalores (780cd0b);
# - cut to the lines that give the timing and the thresholds under the default options, and made to call those functions
#   directly: memtiming (039a0c2) and memmodel (e0b7639).
# On Japan's influenza series, that excerpt gives the thresholds of the whole of mem 2.19 to 1e-14.
suppressMessages(library(sm))
for (file in list.files(commandArgs(TRUE)[1], "\\.R$", full.names = TRUE)) source(file)
set.seed(21)

row <- 1:52
wave <- function(height, baseline) baseline + height * exp(-((row - runif(1, 14, 32)) / runif(1, 2, 6))^2 / 2)
rates <- function(height = runif(1, 10, 50)) round(wave(height, height / 50) * rgamma(52, 30, 30), 4)
with_gaps <- function(values) replace(values, c(1:2, sample(4:49, 3), which.max(values) + 1:2, 51), NA)
series <- list(
  plain = replicate(5, rates()),
  two_seasons = replicate(2, rates()),
  # More than ten, one of them without a case, and one whose sum is under 1.
  long = cbind(replicate(10, rates()), 0, rates(0.05), rates()),
  gappy = replicate(4, with_gaps(rates())),
  # So few cases that an epidemic has weeks without any.
  sparse = replicate(3, rpois(52, wave(1.5, 0.05))),
  two_waves = replicate(4, rates() + rev(rates()))
)

input <- thresholds <- epidemics <- NULL
for (name in names(series)) {
  seasons <- as.data.frame(series[[name]])
  model <- memmodel(seasons, i.type.other = 1)
  found <- setNames(
    signif(c(model$epidemic.thresholds, model$intensity.thresholds), 10),
    c("epidemic", "post_epidemic", "medium", "high", "very_high")
  )
  thresholds <- rbind(thresholds, data.frame(series = name, as.list(found), seasons_used = model$n.seasons))
  for (season in seq_along(seasons)) {
    value <- seasons[[season]]
    filled <- value
    if (sum(value, na.rm = TRUE) > 0) {
      timing <- memtiming(value)
      filled <- signif(timing$data, 10)
      epidemics <- rbind(epidemics, data.frame(
        series = name, season, first_row = timing$optimum.map[4], last_row = timing$optimum.map[5],
        percent_of_season = signif(timing$optimum.map[2], 10)
      ))
    }
    input <- rbind(input, data.frame(series = name, season, row, value, filled = ifelse(is.na(value), filled, NA)))
  }
}
write.csv(input, "mem_seasons.csv", row.names = FALSE, na = "", quote = FALSE)
write.csv(thresholds, "mem_thresholds.csv", row.names = FALSE, quote = FALSE)
write.csv(epidemics, "mem_epidemics.csv", row.names = FALSE, quote = FALSE)
