/** Windows keeps these for devices, whatever extension follows. */
const DEVICE = /^(con|prn|aux|nul|(com|lpt)[1-9¹²³]) *(\.|$)/i;

function nameProblem(name: string): string | undefined {
  const [sign] = /[<>:"|?*]/.exec(name) ?? [];
  if (sign !== undefined) return `Windows allows no '${sign}' in a name`;
  if (/[. ]$/.test(name)) return 'Windows allows no dot or space at the end of a name';
  return DEVICE.test(name) ? `Windows keeps the name '${name.replace(/\..*/, '')}' for a device` : undefined;
}

/** For each of the `chosen` paths that some system could not hold beside all the others, the reason. */
export function unportablePaths(chosen: string[], all: Iterable<string>): [path: string, problem: string][] {
  if (chosen.length === 0) return [];
  const firstSpellings = new Map<string, string>();
  const namesakes = new Map<string, string>();
  for (const path of all) {
    const first = firstSpellings.get(path.toLowerCase());
    if (first === undefined) firstSpellings.set(path.toLowerCase(), path);
    else namesakes.set(path, first).set(first, path);
  }
  return chosen.flatMap((path) => {
    const namesake = namesakes.get(path);
    const problem = namesake
      ? `on Windows and macOS it is the same file as ${namesake}`
      : path.split('/').map(nameProblem).find(Boolean);
    return problem === undefined ? [] : [[path, problem]];
  });
}
