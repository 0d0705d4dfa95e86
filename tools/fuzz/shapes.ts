// Sources that grow in one direction each, to show work that grows faster than they do.

type Shape = (count: number) => string;

/** Each `#` becomes the number of the copy, and each `§` that of the next. */
export function times(count: number, text: string): string {
  return Array.from({ length: count }, (_, index) =>
    text.replaceAll('#', String(index)).replaceAll('§', String(index + 1)),
  ).join('');
}

const action = (body: string): string => `action it(a) { ${body} }`;
const markup = (content: string): string => `page Home { ui { ${content} } }`;
const entity = (members: string): string => `database { entity Wide { ${members} } }\n`;
const styles = (css: string): string => `component Box { style_override { ${css} } }`;
/** `count` copies of a step, in workflows that stay below their limit. */
const steps = (count: number, step: string, around = (list: string): string => list): string => {
  const list = around(times(Math.min(count, 250), step));
  const flows = Array.from({ length: Math.ceil(count / 250) }, (_, index) => `workflow Flow${index}`);
  return `action it() { }\n${flows.map((head) => `${head} { trigger { manual } steps { ${list} } }\n`).join('')}`;
};
const params = (count: number, text: string): string => times(Math.min(count, 50), text);
const wide = (count: number): string => entity(times(count, 'f#: String? '));

/** Programs without an error. */
export const VALID: Record<string, Shape> = {
  pages: (n) => times(n, 'page P# { ui { <p>#</p> } }\n'),
  'pages on one line': (n) => times(n, 'page P# { ui { <p>#</p> } } '),
  entities: (n) => times(n, 'database { entity E# { a: String } }\n'),
  fields: wide,
  'uses of fields': (n) => wide(n) + action(times(n, 'create(Wide, { f#: "a" })\n')),
  'named arguments of a write': (n) => wide(n) + action(`create(Wide, ${times(n, 'f#: "a", ')})`),
  'uses of an enum': (n) =>
    entity(`a: String @enum(${times(n, '"v#", ')})`) + action(times(n, 'create(Wide, { a: "v#" })\n')),
  'chain of relations': (n) => `database { ${times(n, 'entity E# { next: belongs_to E§ }\n')} entity E${n} { } }`,
  'relations to one entity': (n) =>
    entity(times(n, 'r#: has_many E# ')) + `database { ${times(n, 'entity E# { }\n')} }`,
  'relations between two entities': (n) =>
    entity(times(n, 'r#: has_many Other inverse: s#\n')) +
    `database { entity Other { ${times(n, 's#: belongs_to Wide\n')} } }`,
  'relations without an inverse': (n) =>
    entity(times(n, 'r#: has_many Other\n')) + `database { entity Other { ${times(n, 's#: belongs_to Wide\n')} } }`,
  'one-sided relations': (n) => entity(times(n, 'r#: has_many Other\n')) + 'database { entity Other { } }',
  aliases: (n) => times(n, 'type T# = U#\ntype U# = String\n') + entity(times(n, 'f#: T# ')),
  'chain of components': (n) => `${times(n, 'component C# { ui { <C§ /> } }\n')}component C${n} { }`,
  'chain of actions': (n) => `${times(n, 'action a#() { a§() }\n')}action a${n}() { await 1 }`,
  'actions of a page': (n) => `page Home { ${times(n, 'action a#() { a§() }\n')}action a${n}() { await 1 } }`,
  setters: (n) => `page Home { state { ${times(n, 's#: 0 ')} } action it() { ${times(n, 'setS#(1)\n')} } }`,
  'members of a store': (n) =>
    `store Kept { ${times(n, 's#: 0 action a#() { }\n')} } ${markup(times(n, '<a on:click={Kept.a#}>{Kept.s#}</a>'))}`,
  stores: (n) => times(n, 'store S# { a: 0 }\n') + markup(times(n, '{S#.a}')),
  'uses of a wide component': (n) =>
    `component Box { ${params(n, 'param p#: String?\n')} } ${markup(times(n, '<Box p0="a" />'))}`,
  slots: (n) =>
    `component Box { ui { ${times(n, '<slot name="s#" />')} } } ${markup(`<Box>${times(n, '<p slot="s#" />')}</Box>`)}`,
  'calls of a wide action': (n) => `action wide(${params(n, 'p#, ')}) { } ${action(times(n, 'wide(p0: #)\n'))}`,
  statements: (n) => action(times(n, 'const c# = a + #\n')),
  'items of a list': (n) => action(`return [${times(n, '#, ')}]`),
  'names in a pattern': (n) => action(`const { ${times(n, 'k#, ')} } = a`),
  substitutions: (n) => action(`return \`${times(n, '${a} ')}\``),
  elements: (n) => markup(times(n, '<p>#</p>')),
  'children of a loop': (n) => markup(`<for:each={x in [1]}>${times(n, '<br>{x}')}</for:each>`),
  attributes: (n) => markup(`<p ${times(n, 'data-a#="b" ')}/>`),
  branches: (n) => markup(`<if condition={1}>a</if>${times(n, '<elseif condition={#}>b</elseif>')}`),
  words: (n) => markup(`<p>${times(n, 'word &amp; ')}</p>`),
  'lines of text': (n) => markup(`<pre>${times(n, 'a line\n')}</pre>`),
  comments: (n) => times(n, '// a comment\n') + action(times(n, '/* # */ ')),
  'comments in markup': (n) => markup(times(n, '<!-- # --> a\n// b\n')),
  spaces: (n) => markup(`<p>a${' '.repeat(n * 20)}b</p>`) + action(`a(${' '.repeat(n * 20)})${'\n'.repeat(n * 20)}`),
  separators: (n) => action(';'.repeat(n * 10)),
  'long string': (n) => action(`return "${'ab\\n'.repeat(n * 10)}"`),
  'long number': (n) => action(`return ${'9'.repeat(n * 20)}n`),
  'long route': (n) => `page Home(route: "${times(n, '/:p#')}") { }`,
  styles: (n) => styles(times(n, '.c# { color: red }\nmargin: #px;\n')),
  'space in styles': (n) => styles(`a: b${'\n'.repeat(n * 20)}c; d: ${'url( '.repeat(n * 4)}`),
  tokens: (n) =>
    `design_system { spacing { ${times(n, 't#: 1 ')} } colors { ${times(n, 'theme# { a: "\\x2336f" } ')} } }`,
  steps: (n) => steps(n, 'const s# = run it()\n'),
  'mails after bound steps': (n) => steps(n, 'const s# = run it()\nsend_email { to: "a@b.c", subject: "s" }\n'),
  'parallel steps': (n) => steps(n, 'const s# = run it()\n', (list) => `parallel { ${list} }`),
  'steps that name actions': (n) => `store Kept { ${times(n, 'action a#() { }\n')} } ${steps(n, 'run a#()\n')}`,
  workflows: (n) => `action it() { }\n${times(n, 'workflow W# { trigger { manual } steps { run it() } }\n')}`,
  'fields of an upload': (n) => `upload Scan { ${times(n, 'field f# mime: [image/png]\n')} }`,
  'unknown annotations': (n) => entity(`a: String ${times(n, '@odd# ')}`),
};

