; Where two patterns match a node, the later one wins.

(identifier) @variable

; Literals

[(string) (attribute_string) (template) (bare_text) (command_arguments)] @string
[(regex) (mime_type) (color)] @string.special
[(number) (quantity) (dimension)] @number
[(boolean) (null)] @constant.builtin
[(comment) (markup_comment)] @comment

; Declarations

(type name: (identifier) @type)
((type name: (identifier) @type.builtin)
  (#match? @type.builtin "^(String|Text|Integer|BigInt|Float|Decimal|Boolean|DateTime|Json|UUID|Email|URL|slot)$"))
(type_alias name: (identifier) @type)
(entity name: (identifier) @type)
(event entity: (identifier) @type)
(page name: (identifier) @constructor)
(component name: (identifier) @constructor)
(store name: (identifier) @constructor)
(workflow name: (identifier) @constructor)
(upload name: (identifier) @constructor)
(action name: (identifier) @function)
(param name: (identifier) @variable.parameter)
(parameter name: (identifier) @variable.parameter)

(field name: (identifier) @property)
(relation name: (identifier) @property)
(property name: (identifier) @property)
(token name: (identifier) @property)
(token_group name: (identifier) @property)
(upload_field name: (identifier) @property)
(upload_option name: (identifier) @property)
(annotation_name) @attribute
(legacy_annotation name: (identifier) @attribute)
(relation_option value: (identifier) @constant)
(event name: (identifier) @constant)

; Code

(pair key: (identifier) @property)
(named_argument name: (identifier) @property)
(member property: (identifier) @property)
(call callee: (identifier) @function)
(call callee: (member property: (identifier) @function))
((call callee: (identifier) @function.builtin)
  (#match? @function.builtin "^(find|findOne|create|update|delete|log|redirect|asset)$"))
(new callee: (path (identifier) @constructor))
(run_step action: (path (identifier) @function .))
(recovery (path (identifier) @function .))
(plugin_step kind: (identifier) @function.builtin)
(builtin_step kind: _ @function.builtin)

; Punctuation

["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["," ";" ":" "." "?."] @punctuation.delimiter
["=" "=>" "..." "?" "|" "++" "--" (optional_marker)] @operator
(binary operator: _ @operator)
(unary operator: _ @operator)
(assignment operator: _ @operator)
(substitution ["${" "}"] @punctuation.special)

; Markup

(element ["<" "</" ">" "/>" (content_start)] @punctuation.bracket)
(element tag: (identifier) @tag)
(element close: (identifier) @tag)
((element tag: (identifier) @constructor) (#match? @constructor "^[A-Z]"))
((element close: (identifier) @constructor) (#match? @constructor "^[A-Z]"))
((element tag: (identifier) @keyword) (#match? @keyword "^(if|elseif|else)$"))
((element close: (identifier) @keyword) (#match? @keyword "^(if|elseif|else)$"))
(attribute_name) @attribute

; Keywords

[
  "import" "type" "database" "entity" "belongs_to" "has_one" "has_many" "on_delete" "inverse" "list" "of" "nullable"
  "page" "component" "store" "state" "param" "action" "on" "load" "unload" "ui" "style_override" "for:each"
  "const" "let" "if" "else" "for" "in" "try" "catch" "finally" "throw" "return"
  "new" "async" "await" "typeof" "instanceof" "not" "and" "or"
  "design_system" "upload" "field" "required"
  "workflow" "trigger" "input" "steps" "retry" "concurrency" "on_error" "on_failure"
  "run" "branch" "condition" "forEach" "parallel" "db_tx"
] @keyword
"Null" @type.builtin
