/** Something that the user has to mend. The runtime is loaded from its own files, so its errors are known by name. */
export class SetupError extends Error {
  override readonly name = 'SetupError';
}

export function isSetupError(error: unknown): error is Error {
  return error instanceof Error && error.name === 'SetupError';
}
