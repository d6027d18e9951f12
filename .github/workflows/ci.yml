# The tests, ruff and mypy. The tests need the public sets, which are not in the repository: the repository
# variable DATA_ARCHIVE is the address of a .tar.gz of them, laid out as docs/reference/sets.md says.
name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 45
    env:
      SPARSEBP_DATA: /tmp/sparsebp-data
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: apt-get update -qq && apt-get install -y -qq --no-install-recommends ca-certificates curl
      - run: mkdir "$SPARSEBP_DATA" && curl --fail --location "${ARCHIVE:?set the variable DATA_ARCHIVE}" | tar -xz -C "$SPARSEBP_DATA"
        env:
          ARCHIVE: ${{ vars.DATA_ARCHIVE }}
      - run: sh .ci/run
