# At least one report for each problem. `make demo` runs this.
title: Six offshore shipping problems
time_limit: 20
runs:
  - instances: supply-campos
    parameters:
      compare_with: supply-campos-published
      time_margins: [0, 0.1, 0.2, 0.3, 0.4]
      stress: {sailing: 0.3, handling: 0.4, demand: 0} # assumed for a rough season, not measured
  - instances: [products-tight, tanker-30, location-fixed-days, dispatch-santos-12, dispatch-santos-fleet]
  - instances: [offtake-tight, supply-north-sea]
    time_limit: 10
  - instances: supply-transfers
    settings: {transfers: [yes, no]}
