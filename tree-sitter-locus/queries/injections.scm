((css) @injection.content
  (#set! injection.language "css"))

((regex) @injection.content
  (#set! injection.language "regex"))
