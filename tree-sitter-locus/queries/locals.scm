[
  (page) (component) (store) (action) (block) (arrow) (for) (try) (element)
  (workflow) (each_step) (step_block)
] @local.scope

(param name: (identifier) @local.definition)
(parameter name: (identifier) @local.definition)
(variable name: (identifier) @local.definition)
(declaration target: (identifier) @local.definition)
(declaration target: [(array (identifier) @local.definition) (object (identifier) @local.definition)])
(declaration target: (object (pair value: (identifier) @local.definition)))
(for target: (identifier) @local.definition)
(try error: (identifier) @local.definition)
(arrow parameters: [(identifier) @local.definition (parenthesized (identifier) @local.definition)])
(each item: (identifier) @local.definition)
(each_step item: (identifier) @local.definition)
(bound_step name: (identifier) @local.definition)

(_expression/identifier) @local.reference
