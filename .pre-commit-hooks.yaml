# Both hooks take their files from [tool.specc] in pyproject.toml. See docs/ci.md.
- id: specc-compile
  name: specc compile
  description: Regenerate the samplers that are stale.
  entry: specc compile
  language: python
  pass_filenames: false
  always_run: true

- id: specc-check
  name: specc compile --check
  description: Fail if a sampler is stale, and change nothing.
  entry: specc compile --check
  language: python
  pass_filenames: false
  always_run: true
