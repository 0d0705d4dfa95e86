// Keeps a bundle's bytecode between runs. Node's own cache needs version 22, and holds no inner functions.
import { lstatSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { crc32 } from 'node:zlib';
import { attempt } from '../compiler/base/index.ts';
import { BUILD_ID } from '../compiler/cache/index.ts';

/** Undefined unless only this user can write there, since what it holds is run. */
function privateFolder(): string | undefined {
  const user = process.getuid?.();
  const folder = join(tmpdir(), `locus-compile-cache-${user ?? 'user'}`);
  if (!lstatSync(folder, { throwIfNoEntry: false })) mkdirSync(folder, { mode: 0o700 });
  const stats = lstatSync(folder);
  const isOwn = user === undefined || (stats.uid === user && (stats.mode & 0o077) === 0);
  return stats.isDirectory() && isOwn ? folder : undefined;
}

/** V8 checks only the source's length, and crashes on damaged bytecode. */
function sealOf(source: Buffer, bytecode: Buffer): string {
  return `${BUILD_ID} ${crc32(bytecode, crc32(source))}\n`;
}

function readBytecode(file: string, source: Buffer): Buffer | undefined {
  const stored = readFileSync(file);
  const start = stored.indexOf('\n') + 1;
  const bytecode = stored.subarray(start);
  return stored.toString('latin1', 0, start) === sealOf(source, bytecode) ? bytecode : undefined;
}

function writeBytecode(file: string, source: Buffer, bytecode: Buffer): void {
  const temporary = `${file}.${process.pid}`;
  try {
    writeFileSync(temporary, Buffer.concat([Buffer.from(sealOf(source, bytecode)), bytecode]));
    renameSync(temporary, file);
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** Compiles a CommonJS bundle into a function of `require`, `module` and `__filename`. */
export function compileBundle(filename: string): Script {
  const source = readFileSync(filename);
  const compile = (cachedData?: Buffer): Script =>
    new Script(`(function (require, module, __filename) {${source.toString()}\n})`, { filename, cachedData });
  const folder = process.env['NODE_DISABLE_COMPILE_CACHE'] ? undefined : attempt(privateFolder);
  if (folder === undefined) return compile();

  // One file for each installation, so an upgrade replaces it.
  const file = join(folder, `${process.version}-${process.arch}-${crc32(filename)}`);
  const bytecode = attempt(() => readBytecode(file, source));
  if (bytecode) {
    const script = compile(bytecode);
    // V8 has other flags now. It would hand out this script again, so the next run makes the new bytecode.
    if (script.cachedDataRejected) attempt(() => rmSync(file));
    return script;
  }
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  setFlagsFromString('--no-lazy');
  const script = compile();
  setFlagsFromString('--lazy');
  attempt(() => writeBytecode(file, source, script.createCachedData()));
  return script;
}