/** Programs that parse, with as many errors as they have parts. */
export const WRONG: Record<string, Shape> = {
  'unknown names': (n) => action(times(n, 'const known# = knwon#; ')),
  'unknown types': (n) => times(n, 'type Known# = String\n') + entity(times(n, 'f#: Knwon# ')),
  'unknown components': (n) => times(n, 'component Known# { ui { <Knwon# /> } }\n'),
  'unknown fields': (n) => wide(n) + action(times(n, 'find(Wide, where: { g#: 1 })\n')),
  'unknown members of a store': (n) => `store Kept { ${times(n, 's#: 0 ')} } ${markup(times(n, '{Kept.t#}'))}`,
  'unknown parameters': (n) =>
    `component Box { ${params(n, 'param p#\n')} } ${markup(`<Box ${times(n, 'q#="a" ')}/>`)}`,
  'unknown arguments': (n) => `action wide(${params(n, 'p#, ')}) { } ${action(times(n, 'wide(q#: 1)\n'))}`,
  'unknown values of an enum': (n) =>
    entity(`a: String @enum(${times(n, '"v#", ')})`) + action(times(n, 'create(Wide, { a: "w#" })\n')),
  'unknown imports': (n) => times(n, 'import "nowhere#"\n'),
  'long unknown import': (n) => `import "${'a'.repeat(n * 10)}"`,
  'long unknown name': (n) => action(`const ${'a'.repeat(n * 10)} = ${'b'.repeat(n * 10)}`),
  'long name with many members': (n) =>
    `component ${'A'.repeat(n * 10)} { style_override { ${times(n, 'a: b; .c# { a: b } ')} } }`,
  'long group of tokens': (n) => `design_system { spacing { "${'g'.repeat(n * 10)}" { ${times(n, 't#: 1 ')} } } }`,
  'groups of tokens': (n) => `design_system { spacing { ${'g { '.repeat(n)}a: 1${' }'.repeat(n)} } }`,
  'long workflow': (n) =>
    `action it() { } workflow Flow { trigger { manual } steps { ${times(n, 'const s# = run it()\n')} } }`,
  'missing fields': (n) => entity(times(n, 'f#: String ')) + action(times(n, 'create(Wide, { })\n')),
  'missing parameters': (n) => `component Box { ${params(n, 'param p#: String\n')} } ${markup(times(n, '<Box />'))}`,
  'missing arguments': (n) => `action wide(${params(n, 'p#: String, ')}) { } ${action(times(n, 'wide()\n'))}`,
  'duplicate relations': (n) => entity(times(n, 'r: has_many Other\n')) + 'database { entity Other { } }',
  'duplicate annotations': (n) => entity(`a: Integer ${times(n, '@max(#) ')}`),
  duplicates: (n) => times(n, 'page Home { }\n'),
  'ambiguous actions': (n) => times(n, 'store S# { action go() { } }\n') + steps(n, 'run go()\n'),
  'cycle of aliases': (n) => `${times(n, 'type T# = T§\n')}type T${n} = T0`,
  'cycles of components': (n) => `${times(n, 'component C# { ui { <C§ /><C0 /> } }\n')}component C${n} { }`,
  'wrong styles': (n) => styles(times(n, 'wrong #;\n')),
  triggers: (n) => `workflow Flow { trigger { ${times(n, 'on:webhook(secret: S#) ')} } steps { } }`,
  'mismatched tags': (n) => markup(times(n, '<p></b>')),
};

