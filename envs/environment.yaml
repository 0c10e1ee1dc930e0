# From the repository's root:
#   conda env create -f envs/environment.yaml && conda run -n reliab pip install --no-deps .
name: reliab
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.15  # for which the pins were made; a much later one has no builds of them
  - pip
  - pip:
      - -r requirements.txt
