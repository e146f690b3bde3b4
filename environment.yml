# The dependencies and their versions are in pyproject.toml alone.
name: offshore-workbench
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - --editable .
