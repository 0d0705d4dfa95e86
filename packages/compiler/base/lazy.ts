import { createRequire } from 'node:module';
import { unobserved } from './read-scope.ts';

interface Libraries {
  '@babel/generator': typeof import('@babel/generator');
  '@babel/parser': typeof import('@babel/parser');
  '@babel/traverse': typeof import('@babel/traverse');
  '@jridgewell/remapping': typeof import('@jridgewell/remapping').default;
  ajv: typeof import('ajv');
  'ajv/dist/2020.js': typeof import('ajv/dist/2020.js');
  browserslist: typeof import('browserslist');
  cosmiconfig: typeof import('cosmiconfig');
  'css-tree': typeof import('css-tree');
  dotenv: typeof import('dotenv');
  'dotenv-expand': typeof import('dotenv-expand');
  'entities/decode': typeof import('entities/decode');
  esbuild: typeof import('esbuild');
  'fastest-levenshtein': typeof import('fastest-levenshtein');
  ignore: typeof import('ignore');
  json5: typeof import('json5');
  'jsonc-parser': typeof import('jsonc-parser');
  'node-html-parser': typeof import('node-html-parser');
  picomatch: typeof import('picomatch');
  'resolve.exports': typeof import('resolve.exports');
  tinyglobby: typeof import('tinyglobby');
  yaml: typeof import('yaml');
  zod: typeof import('zod');
}

const load = createRequire(import.meta.url);

/**
 * Loads a copy that only the compiler has. esbuild keeps one process for all its callers, so a plugin that shared the
 * compiler's copy would use a process without being seen to start one.
 */
function loadApart(name: string): unknown {
  const path = load.resolve(name);
  const ownKey = `${path}?locus`;
  if (!load.cache[ownKey]) {
    const others = load.cache[path];
    delete load.cache[path];
    try {
      load(path);
      load.cache[ownKey] = load.cache[path];
    } finally {
      if (others) load.cache[path] = others;
      else delete load.cache[path];
    }
  }
  return load.cache[ownKey]?.exports;
}

/** Loads a library where it is first needed, because start-up is paid by every build. */
export function library<Name extends keyof Libraries>(name: Name): Libraries[Name] {
  return unobserved(() => (name === 'esbuild' ? loadApart(name) : load(name)) as Libraries[Name]);
}
