"""How good the forecasts were: means, contingency tables, crests, skill and intervals."""
