# Do our step budgets decide the order of the methods? A part of the standard suite, with fixed settings in
# Table II, beside itself at four times the steps. Early stopping acts as it does there.
variants:
  longer: {times: {max_steps: 4}}

tasks:
  imputation:
    like: standard
    seeds: 3
    methods: [vae, realnvp, maf, gf, cde, cde-plus]
    variants: [longer]
    datasets: {musk: null}
  anomaly:
    like: standard
    seeds: 3
    protocol: {salt: 2026}
    methods: [vae, dagmm, cde, cde-plus]
    variants: [longer]
    datasets: {thyroid: null, kddcup99-rev: null}
