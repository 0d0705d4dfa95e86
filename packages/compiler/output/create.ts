// Puts one file on the disk, and gives its stamp. A failure leaves no part of the file behind.
import fs from 'node:fs';
import { promisify } from 'node:util';
import { isCopy, type Content, type FileCopy } from './content.ts';
import { stampOf } from './stamps.ts';

const COPY_FLAGS = fs.constants.COPYFILE_EXCL | fs.constants.COPYFILE_FICLONE;
const copyFile = promisify(fs.copyFile);

/** Throws if the source has changed since it was hashed. */
function checkCopy(file: string, { from, stamp }: FileCopy): string {
  try {
    const source = fs.statSync(from);
    if (stampOf(source) !== stamp) throw new Error(`${from} changed while it was being copied`);
    // A copy gets the rights of its source, which are no input.
    if ((source.mode & 0o777) !== 0o644) fs.chmodSync(file, 0o644);
    return stampOf(fs.lstatSync(file));
  } catch (error) {
    fs.rmSync(file, { force: true });
    throw error;
  }
}

/** In Node's pool of threads. */
export async function copyAside(file: string, copy: FileCopy): Promise<string> {
  await copyFile(copy.from, file, COPY_FLAGS);
  return checkCopy(file, copy);
}

export function create(file: string, content: Content): string {
  if (isCopy(content)) {
    fs.copyFileSync(content.from, file, COPY_FLAGS);
    return checkCopy(file, content);
  }
  const descriptor = fs.openSync(file, 'wx');
  try {
    fs.writeFileSync(descriptor, content);
    return stampOf(fs.fstatSync(descriptor));
  } catch (error) {
    fs.rmSync(file, { force: true });
    throw error;
  } finally {
    fs.closeSync(descriptor);
  }
}
