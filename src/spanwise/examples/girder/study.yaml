# Is an old girder safe enough? Core tests, a proof load, and corrosion year by year.
format: 1
title: Assessment of an old girder
made_up: true

variables:
  batch: normal(mean=400, std=40)          # the mean strength of its steel, in MPa, is itself uncertain
  strength: normal(mean=batch, std=20)
  modulus: lognormal(mean=5.2, cov=0.04)   # in 1000 cm3, so that moments are in kNm
  dead: normal(mean=620, cov=0.08)
  traffic: gumbel(mean=480, cov=0.15)      # the year's largest
  corrosion: lognormal(mean=0.003, cov=0.3)
  resistance: strength * modulus

analyses:
  as_drawn:
    kind: reliability
    limit_state: resistance - dead - traffic
    target: jcss-normal-large
  after_tests:
    kind: reliability
    limit_state: resistance - dead - traffic
    target: jcss-normal-large
    evidence: &tests
      - {samples_of: strength, values: [428, 441, 405, 437, 419]}
      - {holds: resistance > dead + 900}   # it carried a proof load
  steel:
    kind: estimate
    of: strength
    evidence: *tests
  corroding:
    kind: reliability
    limit_state: resistance * (1 - corrosion * year) - dead - traffic
    years: 30
    each_year: [traffic]
    precision: 0.05
    target: jcss-normal-large
    evidence: *tests
