# The same packages as pyproject.toml, for conda. From this folder:
#   conda env create --file environment.yml
#   conda activate mg1teach
#   mg1teach
name: mg1teach
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - anywidget>=0.9.13
  - beautifulsoup4>=4.12
  - cycler>=0.10
  - fonttools>=4.43
  - hatchling>=1.27
  - ipykernel>=6.17.1
  - ipython>=7.34
  - ipywidgets>=7.7.1,!=7.7.2,!=7.7.3,!=7.7.4,!=7.7.5,!=7.8.*,!=8.0.*,!=8.1.0,!=8.1.1
  - jinja2>=3.1
  - jupyter_server>=2.4
  - jupyterlab>=4.2,<4.8
  - matplotlib>=3.8
  - mistune>=3.0.2
  - mpmath>=1.3
  - nbclient>=0.10
  - nbformat>=5.10
  - nbval>=0.11
  - numpy>=1.26
  - openpyxl>=3.1
  - pillow>=10.1
  - psutil>=6
  - pygments>=2.16
  - pypdf>=5
  - pytest>=8.2
  - pytest-xdist>=3.5
  - pyyaml>=6.0.1
  - scipy>=1.11.4
  - sympy>=1.12
  - tqdm>=4.66
  - traitlets>=5.7.1
  - uv>=0.9
  - pip
  - pip:
      - axe-playwright-python>=0.1.8
      - math-core>=0.9
      - playwright>=1.45
      - python-calamine>=0.11
      - xlwt>=1.3
      - ziamath>=0.13,<0.14
      - --editable .
