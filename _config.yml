title: Common Movements
author: The Common Movements authors
copyright: "2026"
only_build_toc_files: true

# `comove build` executes the chapters with papermill before Jupyter Book sees them.
execute:
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/references.bib]

# With an address here, or in COMOVE_REPOSITORY, each chapter gets buttons for Binder and Colab.
repository:
  url: ""
  branch: main

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: common-movements.tex

html:
  baseurl: "" # The site's address, or COMOVE_BASEURL. Downloaded notebooks install the library from it.
  extra_footer: Text and figures CC BY 4.0; code MIT.

sphinx:
  recursive_update: true
  config:
    # Listed in full to leave out sphinx_thebe, whose script fails on every page.
    extensions:
      - sphinx_togglebutton
      - sphinx_copybutton
      - myst_nb
      - jupyter_book
      - sphinx_comments
      - sphinx_external_toc
      - sphinx_design
      - sphinx_book_theme
      - sphinx_multitoc_numbering
      - sphinxcontrib.bibtex
      - sphinx_exercise
      - sphinx-mathjax-offline
      - sphinx.ext.autodoc
      - numpydoc
      - comove.publish.extension
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_context:
      default_mode: auto
    html_theme_options:
      navbar_persistent: [] # Otherwise phones get no chapter menu.
    smartquotes_action: qe # Two hyphens stay two hyphens, as in a flag or a name.
    bibtex_reference_style: author_year
    myst_dmath_allow_digits: false
    nb_merge_streams: true
    # Tables arrive as MyST, so that they are numbered, and as HTML for Jupyter.
    nb_render_markdown_format: myst
    nb_mime_priority_overrides: [[html, text/markdown, 5], [latex, text/markdown, 5]]
    autodoc_typehints: none
    autodoc_member_order: bysource
    numpydoc_show_class_members: false
    latex_table_style: [booktabs]
    latex_elements:
      papersize: a4paper
      extraclassoptions: openany
      fncychap: ""
      figure_align: H # The text speaks of "the next figure", so none may float.
      fvset: \fvset{fontsize=\footnotesize} # A line of 88 characters fits.
      tableofcontents: \renewcommand{\contentsname}{Contents}\sphinxtableofcontents\chapter*{Preface}\markboth{Preface}{Preface}
      makeindex: ""
      printindex: ""
      sphinxsetup: hmargin=2cm, vmargin=2.4cm
      preamble: |
        % A tall figure leaves room for its caption.
        \makeatletter\AtBeginDocument{\spx@image@maxheight=0.88\textheight}\makeatother
        \AtBeginDocument{\setlength{\LTcapwidth}{0.85\textwidth}}
        % The bibliography's page has its own heading.
        \renewenvironment{sphinxthebibliography}[1]
          {\renewcommand{\chapter}[2]{}\begin{thebibliography}{#1}}{\end{thebibliography}}
        \AtBeginEnvironment{tabulary}{\footnotesize\setlength{\tabcolsep}{3pt}}
        \AtBeginEnvironment{tabular}{\footnotesize\setlength{\tabcolsep}{3pt}}
        \AtBeginEnvironment{longtable}{\footnotesize\setlength{\tabcolsep}{3pt}}
    latex_domain_indices: false
