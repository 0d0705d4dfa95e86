import { BUILT_IN_STEPS } from '../compiler/check/index.ts';
import { snakeCase, withoutScope, type Files } from './names.ts';
import type { TestStyle } from './test-runners.ts';

export const PLUGIN_ENTRY = 'src/index.ts';

export type PluginTemplate = 'hooks' | 'generator' | 'step';

interface Template {
  /** The members of the plugin, after its name. */
  members: string;
  tests: string;
}

const POST = 'database { entity Post { title: String } }';

function hooks(name: string, { contains }: TestStyle): Template {
  return {
    members: `  // A rebuild calls this only for the entities that have changed, so keep no state between calls.
  each: {
    entity(entity, ctx) {
      if (entity.fields.length + entity.relations.length === 0) {
        ctx.addWarning(\`'\${entity.name}' has no fields.\`, entity);
      }
    },
  },

  // A rebuild calls this when a file has come or gone, or when one that it has read has changed.
  onAfterGenerate(result, ctx) {
    const files = Object.keys(result.artifacts).sort();
    ctx.writeArtifact('${name}/files.json', \`\${JSON.stringify(files, null, 2)}\\n\`);
  },`,
    tests: `test('lists the generated files', async () => {
  const { artifacts } = await build('${POST}');
  ${contains(`String(artifacts['${name}/files.json'])`, "'routes/post.ts'")}
});

test('warns about an empty entity', async () => {
  const { warnings } = await build('database { entity Post { } }');
  ${contains('warnings.map(({ message }) => message).join()', `"'Post' has no fields."`)}
});`,
  };
}

function generator(name: string, { contains }: TestStyle): Template {
  return {
    members: `  // A rebuild calls this only for the entities that have changed, so keep no state between calls.
  each: {
    entity({ name, fields }) {
      return \`## \${name}\\n\\n\${fields.map((field) => \`- \${field.name}\\n\`).join('')}\`;
    },
  },

  // Gets what 'each' has returned for all entities, whenever one of those results differs.
  collect(results, ctx) {
    ctx.writeArtifact('${name}/entities.md', results.entity.join('\\n'));
  },`,
    tests: `test('describes each entity', async () => {
  const { artifacts } = await build('${POST}');
  ${contains(`String(artifacts['${name}/entities.md'])`, "'## Post\\n\\n- title\\n'")}
});`,
  };
}

function step(name: string, { contains, equals }: TestStyle): Template {
  const word = snakeCase(withoutScope(name), 'step');
  const kind = [...BUILT_IN_STEPS, 'const', 'else'].includes(word) ? `${word}_step` : word;
  return {
    members: `  // In a workflow: ${kind} { message: "Hello" }
  registerWorkflowStepKinds: () => [
    {
      kind: '${kind}',
      schema: {
        type: 'object',
        properties: { message: { type: 'string' } },
        required: ['message'],
        additionalProperties: false,
      },
      run(step, { ctx }) {
        ctx.log(step.fields['message']);
        return { delivered: true };
      },
    },
  ],`,
    tests: `const workflow = (step: string): string => \`workflow Greet { trigger { manual } steps { \${step} } }\`;

test('accepts its step', async () => {
  const { errors } = await build(workflow('${kind} { message: "Hello" }'));
  ${equals('errors', '[]')}
});

test('needs a message', async () => {
  const { errors } = await build(workflow('${kind} { }'));
  ${contains('errors.map(({ message }) => message).join()', `"needs the field 'message'"`)}
});`,
  };
}

const TEMPLATES: Record<PluginTemplate, (name: string, style: TestStyle) => Template> = { hooks, generator, step };

export function pluginFiles(name: string, template: PluginTemplate, style: TestStyle): Files {
  const { members, tests } = TEMPLATES[template](name, style);
  return {
    [PLUGIN_ENTRY]: `import { definePlugin } from '@locus/nx';

export default definePlugin({
  name: '${name}',

${members}
});
`,
    'test/plugin.test.ts': `import { compile } from '@locus/nx/testing';
${style.imports}import plugin from '../src/index.ts';

const build = (source: string) => compile({ files: { 'main.locus': source }, plugins: [plugin] });

${tests}
${style.end}`,
  };
}
