export function log(...values: unknown[]): void {
  console.log(...values);
}

/** The URL of a file in the app's `public` folder. */
export function asset(name: unknown, fingerprinted?: ReadonlyMap<string, string>): string {
  const parts = String(name)
    .split('/')
    .filter((part) => part !== '' && part !== '.');
  return fingerprinted?.get(parts.join('/')) ?? `/${parts.map(encodeURIComponent).join('/')}`;
}
