# At least one report for each problem. `make demo` runs this.
title: Six offshore shipping problems
time_limit: 10
runs:
  - instances: supply-campos
    parameters:
      compare_with: supply-campos-published
      time_margins: [0, 0.1, 0.2, 0.3, 0.4]
      stress: {sailing: 0.3, handling: 0.4, demand: 0} # assumed for a rough season, not measured
  - instances: products-tight
    time_limit: 60 # its last stock breach takes a while to remove
  - instances: [offtake-tight, supply-north-sea]
  - instances: [tanker-30, location-fixed-days, dispatch-santos-12, dispatch-santos-fleet]
    time_limit: 20
  - instances: supply-transfers
    settings: {transfers: [yes, no]}
