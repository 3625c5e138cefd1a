name: ci
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
jobs:
  build:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      matrix:
        java: [17, 25]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-java@v4
        with: {distribution: temurin, java-version: "${{ matrix.java }}", cache: maven}
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends prometheus
      - run: mvn -B verify
      - run: mvn -B -Dquick package -pl e2e -am -DexcludedGroups= -Dtest=DocsTest -Dsurefire.failIfNoSpecifiedTests=false
      - run: charts/check
  kind:
    # The runner comes with Docker, kind, kubectl and Helm.
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-java@v4
        with: {distribution: temurin, java-version: 17, cache: maven}
      - run: e2e/run --kind
