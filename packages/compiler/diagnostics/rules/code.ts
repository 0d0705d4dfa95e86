import { error, warning } from './rule.ts';

export const CODE_RULES = {
  'unknown-identifier': error(
    "A name is not declared, built in, or one of JavaScript's standard globals.",
    'page Tally { state { total: Integer = 0 } ui { <p>{totl}</p> } }',
    'page Tally { state { total: Integer = 0 } ui { <p>{total}</p> } }',
  ),
  'unknown-asset': error("'asset' names a file that is neither in the project's public folder nor made by a pipeline."),
  'unknown-field': error(
    'An entity, a store, a list or a string has no member of this name.',
    'database { entity Book { title: String } }\naction first() { return find(Book)[0].titel }',
    'database { entity Book { title: String } }\naction first() { return find(Book)[0].title }',
  ),
  'unknown-action': error(
    'No action has this name.',
    'action tidy() { }\nworkflow Nightly { trigger { manual } steps { run tidyUp() } }',
    'action tidy() { }\nworkflow Nightly { trigger { manual } steps { run tidy() } }',
  ),
  'unknown-parameter': error(
    'An action or a component is given something that it has no parameter or slot for.',
    'component Badge { param label: String? }\npage Start { ui { <Badge lable="new" /> } }',
    'component Badge { param label: String? }\npage Start { ui { <Badge label="new" /> } }',
  ),
  'missing-parameter': error(
    "A parameter gets no value. One that may be left out has '?' after its type, or a default.",
    'component Badge { param label: String }\npage Start { ui { <Badge /> } }',
    'component Badge { param label: String = "new" }\npage Start { ui { <Badge /> } }',
  ),
  'missing-field': warning(
    "A 'create' leaves out a field that has no default, so it will be refused when it runs.",
    'database { entity Book { title: String } }\naction seed() { create(Book, { }) }',
    'database { entity Book { title: String } }\naction seed() { create(Book, { title: "Emma" }) }',
  ),
  'refused-value': warning(
    "A 'create' or an 'update' has a value that will be refused when it runs.",
    'database { entity Book { state: String @enum("in", "out") } }\naction seed() { create(Book, { state: "lent" }) }',
    'database { entity Book { state: String @enum("in", "out") } }\naction seed() { create(Book, { state: "out" }) }',
  ),
  'likely-slip': warning(
    'Code runs, but hardly as it was meant: a condition assigns, a list stands for a record, or a name is not known.',
    'store Cart { size: 0  action empty() { if (size = 0) { log("empty") } } }',
    'store Cart { size: 0  action empty() { if (size == 0) { log("empty") } } }',
  ),
  'type-mismatch': error(
    'A literal does not fit the declared type.',
    'store Cart { size: Integer = "0" }',
    'store Cart { size: Integer = 0 }',
  ),
  'invalid-assignment': error(
    "Something that cannot change is assigned to. State, 'let' names and members of objects can change.",
    'action sum() { const total = 0  total += 1 }',
    'action sum() { let total = 0  total += 1 }',
  ),
  'invalid-call': error(
    'A call has the wrong arguments, or calls something that is not a function.',
    'database { entity Book { } }\naction all() { return find() }',
    'database { entity Book { } }\naction all() { return find(Book) }',
  ),
  'invalid-regex': error(
    'A regular expression is not valid JavaScript.',
    'action digits(text) { return /(\\d+/.test(text) }',
    'action digits(text) { return /(\\d+)/.test(text) }',
  ),
  'used-before-bound': error(
    'A name is used before it has a value.',
    'action area() { const size = side * side  const side = 3 }',
    'action area() { const side = 3  const size = side * side }',
  ),
  'misplaced-wait': error(
    "Code waits for the database or a promise where a value is needed at once. Load the value in 'on load' or in an action.",
    'database { entity Book { } }\npage Shelf { state { books: Book[] = find(Book) } }',
    'database { entity Book { } }\npage Shelf { state { books: Book[] } on load { books = find(Book) } }',
  ),
  'server-action': error(
    'Code in the browser calls a top-level action. Those run on the server only, from workflows and from each other.',
    'action audit() { }\npage Start { on load { audit() } }',
    'page Start { action audit() { } on load { audit() } }',
  ),
  'ui-state-in-workflow': error(
    'Code on the server uses state, a store or the browser, directly or through an action that it calls.',
    'page Tally { state { total: Integer = 0 } action bump() { total += 1 } }\nworkflow Nightly { trigger { manual } steps { run bump() } }',
    'page Tally { action bump() { log("bumped") } }\nworkflow Nightly { trigger { manual } steps { run bump() } }',
  ),
  'no-effect': warning(
    'A statement computes a value and drops it.',
    'store Cart { open: false  action show() { open == true } }',
    'store Cart { open: false  action show() { open = true } }',
  ),
};