/** Text that does not parse. */
export const BROKEN: Record<string, Shape> = {
  'broken declarations': (n) => times(n, 'page P# { state { a: } }\n'),
  'open declarations': (n) => times(n, 'page P# {\n'),
  'open markup': (n) => times(n, 'page P# { ui { <p>\n'),
  'broken fields': (n) => entity(times(n, 'f# String\n')),
  'broken statements': (n) => action(times(n, 'const = #\n')),
  prose: (n) => times(n, 'This is no program at all. '),
  'stray characters': (n) => '\\§'.repeat(n * 5),
  'closing braces': (n) => '} '.repeat(n * 5),
  'open brackets': (n) => action('(['.repeat(n * 5)),
  'open elements': (n) => markup('<p>'.repeat(n * 5)),
  'open comments': (n) => action('/* '.repeat(n * 5)),
  'declarations with an open comment': (n) => times(n, `page P# { /* ${'word '.repeat(10)}\n`),
  'declarations with an open template': (n) => times(n, 'action a#() { `\n'),
  'open styles': (n) => times(n, 'component C# { style_override { a { ) } '),
  'open comments in markup': (n) => markup('<!-- '.repeat(n * 5)),
  'open strings': (n) => action('\\"'.repeat(n * 5)),
  'open regular expressions': (n) => action('a = /['.repeat(n * 3)),
  'open templates': (n) => action('`${'.repeat(n * 5)),
  'space before an error': (n) => `${' \n'.repeat(n * 20)}?`,
};

/** Each is nested `count` levels or more. */
export const DEEP: Record<string, Shape> = {
  parentheses: (n) => action(`return ${'('.repeat(n)}1${')'.repeat(n)}`),
  lists: (n) => `store Kept { a: ${'['.repeat(n)}1${']'.repeat(n)} }`,
  blocks: (n) => action(`${'{'.repeat(n)}${'}'.repeat(n)}`),
  operators: (n) => action(`return a${' + a'.repeat(n)}`),
  signs: (n) => action(`return ${'!'.repeat(n)}a`),
  ternaries: (n) => action(`return ${'a ? 1 : '.repeat(n)}2`),
  'else if': (n) => action(`${'if a { } else '.repeat(n)}{ }`),
  calls: (n) => action(`a${'(1)'.repeat(n)}`),
  members: (n) => action(`return a${'.b'.repeat(n)}`),
  arrows: (n) => action(`return ${'b => '.repeat(n)}1`),
  'nested elements': (n) => markup(`${'<b>'.repeat(n)}a${'</b>'.repeat(n)}`),
  'loops on one element': (n) => markup(`<p ${times(n, 'for:each={x# in [1]} ')}/>`),
  'path of a constructor': (n) => action(`return new a${'.b'.repeat(n)}()`),
  'chain of aliases': (n) => `${times(n, 'type T# = T§\n')}type T${n} = String`,
  'groups of styles': (n) => styles(`${'@media print { '.repeat(n)}a: b${' }'.repeat(n)}`),
};
