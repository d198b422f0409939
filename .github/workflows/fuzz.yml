name: fuzz

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:
    inputs:
      seconds:
        description: Time for each target and campaign
        default: "1200"
      seed:
        description: Seed (by default, the number of this run)

permissions:
  contents: read

jobs:
  fuzz:
    name: ${{ matrix.name }} (${{ matrix.sanitizer }})
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        name: [express, part21, paths, evaluators, mutants, mappings, selects, products, assemblies]
        sanitizer: [none, address]
        include:
          - { name: built-in, sanitizer: none }
          - { name: copier, sanitizer: none }
          - { name: occt, sanitizer: none }
          - { name: steputils, sanitizer: none }
          - { name: ruststep, sanitizer: none }
          - { name: occt-xcaf, sanitizer: none }
          - { name: freecad, sanitizer: none }
          - { name: gmsh, sanitizer: none }
          - { name: occt-import-js, sanitizer: none }
          - { name: cadmpeg, sanitizer: none }
          - { name: step-io, sanitizer: none }
          - { name: truck-stepio, sanitizer: none }
    env:
      NAME: ${{ matrix.name }}
      SANITIZER: ${{ matrix.sanitizer }}
      SECONDS_EACH: ${{ inputs.seconds || 1200 }}
      SEED: ${{ inputs.seed || github.run_number }}
      CORPUS: corpus-${{ matrix.name }}-${{ matrix.sanitizer }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - if: matrix.sanitizer != 'none'
        run: rustup toolchain install nightly --profile minimal
      - if: matrix.name == 'freecad'
        uses: mamba-org/setup-micromamba@v2
      - if: matrix.name == 'gmsh'
        run: sudo apt-get update && xargs sudo apt-get install --yes < harness/adapters/gmsh-packages.txt
      # Each run goes on from the corpus that the one before it left.
      - uses: actions/cache/restore@v4
        with:
          path: work/corpus
          key: ${{ env.CORPUS }}-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: ${{ env.CORPUS }}-
      - run: .ci/fuzz --time "$SECONDS_EACH" --seed "$SEED" --sanitizer "$SANITIZER" --work work "$NAME"
      # The plain cache action saves only if the job succeeds, and a night that finds a crash fails. Campaigns have no corpus.
      - if: always() && hashFiles('work/corpus/**') != ''
        uses: actions/cache/save@v4
        with:
          path: work/corpus
          key: ${{ env.CORPUS }}-${{ github.run_id }}-${{ github.run_attempt }}
      # FreeCAD is too large for .ci/run, so its suites and confirmations are run here.
      - if: matrix.name == 'freecad'
        run: python3 harness/adapters/third_parties.py --runs 0 --out work/reports freecad
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}-${{ matrix.sanitizer }}
          path: |
            work/campaigns
            work/failures
            work/logs
            work/reports
