/** Windows ignores the case of a variable's name, but a copy of its environment, such as a thread's, does not. */
export function spellingIn(env: object, name: string): string {
  if (process.platform !== 'win32' || name in env) return name;
  return Object.keys(env).find((key) => key.toUpperCase() === name.toUpperCase()) ?? name;
}
