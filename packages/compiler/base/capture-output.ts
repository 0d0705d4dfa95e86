export type StreamName = 'stdout' | 'stderr';

/** For a worker, whose own streams lose what is still queued when it is ended. */
export function captureOutput(take: (stream: StreamName, text: string) => void): void {
  for (const stream of ['stdout', 'stderr'] as const) {
    process[stream].write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      take(stream, Buffer.from(chunk).toString());
      // The console takes anything but null for an error.
      for (const done of rest)
        if (typeof done === 'function') queueMicrotask(() => void Reflect.apply(done, undefined, [null]));
      return true;
    };
  }
}
