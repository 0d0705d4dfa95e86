// What `bin/locus.js` runs.
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { compileBundle } from './compile-cache.ts';

type Bundle = (require: NodeJS.Require, module: { exports: object }, filename: string) => void;

const filename = fileURLToPath(new URL('cli.cjs', import.meta.url));
(compileBundle(filename).runInThisContext() as Bundle)(createRequire(filename), { exports: {} }, filename);
