import { randomBytes } from 'node:crypto';
import { appendFileSync } from 'node:fs';
import { Sandbox } from '../testing/sandbox.ts';
import { measure, ratio, type Case } from './measure.ts';
import { range } from './workload.ts';

const HOOKED =
  "export default { assets: { fingerprint: true }, plugins: [{ name: 'same', files: () => ({ transform: (_, text) => text }) }] };";

function cold(sandbox: Sandbox): Case {
  return {
    prepare: () => ['generated', '.locus'].forEach((folder) => sandbox.discard(folder)),
    run: (env) => sandbox.locus('build', env),
  };
}

export function benchAssets(): void {
  console.log('10,000 static files of 1 to 16 KB, in 100 folders');
  const files = range(10_000).map((n) => [`public/d${n % 100}/f${n}.bin`, randomBytes(1024 * (1 + (n % 16)))] as const);
  const many = new Sandbox({ 'home.locus': 'page Home { }', ...Object.fromEntries(files) });
  const times = measure({
    'cp -r': { prepare: () => many.discard('copy'), run: (env) => many.run('cp', ['-r', 'public', 'copy'], env) },
    cold: cold(many),
    unchanged: { run: (env) => many.locus('build', env) },
  });
  ratio('cold / cp -r', times.cold, times['cp -r']);

  console.log('One file of 500 MB');
  const large = new Sandbox({ 'home.locus': 'page Home { }', 'public/film.bin': '' });
  const block = randomBytes(1e6);
  for (const _ of range(500)) appendFileSync(large.path('public/film.bin'), block);
  const withConfiguration = (text: string | undefined): Case => ({
    ...cold(large),
    rounds: 1,
    prepare() {
      for (const path of ['generated', '.locus', 'locus.plugins.js']) large.remove(path);
      if (text !== undefined) large.write({ 'locus.plugins.js': text });
    },
  });
  measure({ copied: withConfiguration(undefined), 'with a hook and fingerprints': withConfiguration(HOOKED) });
}
