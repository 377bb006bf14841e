format: jb-book
root: book/introduction
parts:
  - caption: Theory
    numbered: 1
    chapters:
      - file: notebooks/components
      - file: notebooks/ica
      - file: notebooks/ssa
      - file: notebooks/mssa
      - file: notebooks/benchmarks
      - file: notebooks/evaluation
  - caption: Simulations
    numbered: 1
    chapters:
      - file: notebooks/monte_carlo
      - file: notebooks/separators
  - caption: Applications of ICA
    numbered: 1
    chapters:
      - file: notebooks/ipi_components
      - file: notebooks/ipi_forecasts
      - file: notebooks/tsica
  - caption: Across industries with MSSA
    numbered: 1
    chapters:
      - file: notebooks/industries
      - file: notebooks/leading_indicators
      - file: notebooks/placebo
      - file: notebooks/practice
  - caption: What a panel is good for
    numbered: 1
    chapters:
      - file: notebooks/factors
      - file: notebooks/nowcasting
  - caption: Results
    numbered: 1
    chapters:
      - file: notebooks/your_data
      - file: notebooks/scorecard
  - caption: Reference
    chapters:
      - file: book/findings
      - file: book/install
      - file: book/teaching
      - file: book/glossary
      - file: book/notation
      - file: book/data
      - file: book/files
      - file: book/errata
      - file: book/rerun
      - file: book/commands
      - file: book/api
        sections:
          - file: book/api/calls
          - file: book/api/files
          - file: book/api/datasets
          - file: book/api/notices
          - file: book/api/ssa
          - file: book/api/ica
          - file: book/api/classical
          - file: book/api/forecasting
          - file: book/api/stats
          - file: book/api/simulate
          - file: book/api/plots
      - file: book/machinery
        sections:
          - file: book/machinery/runs
          - file: book/machinery/simulations
          - file: book/machinery/ica
          - file: book/machinery/mssa
          - file: book/machinery/others
      - file: book/performance
      - file: book/publishing
      - file: book/contributing
      - file: book/record
      - file: book/bibliography
