# How many of its 50 components CDE uses from the paper's random start, under three penalties ρ. The paper gives
# no ρ for images. The standard suite has 0, which the pilot study chose by validation likelihood.
variants:
  rho-1e-6: {settings: {rho: 0.000001}}
  rho-1e-5: {settings: {rho: 0.00001}}

tasks:
  sampling:
    like: standard
    methods: [cde-random-start]
    variants: [rho-1e-6, rho-1e-5]
    datasets: {mnist: null, fashion-mnist: null}
