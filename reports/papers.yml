# The papers' tables, each paper's methods beside `auto`. With --jobs 2 it takes about an hour.
# Some of the papers' models find no plan in the time, so the command's exit code is 1.
# The tanker, offtake and product data is synthetic, at the papers' sizes: theirs is not public.
title: The papers' tables
time_limit: 60
runs:
  # Torres Ortiz: the supply fleet with and without transfers, and the location-routing optima.
  - instances: supply-campos
    settings: {transfers: [yes, no]}
  - instances: [location-1, location-2, location-3, location-4, location-fixed-days, location-flexible]
    methods: [auto, partition, flow]
    parameters: {compare_ends: no}
  # Kovalski: planned, sailed and hindsight routes.
  - instances: [dispatch-santos-4, dispatch-santos-12]
    methods: [auto, mtz]
  # Furtado, Munari and Morabito: the model and the two branch-and-cut methods.
  - instances: [tanker-10, tanker-30]
    methods: [auto, compact, cuts, lazy-cuts]
  # Stanzani, Pureza and Morabito: the model, the heuristic and the ranking of its rules.
  - instances: [offtake-6, offtake-10, offtake-12, offtake-16]
    methods: [auto, compact]
    time_limit: 100
  - instances: [offtake-6, offtake-10, offtake-12, offtake-16]
    methods: multistart
    time_limit: 100
    parameters: {rank_rules: yes}
  # Costa: the five methods.
  - instances: [products-medium, products-brazil]
    methods: [auto, mip, relax-and-fix, fix-and-optimize, coarse-to-fine, all-pairs]
    time_limit: 300
