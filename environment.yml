# conda supplies Python; pip then installs the very pins that `make` uses.
name: wbcore
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -c constraints.txt
      - -e .[dev]
