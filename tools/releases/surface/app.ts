// What a built app shows: its files, its routes, and what its plugin is given.
import { cpSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Sandbox } from '../../testing/sandbox.ts';
import { Server, eventually } from '../../testing/server.ts';
import type { Installation } from '../installation.ts';
import { setOf, type Facts } from './facts.ts';

interface OpenApi {
  paths: Record<string, Record<string, { responses?: object }>>;
}

const SETTINGS = '[app]\nname = "sample"\npublic = true\n';

/** In order, since some make the records that others ask for. */
const REQUESTS: [line: string, body?: unknown][] = [
  ['GET /healthz'],
  ['GET /readyz'],
  ['GET /'],
  ['GET /index.html'],
  ['GET /about-us'],
  ['GET /posts/live'],
  ['GET /note.txt'],
  ['POST /api/author', { name: 'Ada', email: 'ada@example.com' }],
  ['POST /api/author', { name: 'Bob', email: 'ada@example.com' }],
  ['POST /api/blogPost', { title: 'One', authorId: 1, tags: { create: [{ label: 'new' }] } }],
  ['POST /api/blogPost', {}],
  ['GET /api/blogPost?where={"title":{"contains":"O"}}&orderBy=title&include=tags&skip=0&take=1'],
  ['GET /api/blogPost/1?include=tags'],
  ['HEAD /api/blogPost/1'],
  ['PATCH /api/blogPost/1', { title: 'Two' }],
  ['PUT /api/blogPost/1', { title: 'Three', authorId: 1 }],
  ['DELETE /api/blogPost/1'],
  ['GET /api/blogPost/1'],
  ['DELETE /api/blogPost'],
  ['GET /api/author?orderBy=salary'],
  ['POST /api/uploads/Portrait', {}],
  ['POST /api/webhooks/Relay', {}],
];

/** The wording of a message may improve. */
function withoutMessages(body: unknown): unknown {
  return JSON.parse(
    JSON.stringify(body ?? null, (name, value: unknown) => (name === 'message' ? typeof value : value)),
  );
}

async function describeAnswers(app: Sandbox): Promise<Facts> {
  const server = await Server.start(app, ['dist/server.js']);
  try {
    const answers: Facts = {};
    for (const [line, sent] of REQUESTS) {
      const { status, headers, body } = await server.send(line, sent);
      const type = headers.get('content-type')?.split(';')[0];
      answers[[line, JSON.stringify(sent)].join(' ').trim()] = {
        status,
        type,
        body: withoutMessages(body) ?? undefined,
      };
    }
    await eventually("the plugin's step", () => app.read('calls.jsonl').includes('"step"'));
    return answers;
  } finally {
    await server.stop();
  }
}

function describeOpenApi(app: Sandbox): Facts {
  const { paths } = JSON.parse(app.read('generated/openapi.json')) as OpenApi;
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, { responses }]): [string, Facts][] =>
      responses ? [[`${method.toUpperCase()} ${path}`, setOf(Object.keys(responses))]] : [],
    ),
  );
  return Object.fromEntries(operations);
}

/** The sample's plugin writes a line for each call. The first of each hook counts. */
function describeHooks(app: Sandbox): Facts {
  const calls = app
    .read('calls.jsonl')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line) as [string, unknown]);
  return Object.fromEntries(calls.filter(([hook], index) => calls.findIndex(([other]) => other === hook) === index));
}

export async function describeApp(installation: Installation): Promise<Record<string, Facts>> {
  const app = installation.linkInto(new Sandbox({ 'Locus.toml': SETTINGS }));
  cpSync(fileURLToPath(new URL('../sample', import.meta.url)), app.root, { recursive: true });
  const env = { CALLS_FILE: app.path('calls.jsonl') };
  for (const line of ['db migrate first', 'bundle', 'scaffold probe']) installation.must(app, line, env);
  const answers = await describeAnswers(app);
  // The names of the browser's chunks and of PGlite's files are not Locus's to keep.
  const isStable = (path: string): boolean => !/\/chunks\/|\.(wasm|data)$/.test(path);
  const pathsIn = (folder: string): Facts =>
    setOf(
      Object.keys(app.snapshot(folder))
        .filter(isStable)
        .map((path) => path.replace(/\d{14}/, 'TIME')),
    );
  const written = Object.entries(app.snapshot('generated/probe')).filter(([path]) => path !== 'ast.json');
  return {
    routes: { answers, documented: describeOpenApi(app) },
    outputs: { generated: pathsIn('generated'), dist: pathsIn('dist'), migrations: pathsIn('migrations') },
    hooks: {
      calls: describeHooks(app),
      written: { ...Object.fromEntries(written), note: app.read('generated/public/note.txt') },
      presetScript: JSON.parse(app.read('preset.json')) as Facts,
    },
    ast: JSON.parse(app.read('generated/probe/ast.json')) as Facts,
  };
}
