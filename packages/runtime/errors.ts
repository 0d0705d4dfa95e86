export interface Issue {
  path: string;
  message: string;
  code: string;
}

const CODES = {
  400: 'validation_error',
  401: 'unauthorized',
  403: 'forbidden',
  404: 'not_found',
  405: 'method_not_allowed',
  409: 'conflict',
  413: 'payload_too_large',
  429: 'too_many_requests',
  500: 'internal_error',
  503: 'unavailable',
};

export function describeIssues(issues: Pick<Issue, 'path' | 'message'>[]): string {
  return issues.map(({ path, message }) => (path ? `${path}: ${message}` : message)).join('; ');
}

/** A refusal whose words are fit for the caller to see. */
export class RequestError extends Error {
  readonly status: keyof typeof CODES;
  readonly code: string;
  readonly errors: Issue[];

  constructor(status: keyof typeof CODES, errors: Issue[]) {
    super(describeIssues(errors));
    this.status = status;
    this.code = CODES[status];
    this.errors = errors;
  }
}

export function refusal(status: keyof typeof CODES, message: string, path = ''): RequestError {
  return new RequestError(status, [{ path, message, code: CODES[status] }]);
}

export function invalid(path: string, message: string, code = 'type'): RequestError {
  return new RequestError(400, [{ path, message, code }]);
}

export function within(path: string, name: string | number): string {
  return [path, String(name)].filter((part) => part !== '').join('.');
}

/** Something that whoever runs the app has to mend. Its message says how, and is shown without a stack. */
export class SetupError extends Error {
  override readonly name = 'SetupError';
}

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

export function messageOf(error: unknown): string {
  if (error instanceof Error) return error.message || (codeOf(error) ?? error.name);
  return typeof error === 'string' ? error : (JSON.stringify(error) ?? 'Something went wrong.');
}
