# The Deno tasks, on the real @std packages from JSR, with nothing but Deno.
name: Pull request

on: pull_request

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  deno:
    name: deno task ${{ matrix.task }}
    runs-on: ubuntu-latest
    timeout-minutes: 20
    strategy:
      fail-fast: false
      matrix:
        task: [test, check, doc, bench]
    env:
      # A shared machine gives no useful times, so only results are compared.
      BENCH_SMOKE: 1
    steps:
      - uses: actions/checkout@v4
      - id: deno
        name: Use the Deno that package.json names
        run: echo "version=$(jq -r .devDependencies.deno package.json)" >> "$GITHUB_OUTPUT"
      - uses: denoland/setup-deno@v2
        with:
          deno-version: ${{ steps.deno.outputs.version }}
      - run: deno task ${{ matrix.task }}
