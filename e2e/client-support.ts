import * as assert from 'uvu/assert';

/** Asserts that tsc, which printed `output`, found errors on just the lines of the file that have a comment `wrong`. */
export function assertWrongLines(output, file, source) {
  const lines = source.split('\n');
  const found = new Set();
  for (const [error, path, line] of output.matchAll(/^(?:(\S+)\((\d+),\d+\): )?error .*/gm)) {
    assert.is(path, file, error);
    found.add(lines[line - 1]);
  }
  const wrong = lines.filter((line) => line.includes('// wrong'));
  const unexpected = [...found].filter((line) => !wrong.includes(line));
  assert.equal(unexpected, [], `Right code was refused:\n${output}`);
  assert.equal([...found], wrong);
}

/** How each task of a run with `--output-style=static` went: `ran` or `cached`. */
export function tasksOf(output) {
  const headings = [...output.matchAll(/^> nx run (\S+)(.*)$/gm)];
  return Object.fromEntries(headings.map(([, task, note]) => [task, note.includes('cache') ? 'cached' : 'ran']));
}

/** Writes TypeScript into the folder `forms` of the app's output. */
export const FORMS_PLUGIN = `export default {
  name: 'forms',
  each: {
    entity: ({ name, fields }) => ({ name, fields: fields.map((field) => field.name) }),
  },
  collect({ entity }, ctx) {
    const members = entity.map(({ name, fields }) => name + ': ' + JSON.stringify(fields));
    ctx.writeArtifact('forms/fields.ts', 'export const fields = { ' + members.join(', ') + ' } as const;\\n');
    ctx.writeArtifact('forms/index.ts', "export { fields } from './fields.js';\\n");
  },
};
`;
