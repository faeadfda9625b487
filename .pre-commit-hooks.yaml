- id: urnkit
  name: urnkit lint
  description: Report URNs that are malformed, misspelt or against their namespace's rules.
  entry: urnkit lint
  language: python
  types: [text]  # A binary file that is named to it is an error.
  require_serial: true  # so that an unregistered NID is reported once
