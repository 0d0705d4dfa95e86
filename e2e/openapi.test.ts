// openapi.json, as the tools that teams use with such a file read it.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { REPOSITORY } from '../tools/process.ts';
import { installPrograms } from '../tools/testing/installed-workspace.ts';
import { wordsOf } from '../tools/testing/sandbox.ts';
import { assertWrongLines } from './client-support.ts';
import { fixture, project } from './support.ts';

const programs = installPrograms(['@redocly/cli@2', 'openapi-typescript@7', 'typescript@5']);
const OFFLINE = { REDOCLY_TELEMETRY: 'off', REDOCLY_SUPPRESS_UPDATE_NOTICE: 'true' };
const WEBHOOK =
  'action noted() { } workflow Paid { trigger { on:webhook(secret: PAID_SECRET) } steps { run noted() } }';

const APPS = {
  'relations, uploads and a webhook': `${fixture('client.locus')}\n${WEBHOOK}`,
  'every type, and awkward names': fixture('api.locus'),
  'one entity with a key of its own': 'database { entity Tag { label: String @id } }',
  'only a page': 'page Home { }',
};

for (const [name, source] of Object.entries(APPS))
  test(`Redocly's default rules pass an app with ${name}`, () => {
    const app = project(source);
    app.build();
    const { stdout, status } = app.run(
      `${programs}/redocly`,
      wordsOf('lint generated/openapi.json --format json'),
      OFFLINE,
    );
    // The compiler cannot know the licence of an API.
    assert.equal(
      JSON.parse(stdout).problems.map(
        ({ severity, ruleId, location }) => `${severity} ${ruleId} ${location[0].pointer}`,
      ),
      ['warn info-license #/info'],
    );
    assert.is(status, 0);
  });

test('the types that openapi-typescript makes take right requests, and refuse wrong ones', () => {
  const source = fixture('openapi-types.txt');
  const app = project(fixture('client.locus'), { 'use.ts': source });
  app.build();
  app.must(`${programs}/openapi-typescript`, wordsOf('generated/openapi.json --output api.d.ts'), OFFLINE);
  const tsc = `${REPOSITORY}node_modules/typescript-native/bin/tsc`;
  const { output } = app.run(process.execPath, [tsc, ...wordsOf('--strict --noEmit --pretty false use.ts')]);
  assertWrongLines(output, 'use.ts', source);
});

test.run();
