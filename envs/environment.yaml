# From the repository's root:
#   conda env create -f envs/environment.yaml && conda run -n reliab pip install --no-deps .
name: reliab
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - pip
  - pip:
      - -r requirements.txt
