export function log(...values: unknown[]): void {
  console.log(...values);
}

/** The URL of a file in the app's `public` folder. */
export function asset(name: unknown): string {
  return `/${String(name).split('/').filter(Boolean).map(encodeURIComponent).join('/')}`;
}
