// Each function of node:fs in Node 20, 22 and 24, by what it lets plugin code learn or change. A name stands for the
// function with a callback, the synchronous one and the one that gives a promise. A test fails for one that is not here.

/** By what they learn of their first argument. */
export const READING = {
  content: ['readFile', 'createReadStream', 'openAsBlob', 'open', 'copyFile', 'link'],
  entry: ['exists', 'access', 'readlink', 'realpath', 'statfs'],
  /** These fail on a file that exists if their flags say so. */
  entryByFlags: ['open', 'writeFile', 'appendFile'],
  stat: ['stat', 'lstat'],
  listing: ['readdir', 'opendir'],
  everything: ['cp', 'rename'],
  matches: ['glob'],
};

export const WRITING = {
  first: ['writeFile', 'appendFile', 'createWriteStream', 'truncate'],
  removing: ['rm', 'rmdir', 'unlink'],
  /** These leave the content of their first argument alone. */
  metadata: ['mkdir', 'chmod', 'lchmod', 'chown', 'lchown', 'utimes', 'lutimes'],
  second: ['copyFile', 'cp', 'rename', 'link', 'symlink'],
  /** These write only if their flags say so. */
  byFlags: ['open', 'readFile', 'createReadStream'],
  newFolder: ['mkdtemp', 'mkdtempDisposable'],
  descriptor: ['write', 'writev', 'ftruncate', 'fchmod', 'fchown', 'futimes'],
};

/** Their results hold a file's times, owner and permissions. */
export const GIVING_STATS = ['stat', 'lstat', 'fstat'];

export const HARMLESS = {
  'works on a file whose opening was observed': ['read', 'readv', 'close', 'fsync', 'fdatasync', 'Dir'],
  'opens its file through fs.open': ['ReadStream', 'WriteStream', 'FileReadStream', 'FileWriteStream', 'Utf8Stream'],
  'tells only of later changes': ['watch', 'watchFile', 'unwatchFile'],
  'touches no file': ['Dirent', 'Stats', '_toUnixTimestamp'],
};

/** The methods of a `FileHandle`. How it was opened says whether it reads or writes. */
export const OF_HANDLES = {
  reading: ['read', 'readv', 'readFile', 'readLines', 'readableWebStream', 'createReadStream'],
  writing: ['write', 'writev', 'writeFile', 'appendFile', 'truncate', 'createWriteStream'],
  /** These work on a handle that was opened for reading too. */
  changingMetadata: ['chmod', 'chown', 'utimes'],
  givingStats: ['stat'],
  harmless: ['close', 'sync', 'datasync', 'getAsyncId'],
};
