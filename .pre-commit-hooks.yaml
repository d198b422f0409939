- id: stepconform-validate
  name: stepconform validate
  description: Checks STEP and IFC files against their schemas. Builds stepconform once, which needs Rust.
  entry: stepconform validate
  args: [--profile=practice]
  language: python
  files: &exchange_files (?i)\.((stp|step|p21|stpnc|ifc)(\.gz|\.zip)?|stpz|ifczip)$
  require_serial: true

- id: stepconform-validate-installed
  name: stepconform validate
  description: Checks STEP and IFC files against their schemas, with the stepconform that is in PATH.
  entry: stepconform validate
  args: [--profile=practice]
  language: system
  files: *exchange_files
  require_serial: true
