import { extname } from 'node:path';
import { placed } from './errors.ts';
import { inject } from './inject.ts';
import { parseJson } from './json.ts';
import type { Manifest } from './manifest.ts';
import { runScript } from './script.ts';
import type { Writer } from './writer.ts';

type Template = Manifest['expandFiles'][number];

/** Any other template is copied byte for byte. */
const TEXT_TEMPLATES = ['.locus', '.json', '.js', '.ts', '.txt', '.mcfunction', '.molang'];

function create([template, destination, options = {}]: Template, writer: Writer): void {
  const fill = (text: string): string => inject(text, options.inject, writer.models);
  const isFilled = options.inject && TEXT_TEMPLATES.includes(extname(template));
  writer.create(fill(destination), isFilled ? fill(writer.loadText(template)) : writer.load(template), options);
}

function expand([template, destination, options = {}]: Template, writer: Writer): void {
  const fill = (text: string): string => inject(text, options.inject, writer.models);
  const [path, text] = [fill(destination), fill(writer.loadText(template))];
  if (path.endsWith('.json')) writer.merge(path, parseJson(text, `With its values, ${template}`), options);
  else writer.append(path, text, options);
}

export async function applyPreset(writer: Writer): Promise<void> {
  const { manifest, isBuiltIn } = writer.preset;
  for (const list of ['createFiles', 'expandFiles'] as const) {
    for (const [index, entry] of manifest[list].entries()) {
      try {
        if (typeof entry === 'string') await runScript(entry, writer);
        else (list === 'createFiles' ? create : expand)(entry, writer);
      } catch (error) {
        throw isBuiltIn ? error : placed(manifest.placeOf([list, index]), error);
      }
    }
  }
}
