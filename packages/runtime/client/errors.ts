import { describeIssues } from '../errors.ts';
import { isObject } from '../language/records.ts';

/** `unexpected_response` is for an answer that is not the API's, such as a proxy's error page. */
export type ErrorCode =
  | 'validation_error'
  | 'unauthorized'
  | 'forbidden'
  | 'not_found'
  | 'method_not_allowed'
  | 'conflict'
  | 'payload_too_large'
  | 'too_many_requests'
  | 'headers_too_large'
  | 'internal_error'
  | 'unavailable'
  | 'unexpected_response';

type FieldCode = 'required' | 'type' | 'min' | 'max' | 'length' | 'pattern' | 'email' | 'enum' | 'read_only';
type ConflictCode = 'unique' | 'foreign_key' | 'stale_cursor';
type LimitCode = 'too_deep' | 'too_large' | 'too_many';
type RequestCode =
  | `unknown_${'field' | 'operator' | 'parameter'}`
  | `invalid_${'body' | 'content_type' | 'cursor' | 'json' | 'url'}`
  | 'duplicate_parameter';
type UploadCode =
  `file_${'too_large' | 'count_exceeded' | 'mime_invalid' | 'required_missing'}` | 'unexpected_file_field';

export interface Issue {
  /** Where in the request, such as `tags.create.0.label`. Empty for the request as a whole. */
  path: string;
  message: string;
  code: FieldCode | ConflictCode | LimitCode | RequestCode | UploadCode | ErrorCode;
}

/** The server has answered, and not with a success. */
export class ApiError extends Error {
  override readonly name = 'ApiError';
  readonly status: number;
  readonly code: ErrorCode;
  readonly errors: Issue[];

  /** `body` is the answer as JSON, if it was that. */
  constructor(status: number, body: unknown) {
    const isOurs = isObject(body) && typeof body['code'] === 'string' && Array.isArray(body['errors']);
    const errors = isOurs ? (body['errors'] as Issue[]) : [];
    super(describeIssues(errors) || `The answer, with status ${status}, is not one of the API's.`);
    this.status = status;
    this.code = isOurs ? (body['code'] as ErrorCode) : 'unexpected_response';
    this.errors = errors;
  }
}
