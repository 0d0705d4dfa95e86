import { error, mergeError, parseError, warning } from './rule.ts';

export const SOURCE_RULES = {
  syntax: parseError(
    'The text does not follow the grammar. The message says what could have stood at that place.',
    'database { entity Tag { label String } }',
    'database { entity Tag { label: String } }',
  ),
  'invalid-encoding': parseError('A source file is not text. Sources are UTF-8, or UTF-16 with a byte-order mark.'),
  'old-spelling': parseError(
    "A keyword has its earlier spelling. 'on_load' is now 'on load', and 'style: override' is 'style_override'.",
    'page Start { on_load { log("ready") } }',
    'page Start { on load { log("ready") } }',
  ),
  'mismatched-tag': parseError(
    'An element is not closed by its own tag. Only void elements such as <br> and <input> close themselves.',
    'page Start { ui { <p>Hello</div> } }',
    'page Start { ui { <p>Hello</p> } }',
  ),
  'too-deep': parseError(
    'Code is nested more deeply than the limit. Each link of a chain of operators, calls or aliases counts as a level.',
  ),
  'too-large': parseError(
    'A file, a name, a workflow or a list of parameters is over its limit, which the message states.',
  ),
  'too-many-problems': warning('There are more errors or warnings than a build reports. The rest are left out.'),
  'duplicate-declaration': mergeError(
    'Two declarations of one kind have the same name. A project and its libraries share one namespace for each kind.',
    'page Start { }\npage Start { }',
    'page Start { }\npage Finish { }',
  ),
  'duplicate-member': error(
    'A name or a setting appears twice in one block.',
    'database { entity Tag { label: String  label: Text } }',
    'database { entity Tag { label: String  notes: Text } }',
  ),
  'name-collision': error(
    'Two different names would end up as one. Names that differ only in case, for example, are one file on Windows and macOS.',
    'page SignIn { }\npage Signin { }',
    'page SignIn { }\npage SignUp { }',
  ),
  'reserved-name': error(
    'A name cannot be used here, because it already has a meaning.',
    'database { entity String { } }',
    'database { entity Phrase { } }',
  ),
  naming: warning(
    "A declaration's name is not PascalCase. It works all the same.",
    'page sign_in { }',
    'page SignIn { }',
  ),
  'unknown-setting': error(
    'A block has a setting that it does not know.',
    'page Admin(gaurd: owner) { }',
    'page Admin(guard: owner) { }',
  ),
  'invalid-setting': error(
    "A setting's value is of the wrong kind, or out of range.",
    'upload Scan { field file maxSize: big mime: [image/*] }',
    'upload Scan { field file maxSize: 2MB mime: [image/*] }',
  ),
  'missing-setting': error(
    'A block lacks a setting that it needs.',
    'upload Scan { field file maxSize: 2MB }',
    'upload Scan { field file maxSize: 2MB mime: [image/*] }',
  ),
  'unsafe-path': error(
    'A path leads out of the project. Write it relative to the project, without "..".',
    'upload Scan { field file mime: [image/*] store path: "../scans" naming: hash }',
    'upload Scan { field file mime: [image/*] store path: "scans" naming: hash }',
  ),
};
