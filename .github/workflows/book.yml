name: Book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: book-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        # constraints.txt gives later Pythons a later NumPy and SciPy, and Intel Macs an earlier Numba.
        include:
          - { system: ubuntu-latest, python: "3.11" }
          - { system: ubuntu-latest, python: "3.15" }
          - { system: ubuntu-24.04-arm, python: "3.13" }
          - { system: macos-latest, python: "3.13" }
          - { system: macos-15-intel, python: "3.13" }
          - { system: windows-latest, python: "3.13" }
    env:
      CI: "" # Tests never download. Without it, those that need the real data skip instead of failing.
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - run: python make.py lint && python make.py check-platforms
        if: matrix.python == '3.11'
      - run: python make.py test
      - run: python make.py check-wheel

  build:
    if: github.ref == 'refs/heads/main'
    needs: test
    runs-on: ubuntu-latest
    timeout-minutes: 180
    permissions:
      contents: read
      pages: read
    env:
      COMOVE_MIRROR: ${{ vars.COMOVE_MIRROR }}
      COMOVE_REPOSITORY: ${{ github.server_url }}/${{ github.repository }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - id: site
        uses: actions/configure-pages@v6
      - run: python make.py book --recompute --real-data
        env:
          COMOVE_BASEURL: ${{ steps.site.outputs.base_url }}
      - run: python make.py check-site
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - run: python make.py book --student --real-data --out _build/student
      - name: Gather each edition's notebooks and wheel
        run: |
          mkdir -p branches/notebooks branches/student-notebooks
          cp _build/html/_sources/notebooks/*.ipynb _build/html/*.whl branches/notebooks
          cp _build/student/html/_sources/notebooks/*.ipynb _build/student/html/*.whl branches/student-notebooks
      - uses: actions/upload-artifact@v7
        with:
          name: branches
          path: branches

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v5

  # Colab opens notebooks only from GitHub. Each branch has one commit, which every run replaces.
  colab:
    needs: deploy
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
      - uses: actions/download-artifact@v8
        with:
          name: branches
          path: ${{ runner.temp }}/branches
      - run: |
          git config user.name "github-actions[bot]"
          git config user.email "github-actions[bot]@users.noreply.github.com"
          for branch in notebooks student-notebooks; do
            git switch --orphan "$branch"
            cp "$RUNNER_TEMP/branches/$branch"/* .
            git add --force ./*.ipynb ./*.whl
            git commit --quiet --message "Publish the notebooks of $GITHUB_SHA"
            git push --force origin "$branch"
          done
