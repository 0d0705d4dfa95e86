// Generated projects in a workspace without project references, and libraries on their way through a registry.
// The tests run in order.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Checkout } from '../tools/testing/installed-workspace.ts';
import { withRegistry } from '../tools/testing/registry.ts';
import { toml, wordsOf } from '../tools/testing/sandbox.ts';
import { MemberWorkspace } from './member-workspace.ts';

const author = new MemberWorkspace(['js', 'workspace'], ['jest@30', 'ts-jest@29', 'typescript@6'], {
  'tsconfig.base.json': { compilerOptions: { paths: {} } },
});

test('a plugin takes Jest where the workspace has it, and its targets work after a move', () => {
  author.generate('@locus/nx:plugin tools/audit --template generator');
  author.generate('@nx/workspace:move --project audit --destination shared/tools/audit');
  assert.match(author.nx('run-many -t test typecheck --output-style=static'), /Tests: +1 passed/);
  author.generate('@nx/workspace:remove audit');
  author.remove('locus.plugins.js');
});

test('nx release publishes libraries that an app elsewhere installs and imports', () =>
  withRegistry('@acme', (npmrc) => {
    author.generate('@locus/nx:library libs/base --publishable --importPath @acme/base --skipInstall');
    author.generate('@locus/nx:library libs/@acme/orders --publishable');
    author.write({ '.npmrc': npmrc, 'libs/@acme/orders/src/imports.locus': 'import "@acme/base"\n' });
    const refused = author.attempt('release publish --first-release --dry-run');
    assert.is(refused.status, 1);
    assert.match(refused.output, `'@acme/base' would not be installed with this library. Add it to "dependencies"`);

    author.editJson('libs/@acme/orders/package.json', { dependencies: { '@acme/base': '0.1.0' } });
    author.commit();
    for (const setting of ['user.name test', 'user.email test@example.com'])
      author.must('git', wordsOf(`config ${setting}`));
    author.nx('release 1.2.0 --first-release --yes');

    const user = new Checkout(
      {
        '.npmrc': npmrc,
        'package.json': { private: true },
        'Locus.toml': toml('app', 'shop'),
        'main.locus': 'import "@acme/orders"\npage Home { }\n',
      },
      'npm',
    );
    user.manage('install @acme/orders');
    assert.is(user.manifestOf('@acme/base').version, '1.2.0');
    assert.equal(Object.keys(user.snapshot('node_modules/@acme/base')), [
      'Locus.toml',
      'package.json',
      'src/data.locus',
    ]);
    user.build();
    assert.equal(
      user
        .read('generated/prisma/schema.prisma')
        .match(/(?<=^model )\w+/gm)
        .sort(),
      ['AcmeBaseItem', 'AcmeOrdersItem'],
    );
  }));

test('in a terminal, the plugin generator asks for projects until it knows them all', () => {
  const command = 'nx g @locus/nx:plugin tools/asked --template hooks --dry-run';
  const { output } = author.must(
    'sh',
    ['-c', `printf 'bsae\\n1, base\\n' | script -qec '${command}' /dev/null`],
    author.env,
  );
  assert.match(output, /1\. @acme\/orders\s+2\. base/);
  assert.match(output, "There is no Locus project 'bsae'.");
  assert.equal(output.match(/\S*locus\.plugins\.js/g), [
    'libs/@acme/orders/locus.plugins.js',
    'libs/base/locus.plugins.js',
  ]);
});

test('a library with an error is not packed', () => {
  author.replace('libs/base/src/data.locus', 'String', 'Strng');
  const { status, output } = author.run('npm', wordsOf('pack --dry-run'), author.env, 'libs/base');
  assert.is(status, 1);
  assert.match(output, "Unknown type 'Strng'");
});

test.run();
