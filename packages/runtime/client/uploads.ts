import type { CallOptions, Connection } from './connection.ts';

export interface StoredFile<Field extends string = string> {
  field: Field;
  name: string;
  mime: string;
  size: number;
  hash: string;
  /** From the app's root. */
  url: string;
}

/** `Files` has a member for each field of the upload. */
export type UploadClient<Files> = (
  files: Files | FormData,
  options?: CallOptions,
) => Promise<StoredFile<keyof Files & string>[]>;

type AnyFiles = Record<string, Blob | readonly Blob[] | undefined>;

function formOf(files: AnyFiles): FormData {
  const form = new FormData();
  for (const [field, given] of Object.entries(files)) for (const file of [given ?? []].flat()) form.append(field, file);
  return form;
}

export function uploadClient(connection: Connection, path: string): UploadClient<AnyFiles> {
  return async (files, { signal, headers } = {}) => {
    const body = files instanceof FormData ? files : formOf(files);
    const { value } = await connection({ method: 'POST', path, body, signal, headers });
    return (value as { files: StoredFile[] }).files;
  };
}
