// Each function of node:fs in Node 20, 22 and 24, by what it lets plugin code learn or change. A name stands for the
// function with a callback, the synchronous one and the one that gives a promise. A test fails for one that is not here.

/** By what they learn of their first argument. */
export const READING = {
  content: ['readFile', 'createReadStream', 'openAsBlob', 'open', 'copyFile', 'link'],
  entry: ['exists', 'access', 'readlink', 'realpath', 'statfs'],
  stat: ['stat', 'lstat'],
  listing: ['readdir', 'opendir'],
  everything: ['cp', 'rename'],
  matches: ['glob'],
};

export const WRITING = {
  first: ['writeFile', 'appendFile', 'createWriteStream', 'truncate', 'rm', 'rmdir', 'unlink'],
  /** These leave the content of their first argument alone. */
  metadata: ['mkdir', 'chmod', 'lchmod', 'chown', 'lchown', 'utimes', 'lutimes'],
  second: ['copyFile', 'cp', 'rename', 'link', 'symlink'],
  /** These write only if their flags say so. */
  byFlags: ['open', 'readFile', 'createReadStream'],
  newFolder: ['mkdtemp', 'mkdtempDisposable'],
  descriptor: ['write', 'writev', 'ftruncate', 'fchmod', 'fchown', 'futimes'],
};

/** Their results hold a file's times and owner. */
export const GIVING_STATS = ['stat', 'lstat', 'fstat'];

export const HARMLESS = {
  'works on a file whose opening was observed': ['read', 'readv', 'close', 'fsync', 'fdatasync', 'Dir'],
  'opens its file through fs.open': ['ReadStream', 'WriteStream', 'FileReadStream', 'FileWriteStream', 'Utf8Stream'],
  'tells only of later changes': ['watch', 'watchFile', 'unwatchFile'],
  'touches no file': ['Dirent', 'Stats', '_toUnixTimestamp'],
};
