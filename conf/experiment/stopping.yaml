# @package _global_
# The paper's study of learned stopping. It compares a fixed depth with folding until no link's probability reaches a
# threshold. To choose a threshold for later use, add dataset.split=train.
defaults:
  - override /dataset: solomon

made_for: evaluate
vehicles: unlimited
customers: [10, 20, 40]
rule: fixed
thresholds: {fixed: null, tau_50: 0.5, tau_70: 0.7, tau_80: 0.8, tau_90: 0.9, tau_95: 0.95}
depths: {fixed: 0.5}
coarsening:
  depth: ${oc.select:depths.${rule},0.1}
  threshold: ${thresholds.${rule}}

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      rule: fixed,tau_50,tau_70,tau_80,tau_90,tau_95
