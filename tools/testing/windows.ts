import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { REPOSITORY } from '../process.ts';
import { Sandbox } from './sandbox.ts';

// Runs the package's own code with Windows' rules for paths, on a drive C: that is a folder here.
// That finds a wrong separator or a missed drive letter. It says nothing of Windows' file system, nor of esbuild there.

const fileSystemOn = (drive: string): string => String.raw`
const [fs, { win32 }] = [require('real:fs'), require('real:path')];
const DRIVE = ${JSON.stringify(drive)};
const onDisk = (path) =>
  typeof path === 'string' ? DRIVE + win32.resolve('C:\\', path).slice(2).replaceAll('\\', '/') : path;
const translated = (name, call) => (...args) => {
  const paths = /^(rename|copyFile)/.test(name) ? 2 : 1;
  const result = call(...args.map((arg, at) => (at < paths ? onDisk(arg) : arg)));
  return name === 'realpathSync' ? win32.resolve('C:\\', result.slice(DRIVE.length)) : result;
};
const allOf = (calls) =>
  Object.fromEntries(Object.entries(calls).map(([name, call]) => [name, typeof call === 'function' ? translated(name, call) : call]));
module.exports = { ...allOf(fs), promises: allOf(fs.promises) };
module.exports.realpathSync.native = module.exports.realpathSync;`;

/** Libraries are loaded on first use. Those that handle paths have to come from the bundle, to get the same rules. */
const MODULE = `
const real = require('real:module');
const bundled = {
  cosmiconfig: () => require('cosmiconfig'),
  'cosmiconfig/dist/Explorer.js': () => require('cosmiconfig/dist/Explorer.js'),
  picomatch: () => require('picomatch'),
  tinyglobby: () => require('tinyglobby'),
};
module.exports = { ...real, createRequire: (from) => (name) => bundled[name]?.() ?? real.createRequire(from)(name) };`;

function windowsModules(drive: string): Plugin {
  const contents: Record<string, string> = {
    fs: fileSystemOn(drive),
    'fs/promises': "module.exports = require('fs').promises;",
    module: MODULE,
    path: "module.exports = require('real:path').win32;",
  };
  return {
    name: 'windows',
    setup(bundler) {
      bundler.onResolve({ filter: /^real:/ }, ({ path }) => ({ path: path.replace('real', 'node'), external: true }));
      bundler.onResolve({ filter: /^(node:)?(fs|fs\/promises|module|path)$/ }, ({ path }) => ({
        path: path.replace('node:', ''),
        namespace: 'windows',
      }));
      bundler.onLoad({ filter: /./, namespace: 'windows' }, ({ path }) => ({
        contents: contents[path],
        resolveDir: REPOSITORY,
      }));
    },
  };
}

/** Gives the exports of a module, whose imports start at the repository. `drive` stands for `C:\`. */
export async function loadAsOnWindows(source: string, drive: Sandbox): Promise<unknown> {
  const outfile = new Sandbox().path('windows.cjs');
  await build({
    stdin: { contents: source, resolveDir: REPOSITORY },
    outfile,
    bundle: true,
    platform: 'node',
    external: ['typescript'],
    define: {
      'process.platform': '"win32"',
      'import.meta.url': JSON.stringify(`file://${join(REPOSITORY, 'dist/index.cjs')}`),
    },
    plugins: [windowsModules(drive.root)],
  });
  return createRequire(import.meta.url)(outfile);
}
