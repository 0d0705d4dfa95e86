// Commands that people know from other tools or from the reference compiler, and that no spelling would lead from.

const COMMAND_FOR = new Map(
  Object.entries({
    new: ['init', 'create'],
    dev: ['serve', 'start', 'run'],
    'build --watch': ['watch'],
    check: ['lint', 'validate'],
    format: ['fmt'],
    scaffold: ['generate', 'g', 'add'],
    'db migrate': ['migrate', 'db push'],
    'db dump': ['dump', 'backup', 'db backup', 'db export'],
    'db restore': ['restore', 'db import', 'db load'],
  }).flatMap(([command, words]) => words.map((word) => [word, command])),
);

const IN_PLACE_OF = new Map([
  ['deploy', "'locus bundle' writes dist, which runs wherever Node does."],
  ['db studio', 'To look at the data, use the API, or any PostgreSQL client with DATABASE_URL.'],
  ['ui:ast', "A plugin's onFileParsed hook gets each file's AST."],
]);

/** It starts with a space, as `didYouMean` does. */
export function hintFor(typed: string): string | undefined {
  const command = COMMAND_FOR.get(typed);
  const hint = command === undefined ? IN_PLACE_OF.get(typed) : `Did you mean '${command}'?`;
  return hint && ` ${hint}`;
}
